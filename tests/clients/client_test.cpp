// Real clients, as Debian ships them, against the server. PostgreSQL shows what psql should print, and writes the
// dumps.

#include "tests/tools/server/client.h"

#include <regex>

#include "tests/support/postgres.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

const std::string client_folder = PRECI_SOURCE_DIR "/tests/clients/";

class Clients : public ::testing::Test, protected Workplace {
 protected:
  Clients() { EXPECT_EQ(psql(server.address, {"-f", client_folder + "shop.sql"}), ""); }

  Result program(const std::string& name, const Words& words) const {
    return run(words, "", PRECI_POSTGRES_PROGRAMS "/" + name);
  }
  std::string psql(const std::string& address, Words words) const {
    words.insert(words.end(), {"-X", "-q", "-v", "ON_ERROR_STOP=1", address});
    const Result result = program("psql", words);
    return result.output + result.errors;
  }
  void expect_passes(const std::string& script) const {
    const Result result =
        run({"DATABASE_URL=" + server.address, "/usr/bin/python3", client_folder + script}, "", "/usr/bin/env");
    EXPECT_EQ(result.status, 0) << result.errors;
    EXPECT_THAT(result.errors, ::testing::ContainsRegex("Ran [1-9][0-9]* tests"));
  }

  RunningServer server{*this};
};

/// Without what must differ: the owner, and so the widths of the columns.
std::string comparable(std::string printed) {
  printed = std::regex_replace(printed, std::regex(R"(\b(postgres|admin|oracle)\b)"), "owner");
  printed = std::regex_replace(printed, std::regex(R"(\s+)"), " ");
  return printed;
}

TEST_F(Clients, PsqlDescribesAsItDoesForPostgreSql) {
  const Postgres postgres;
  ASSERT_EQ(psql(postgres.address(), {"-f", client_folder + "shop.sql"}), "");
  for (const char* command :
       {R"(\d)", R"(\dt)", R"(\dt sales.*)", R"(\di)", R"(\dv)", R"(\ds)", R"(\d customer)", R"(\d "Order Line")",
        R"(\d sales.visit)", R"(\d good_customer)", R"(\d line_due)", R"(\d customer_pkey)", R"(\d ticket)",
        R"(\d customer_id_seq)", R"(\d missing)", R"(\df)", R"(\dT)", R"(\dp)"}) {
    const Words words{"-A", "-c", command};
    EXPECT_EQ(comparable(psql(server.address, words)), comparable(psql(postgres.address(), words))) << command;
  }
}

TEST_F(Clients, PsqlListsUsersAndDatabasesAndCopies) {
  const auto command = [&](const std::string& text) { return psql(server.address, {"-A", "-t", "-c", text}); };
  EXPECT_EQ(command("CREATE USER ann; GRANT SELECT, UPDATE (name) ON customer TO ann"), "");
  EXPECT_EQ(command(R"(\du)"), "admin|Superuser, Create role|{}\nann||{}\n");
  EXPECT_EQ(command(R"(\l)"), "preci|admin|UTF8|C|C||libc|\n");
  EXPECT_EQ(command(R"(\dn)"), "public|admin\nsales|admin\n");
  EXPECT_EQ(command(R"(\dp customer)"), "public|customer|table|ann=r/admin|name:\n  ann=w/admin|\n");
  EXPECT_THAT(command(R"(\d+ customer)"), HasSubstr("credit|numeric(9,2)|||0|main|||In pounds"));
  EXPECT_THAT(command(R"(\dt+ customer)"), ::testing::ContainsRegex("heap\\|[1-9][0-9]* (bytes|kB)\\|Who buys"));
  EXPECT_THAT(command(R"(\sv good_customer)"), HasSubstr("SELECT id, name FROM customer WHERE"));
  write("new.csv", "name,credit\n\"Doe, J\",5\n");
  EXPECT_EQ(command(R"(\copy customer (name, credit) FROM new.csv CSV HEADER)"), "");
  EXPECT_EQ(command(R"(\copy (SELECT name, credit FROM customer WHERE id = 3) TO STDOUT CSV)"), "\"Doe, J\",5.00\n");
}

TEST_F(Clients, PgbenchRunsInEveryMode) {
  const Result made = program("pgbench", {"-i", "--foreign-keys", server.address});
  ASSERT_EQ(made.status, 0) << made.errors;
  for (const char* mode : {"simple", "extended", "prepared"}) {
    const Result result = program("pgbench", {"-n", "-M", mode, "-c", "3", "-t", "20", server.address});
    EXPECT_THAT(result.output, HasSubstr("actually processed: 60/60")) << result.errors;
  }
  EXPECT_EQ(psql(server.address,
                 {"-At", "-c",
                  "SELECT count(*), sum(delta) = (SELECT sum(abalance) FROM pgbench_accounts) FROM pgbench_history"}),
            "180|t\n");
}

TEST_F(Clients, Psycopg2) {
  expect_passes("test_psycopg2.py");
}

TEST_F(Clients, Psycopg3) {
  expect_passes("test_psycopg3.py");
}

TEST_F(Clients, SqlAlchemy) {
  expect_passes("test_sqlalchemy.py");
}

TEST_F(Clients, Jdbc) {
  const Result result = run({"-cp", "/usr/share/java/postgresql.jar", client_folder + "Jdbc.java",
                             fmt::format("jdbc:postgresql://127.0.0.1:{}/preci?user=admin", server.port)},
                            "", "/usr/bin/java");
  EXPECT_EQ(result.output, read_file(client_folder + "Jdbc.out")) << result.errors;
}

TEST_F(Clients, PgDumpScriptLoads) {
  const Postgres postgres;
  ASSERT_EQ(psql(postgres.address(), {"-f", client_folder + "shop.sql", "-f", client_folder + "tuned.sql"}), "");
  const std::string questions =
      "TABLE customer ORDER BY 1; TABLE \"Order Line\" ORDER BY 1; TABLE sales.visit; TABLE good_customer; "
      "TABLE tuned_view ORDER BY 1; SELECT nextval('ticket'), nextval('customer_id_seq'), nextval('\"Order "
      "Line_number_seq\"'); "
      "SELECT conname, contype FROM pg_constraint c JOIN pg_namespace n ON n.oid = connamespace "
      "WHERE nspname IN ('public', 'sales') ORDER BY conname::text COLLATE \"C\";";
  for (const char* style : {"--no-sync", "--column-inserts"})
    write(style + std::string(".sql"), program("pg_dump", {style, postgres.address()}).output);
  const std::string expected = psql(postgres.address(), {"--csv", "-c", questions});
  for (const std::string style : {"--no-sync", "--column-inserts"}) {
    const Result loaded = run({"run", "db" + style, "./" + style + ".sql"});
    ASSERT_EQ(loaded.status, 0) << loaded.errors;
    EXPECT_THAT(loaded.errors, HasSubstr("notice: the parameter fillfactor is passed over"));
    EXPECT_THAT(loaded.errors, HasSubstr("warning: an index on an expression is not supported"));
    EXPECT_EQ(run({"sql", "db" + style, questions, "--format", "csv"}).output, expected);
  }
}

TEST_F(Clients, WhatWouldChangeBehaviourIsRefused) {
  for (const char* statement :
       {"CREATE UNIQUE INDEX i ON customer (lower(name))", "CREATE UNIQUE INDEX i ON customer (grade) WHERE credit > 0",
        "CREATE TABLE t (a int[])", "CREATE TABLE t (a jsonb)", "CREATE TABLE t (a text COLLATE \"de_DE\")",
        "CREATE VIEW v WITH (security_barrier='true') AS SELECT 1", "CREATE EXTENSION citext",
        "ALTER TABLE customer ENABLE ROW LEVEL SECURITY", "ALTER TABLE customer ADD CHECK (id > 5) NOT VALID",
        "SET idle_in_transaction_session_timeout = 5"})
    EXPECT_THAT(PqClient(server.address)(statement), HasSubstr("0A000")) << statement;
}

}  // namespace
}  // namespace preci::testing
