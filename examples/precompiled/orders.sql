-- The tables of orders.pc.
CREATE TABLE stock (part int PRIMARY KEY, title varchar(30) NOT NULL, on_hand int NOT NULL, on_order int NOT NULL);
CREATE TABLE orders (
  number int PRIMARY KEY, part int NOT NULL REFERENCES stock, supplier int NOT NULL, due date, quantity int NOT NULL);
CREATE INDEX orders_by_supplier ON orders (supplier);
INSERT INTO stock VALUES (1, 'shackle', 40, 0), (2, 'fender', 6, 0);
