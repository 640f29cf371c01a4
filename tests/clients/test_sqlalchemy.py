import os
import unittest
from decimal import Decimal

import sqlalchemy as sql
from sqlalchemy import orm

engine = sql.create_engine(os.environ["DATABASE_URL"], future=True)
Base = orm.declarative_base()


class Author(Base):
    __tablename__ = "author"
    id = sql.Column(sql.Integer, primary_key=True)
    name = sql.Column(sql.String(30), nullable=False, index=True)
    books = orm.relationship("Book", order_by="Book.title", cascade="all, delete-orphan")


class Book(Base):
    __tablename__ = "book"
    id = sql.Column(sql.BigInteger, sql.Sequence("book_number"), primary_key=True)
    author_id = sql.Column(sql.ForeignKey("author.id"))
    title = sql.Column(sql.Text)
    price = sql.Column(sql.Numeric(6, 2), server_default="1.5")


class Models(unittest.TestCase):
    def test_create_query_and_drop(self):
        Base.metadata.create_all(engine)
        Base.metadata.create_all(engine)
        with orm.Session(engine) as session:
            session.add_all([Author(name="A", books=[Book(title="y"), Book(title="x", price=3)]), Author(name="B")])
            session.commit()
            totals = sql.select(Author.name, sql.func.sum(Book.price)).outerjoin(Book).group_by(Author.name)
            self.assertEqual(session.execute(totals.order_by(Author.name)).all(), [("A", Decimal("4.5")), ("B", None)])
            author = session.scalars(sql.select(Author).filter_by(name="A")).one()
            self.assertEqual([book.title for book in author.books], ["x", "y"])
            session.delete(author)
            self.assertEqual(session.query(Book).count(), 0)
        Base.metadata.drop_all(engine)
        self.assertFalse(sql.inspect(engine).has_table("author"))


class Reflection(unittest.TestCase):
    def setUp(self):
        self.inspector = sql.inspect(engine)

    def test_names(self):
        self.assertEqual(self.inspector.get_schema_names(), ["information_schema", "public", "sales"])
        self.assertEqual(sorted(self.inspector.get_table_names()), ["Order Line", "customer"])
        self.assertEqual(self.inspector.get_table_names("sales"), ["visit"])
        self.assertEqual(self.inspector.get_view_names(), ["good_customer"])
        self.assertIn("ticket", self.inspector.get_sequence_names())
        self.assertIn("FROM customer", self.inspector.get_view_definition("good_customer"))
        self.assertEqual(self.inspector.get_table_comment("customer"), {"text": "Who buys"})

    def test_columns(self):
        columns = self.inspector.get_columns("customer")
        self.assertEqual(
            [(c["name"], str(c["type"].compile(engine.dialect)), c["nullable"], c["autoincrement"]) for c in columns],
            [
                ("id", "INTEGER", False, True),
                ("name", "VARCHAR(40)", False, False),
                ("credit", "NUMERIC(9, 2)", True, False),
                ("grade", "CHAR(2)", True, False),
                ("joined", "TIMESTAMP(3) WITH TIME ZONE", True, False),
            ],
        )
        self.assertEqual((columns[2]["default"], columns[2]["comment"]), ("0", "In pounds"))
        identity = self.inspector.get_columns("Order Line")[1]["identity"]
        self.assertEqual((identity["always"], identity["start"], identity["increment"]), (False, 10, 5))
        self.assertEqual([str(c["type"]) for c in self.inspector.get_columns("good_customer")], ["INTEGER", "VARCHAR(40)"])

    def test_keys_and_indexes(self):
        self.assertEqual(self.inspector.get_pk_constraint("Order Line")["constrained_columns"], ["customer", "number"])
        (key,) = self.inspector.get_foreign_keys("visit", "sales")
        self.assertEqual((key["referred_table"], key["referred_columns"]), ("Order Line", ["customer", "number"]))
        self.assertEqual(key["options"], {"onupdate": "SET NULL", "deferrable": True, "initially": "DEFERRED"})
        self.assertEqual(
            self.inspector.get_unique_constraints("customer"), [{"name": "customer_name_key", "column_names": ["name"]}]
        )
        self.assertEqual([c["name"] for c in self.inspector.get_check_constraints("customer")], ["customer_credit_check"])
        due, note = self.inspector.get_indexes("Order Line")
        self.assertEqual((due["column_names"], due["column_sorting"]), (["due", "note"], {"due": ("desc",)}))
        self.assertEqual((due["unique"], note["unique"]), (False, True))

    def test_reflected_tables_can_be_joined(self):
        schema = sql.MetaData()
        schema.reflect(engine)
        customer, line = schema.tables["customer"], schema.tables["Order Line"]
        with engine.connect() as connection:
            found = connection.execute(sql.select(customer.c.id, line.c.number).join(line).order_by(customer.c.id))
            self.assertEqual(found.all(), [(1, 10), (2, 15)])


unittest.main()
