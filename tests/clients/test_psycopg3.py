import datetime
import os
import unittest
import uuid
from decimal import Decimal

import psycopg
from psycopg.types import TypeInfo


class Psycopg3(unittest.TestCase):
    def setUp(self):
        self.connection = psycopg.connect(os.environ["DATABASE_URL"])
        self.addCleanup(self.connection.close)

    def rows(self, text, values=None, **options):
        return self.connection.execute(text, values, **options).fetchall()

    def test_values_come_back_as_they_went(self):
        values = (
            7, 2**40, 2.5, Decimal("1.10"), "it's \\ Zoë", True, b"\0\xff", uuid.UUID(int=5), [1, None, 3],
            datetime.date(2024, 2, 29), datetime.time(1, 2, 3), datetime.timedelta(days=1, seconds=5),
            datetime.datetime(2024, 2, 29, 1, 2, tzinfo=datetime.timezone.utc), [Decimal("1.5")],
        )
        for mark, binary in (("%s", False), ("%b", True), ("%t", True)):
            text = "SELECT " + ", ".join([mark] * len(values))
            self.assertEqual(self.rows(text, values, binary=binary), [values])

    def test_lists(self):
        self.assertEqual(self.rows("SELECT id FROM customer WHERE id = ANY(%s)", [[1, 9]]), [(1,)])
        self.assertEqual(self.rows("SELECT id FROM customer WHERE name = ANY(%s)", [["Zoë", "a,b"]]), [(1,)])
        self.assertEqual(self.rows("SELECT id FROM customer WHERE id <> ALL(%s) ORDER BY 1", [[]]), [(1,), (2,)])

    def test_prepared_statements_and_pipelines(self):
        self.connection.execute("CREATE TEMP TABLE t (a int PRIMARY KEY, b text)")
        self.connection.cursor().executemany("INSERT INTO t VALUES (%s, %s)", [(n, str(n)) for n in range(20)])
        for n in range(10):
            self.assertEqual(self.rows("SELECT b FROM t WHERE a = %s", [n]), [(str(n),)])

    def test_nested_transactions(self):
        with self.connection.transaction(force_rollback=True):
            self.connection.execute("DELETE FROM sales.visit")
            with self.assertRaises(psycopg.errors.CheckViolation), self.connection.transaction():
                self.connection.execute("UPDATE customer SET credit = -1")
            self.assertEqual(self.rows("SELECT count(*) FROM sales.visit"), [(0,)])
        self.assertEqual(self.rows("SELECT count(*) FROM sales.visit"), [(1,)])

    def test_copy_and_server_cursor(self):
        self.connection.execute("CREATE TEMP TABLE t (a int, b text)")
        with self.connection.cursor().copy("COPY t FROM STDIN") as copy:
            copy.write_row((1, "a\tb"))
            copy.write_row((2, None))
        with self.connection.cursor("walk") as walk:
            walk.execute("SELECT * FROM t WHERE a > %s ORDER BY a", [0])
            self.assertEqual(list(walk), [(1, "a\tb"), (2, None)])

    def test_type_lookup(self):
        found = TypeInfo.fetch(self.connection, "numeric")
        self.assertEqual((found.oid, found.array_oid), (1700, 1231))
        self.assertIsNone(TypeInfo.fetch(self.connection, "hstore"))


unittest.main()
