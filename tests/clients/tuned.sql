CREATE UNLOGGED TABLE tuned (
  k integer,
  code varchar(3) CHECK (code IN ('a', 'b')),
  note text,
  PRIMARY KEY (k) INCLUDE (note) WITH (fillfactor = 90)) WITH (fillfactor = 70);
ALTER TABLE tuned ALTER note SET STATISTICS 50, ALTER note SET STORAGE EXTERNAL, REPLICA IDENTITY FULL;
CREATE INDEX ON tuned (lower(note));
CREATE INDEX ON tuned USING hash (code);
CREATE INDEX ON tuned (note text_pattern_ops DESC NULLS LAST) WHERE k > 0;
ALTER TABLE tuned CLUSTER ON tuned_pkey;
CREATE VIEW tuned_view AS SELECT k, code || '!' AS loud FROM tuned WHERE code NOT IN ('b', 'c') AND note LIKE 'x%';
COMMENT ON COLUMN tuned_view.loud IS 'Louder';
GRANT USAGE ON SCHEMA sales TO PUBLIC;
GRANT SELECT ON tuned TO PUBLIC;
INSERT INTO tuned VALUES (1, 'a', 'x;y'), (2, 'b', 'x'), (3, NULL, '\.');
