BEGIN;
INSERT INTO member (mno, name, joined, mentor) VALUES
  (1, 'Anchor', '2015-03-01', NULL),
  (2, 'Bowline', '2018-05-12', 1),
  (3, 'Cleat', '2021-04-20', 1),
  (4, 'Davit', '2022-06-02', 2),
  (5, 'Ensign', '2023-09-15', 2);
INSERT INTO boat VALUES ('K101', 'Kestrel', 7.9, 1), ('P202', 'Petrel', 9.4, 2), ('T303', 'Tern', 4.2, NULL);
INSERT INTO trip VALUES
  ('K101', 1, 'North Quay', 14),
  ('K101', 2, 'Gull Island', 31),
  ('P202', 1, 'Gull Island', 29),
  ('P202', 2, 'Long Sand', 52);
INSERT INTO crew VALUES
  ('K101', 1, 1, 'helm'), ('K101', 1, 3, 'deck'),
  ('K101', 2, 1, 'helm'), ('K101', 2, 4, 'deck'),
  ('P202', 1, 2, 'helm'), ('P202', 1, 3, 'deck'), ('P202', 1, 5, 'galley'),
  ('P202', 2, 2, 'helm'), ('P202', 2, 1, 'deck');
COMMIT;
