import datetime
import io
import os
import unittest
from decimal import Decimal

import psycopg2
import psycopg2.errors
import psycopg2.extras


class Psycopg2(unittest.TestCase):
    def setUp(self):
        self.connection = psycopg2.connect(os.environ["DATABASE_URL"])
        self.addCleanup(self.connection.close)
        self.cursor = self.connection.cursor()

    def rows(self, text, values=None):
        self.cursor.execute(text, values)
        return self.cursor.fetchall()

    def test_values_come_back_as_they_went(self):
        values = (
            7, 2.5, Decimal("1.10"), "it's \\ Zoë", None, True, [1, 2], ["a,b", None],
            datetime.date(2024, 2, 29), datetime.time(1, 2, 3), datetime.timedelta(days=1, seconds=5),
            datetime.datetime(2024, 2, 29, 1, 2, tzinfo=datetime.timezone.utc),
        )
        self.assertEqual(self.rows("SELECT " + ", ".join(["%s"] * len(values)), values), [values])
        self.assertEqual(bytes(self.rows("SELECT %s", [b"\0\xff"])[0][0]), b"\0\xff")

    def test_lists(self):
        self.assertEqual(self.rows("SELECT id FROM customer WHERE id = ANY(%s)", [[1, 9]]), [(1,)])
        self.assertEqual(self.rows("SELECT id FROM customer WHERE id = ANY(%s)", [[]]), [])
        self.assertEqual(self.rows("SELECT id FROM customer WHERE id IN %s", [(2, 9)]), [(2,)])

    def test_description(self):
        self.rows("SELECT name, credit FROM customer")
        name, credit = self.cursor.description
        self.assertEqual((name.internal_size, credit.precision, credit.scale), (40, 9, 2))

    def test_error_and_rollback(self):
        with self.assertRaises(psycopg2.errors.UniqueViolation):
            self.cursor.execute("INSERT INTO customer (name) VALUES ('Zoë')")
        self.connection.rollback()
        self.assertEqual(self.rows("SELECT count(*) FROM customer"), [(2,)])

    def test_batches_copy_and_named_cursor(self):
        self.cursor.execute("CREATE TEMP TABLE t (a int, b text)")
        psycopg2.extras.execute_values(self.cursor, "INSERT INTO t VALUES %s", [(1, "x"), (2, "y")])
        self.cursor.copy_from(io.StringIO("3\t\\N\n"), "t")
        with self.connection.cursor("walk") as walk:
            walk.itersize = 2
            walk.execute("SELECT * FROM t ORDER BY a")
            self.assertEqual(list(walk), [(1, "x"), (2, "y"), (3, None)])

    def test_session_characteristics(self):
        self.connection.set_session(isolation_level="SERIALIZABLE", readonly=True)
        self.assertEqual(self.rows("SHOW transaction_isolation"), [("serializable",)])
        with self.assertRaises(psycopg2.errors.ReadOnlySqlTransaction):
            self.cursor.execute("DELETE FROM customer")


unittest.main()
