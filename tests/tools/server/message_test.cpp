// The transaction that a message is, and the fields of errors.

#include "tests/tools/server/client.h"

namespace preci::testing {
namespace {

class Messages : public Served {
 protected:
  /// The schema, table, column, constraint and detail of the error that a text ends in.
  static std::string error_fields(const PqClient& client, const std::string& text) {
    const std::unique_ptr<PGresult, decltype(&PQclear)> result(PQexec(client.get(), text.c_str()), PQclear);
    std::string fields;
    for (const int code : {PG_DIAG_SCHEMA_NAME, PG_DIAG_TABLE_NAME, PG_DIAG_COLUMN_NAME, PG_DIAG_CONSTRAINT_NAME,
                           PG_DIAG_MESSAGE_DETAIL}) {
      const char* value = PQresultErrorField(result.get(), code);
      fields.append(value != nullptr ? value : "").append("|");
    }
    return fields;
  }
};

TEST_F(Messages, LocalSettingsLastToTheEndOfTheMessage) {
  EXPECT_EQ(sql("set local application_name = 'brief'; show application_name"), "SET brief;");
  EXPECT_EQ(sql("select set_config('lock_timeout', '7', true); show lock_timeout"), "7ms; 7ms;");
  EXPECT_EQ(sql("show application_name; show lock_timeout"), "; 0;");
  EXPECT_EQ(sql("set transaction read only; delete from t"), "SET 25006");
  EXPECT_EQ(sql("set transaction read only; commit; delete from t where k = 1"), "SET COMMIT DELETE 1");
  EXPECT_EQ(sql("begin read only; set transaction_timeout = 0; delete from t"), "BEGIN SET 25006");
}

TEST_F(Messages, AnErrorUndoesTheSettingsOfItsMessage) {
  EXPECT_EQ(sql("set lock_timeout = 1; commit; set lock_timeout = 2; select 1 / 0"), "SET COMMIT SET 22012");
  EXPECT_EQ(sql("show lock_timeout"), "1ms;");
}

TEST_F(Messages, SeveralStatementsAreATransactionBlock) {
  EXPECT_EQ(sql("lock t; declare c cursor for select k from t order by k; fetch c"), "LOCK TABLE DECLARE CURSOR 1;");
  EXPECT_EQ(sql("fetch c"), "34000");
  EXPECT_EQ(sql("lock t"), "25P01");
  EXPECT_EQ(sql("select 1; savepoint s"), "1; 25P01");
  sql("create table m (k int references t deferrable)");
  EXPECT_EQ(sql("set constraints all deferred; insert into m values (3); insert into t values (3)"),
            "SET CONSTRAINTS INSERT 0 1 INSERT 0 1");
}

TEST_F(Messages, ASyntaxErrorAnywhereStopsAllOfAMessage) {
  std::string rows;
  for (int k = 3; k < 9000; ++k) rows += "(" + std::to_string(k) + "), ";
  for (const std::string& ending : {std::string("select 'open"), std::string("select 1 +"), std::string("/* open"),
                                    "insert into t values " + rows + "(1 1), " + rows + "(0)"}) {
    for (int time = 0; time < 2; ++time) EXPECT_EQ(sql("delete from t where k = 1; commit; " + ending), "42601");
  }
  EXPECT_EQ(sql("select count(*) from t -- a comment ends at a carriage return\r where k = 1"), "1;");
  EXPECT_EQ(sql("delete from t; commit; select null::no_such_type"), "DELETE 2 COMMIT 42704");
}

TEST_F(Messages, ReadOnlyEndsWithItsSavePoint) {
  sql("begin; savepoint a; savepoint b; set transaction read only; savepoint c; release c");
  EXPECT_EQ(sql("show transaction_read_only; release b; show transaction_read_only"), "on; RELEASE off;");
}

TEST_F(Messages, AFailureLeavesCursorsWhereTheyAre) {
  sql("begin; declare c cursor for select k from t order by k; savepoint s; fetch c; select 1 / 0");
  EXPECT_EQ(sql("rollback to s; fetch c"), "ROLLBACK 2;");
}

TEST_F(Messages, ABrokenConstraintIsNamedInFields) {
  sql("create schema shop; create table shop.bin (no int primary key, size int not null check (size > 0));"
      "create table part (bin int references shop.bin deferrable);"
      "insert into shop.bin values (1, 1), (2, 1); insert into part values (1);"
      "create assertion few check ((select count(*) from part) < 3)");
  EXPECT_EQ(error_fields(sql, "insert into shop.bin values (1, 5)"),
            "shop|bin||bin_pkey|Key (no)=(1) already exists.|");
  EXPECT_EQ(error_fields(sql, "insert into shop.bin values (3)"), "shop|bin|size||Failing row contains (3, null).|");
  EXPECT_EQ(error_fields(sql, "insert into shop.bin values (3, 0)"),
            "shop|bin||bin_size_check|Failing row contains (3, 0).|");
  EXPECT_EQ(error_fields(sql, "set constraints all deferred; insert into part values (9)"),
            "public|part||part_bin_fkey|Key (bin)=(9) is not present in table \"bin\".|");
  EXPECT_EQ(error_fields(sql, "delete from shop.bin"),
            "public|part||part_bin_fkey|Key (no)=(1) is still referenced from table \"part\".|");
  EXPECT_EQ(error_fields(sql, "create unique index sizes on shop.bin (size)"),
            "shop|bin||sizes|Key (size)=(1) already exists.|");
  EXPECT_EQ(error_fields(sql, "insert into part values (1), (1)"), "|||few||");
}

TEST_F(Messages, ADetailIsOnlyForThoseWhoMayRead) {
  sql("create user ann; grant update (v) on t to ann; alter table t alter v set not null");
  const PqClient ann(server.address + "?user=ann");
  EXPECT_EQ(error_fields(ann, "update t set v = null"), "public|t|v|||");
}

TEST_F(Messages, TheBinaryHeaderOfCopyComesWithTheFirstRow) {
  PQclear(PQexec(sql.get(), "copy (select k from t) to stdout (format binary)"));
  std::vector<int> sizes;
  char* bytes = nullptr;
  for (int size = 0; (size = PQgetCopyData(sql.get(), &bytes, 0)) > 0; PQfreemem(bytes)) sizes.push_back(size);
  EXPECT_THAT(sizes, ::testing::ElementsAre(19 + 10, 10, 2));
}

TEST_F(Messages, AStatementWhoseColumnsHaveShiftedMustBePreparedAgain) {
  PQclear(PQprepare(sql.get(), "all", "select * from t", 0, nullptr));
  sql("alter table t drop v, add w text");
  PGresult* result = PQexecPrepared(sql.get(), "all", 0, nullptr, nullptr, nullptr, 0);
  EXPECT_STREQ(PQresultErrorField(result, PG_DIAG_SOURCE_FUNCTION), "RevalidateCachedQuery");
  EXPECT_EQ(PqClient::text_of(result), "0A000");
}

}  // namespace
}  // namespace preci::testing
