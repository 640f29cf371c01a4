// Dumps, and scripts that hold COPY's data. script_test.cpp also dumps what each of its scripts leaves.

#include <gmock/gmock.h>

#include "tests/support/process.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

class Dumps : public ::testing::Test {
 protected:
  void restore() { copy.run_streamed(original.dump()); }
  /// Returns what both said.
  std::string both(std::string_view extension, const std::string& text, const std::string& user = "") {
    original.user = copy.user = user;
    std::string said = original.attempt(extension, text);
    EXPECT_EQ(copy.attempt(extension, text), said) << text;
    return said;
  }

  TestDatabase original;
  TestDatabase copy;
};

TEST_F(Dumps, KeepACharOfUnlimitedLength) {
  original.sql("create table mixed as select 'ab'::char(4) as c union all select 'zz'::char(6)");
  restore();
  EXPECT_EQ(both("sql", "select c from mixed where c = 'ab  '"), "c\nab\n");
}

TEST_F(Dumps, KeepSetOrderAndTimes) {
  original.run("schema",
               "REL QUEUE\nEID Q INTE 2\nATT HEAD SET JOB\n"
               "REL JOB\nEID J INTE 2\nATT LINE SET QUEUE\nTIM MADE CRE SYS\nTIM SEEN UPD SYS\nORDER LINE FIRST\n");
  original.sql(
      "insert into queue values (1); insert into job values (5, 1); insert into job values (9, 1);"
      "insert into job values (7, 1); update queue set head = 9; update job set j = 6 where j = 5");
  restore();
  EXPECT_THAT(both("sql", "select j, made < seen from job order by j"), HasSubstr("6,t"));
  both("sql", "select * from job order by j; insert into job values (1, 1)");
  EXPECT_EQ(both("dml",
                 "READY. MOVE 1 TO Q. FIND ANY QUEUE. PERFORM 4 TIMES FETCH NEXT JOB WITHIN LINE DISPLAY J "
                 "END-PERFORM. FINISH."),
            "1\n7\n9\n6\n");
}

TEST_F(Dumps, KeepWhatNamesMeantBeforeRenaming) {
  original.sql(
      "create table t (a int check (a > 0), b serial); create view v as select * from t where a < 9;"
      "create trigger g after insert on t for each row when (new.a = 5) delete from t where a = 1;"
      "insert into t (a) values (1), (10); alter table t rename a to c; alter table t add a text;"
      "alter table t rename to u; alter sequence t_b_seq rename to s; create table t (z int)");
  restore();
  EXPECT_EQ(both("sql", "table v"), "a,b\n1,1\n");
  EXPECT_EQ(both("sql", "insert into u (c) values (5); table v"), "a,b\n5,3\n");
  EXPECT_THAT(both("sql", "insert into u (c) values (0)"), HasSubstr("23514"));
}

TEST_F(Dumps, KeepUsersAndChainsOfGrants) {
  original.sql("create user ann password 'secret'; create user bob; create user cy");
  original.user = "ann";
  original.sql(
      "create table t (a int, b int); grant all on t to bob with grant option; revoke update (b) on t from bob");
  original.user = "bob";
  original.sql("grant select on t to cy");
  original.user = "";
  restore();
  both(
      "sql",
      "select * from sysgrants order by 1, 2, 3, 4, 5, 6; select * from sysusers; select name, creator from systables");
  EXPECT_EQ(both("sql", "update t set a = 1", "bob"), "");
  EXPECT_THAT(both("sql", "update t set b = 1", "bob"), HasSubstr("42501"));
  EXPECT_EQ(both("sql", "table t", "cy"), "a,b\n");
  both("sql", "revoke select on t from bob", "ann");
  EXPECT_THAT(both("sql", "table t", "cy"), HasSubstr("42501"));
  EXPECT_THAT(both("sql", "dump database", "ann"), HasSubstr("42501"));
  EXPECT_THAT(both("sql", "copy t (a, b) from stdin (system)", "ann"), HasSubstr("42501"));
  EXPECT_THAT(both("sql", "alter table t owner to bob", "ann"), HasSubstr("42501"));
}

TEST_F(Dumps, KeepAwkwardNamesAndValuesAsText) {
  original.sql(
      R"(create table "a'; drop ""b" ("select" text default E'x\r''y', "é" bytea, f float8);
         comment on table "a'; drop ""b" is E'--\r\\';
         insert into "a'; drop ""b" values (default, '\x00', 'NaN'), (E'\\.', '', 1e-300), (E'\uFEFF\t', null, '-0'))");
  restore();
  both(
      "sql",
      R"(insert into "a'; drop ""b" default values; table "a'; drop ""b" order by 1, 2; select comment from systables)");
}

TEST_F(Dumps, RestoreWholeOrNotAtAll) {
  original.load_examples({"club.schema", "club.sql"});
  const std::string dump = original.dump();
  const std::size_t in_data = dump.rfind("\\.\n");
  EXPECT_EQ(state_of([&] { copy.run_streamed(dump.substr(0, in_data)); }), "22P04");
  EXPECT_THAT(copy.run_streamed(dump.substr(0, in_data + 3)), HasSubstr("rolled back"));
  copy.run_streamed(dump);
  EXPECT_EQ(state_of([&] { copy.run_streamed(dump); }), "42P07");
  EXPECT_EQ(copy.dump(), dump);
}

TEST_F(Dumps, RefuseRecordsThatLackTheirPlacesOrOwners) {
  original.run("schema", "REL A\nEID K INTE 2\nREL B\nEID J INTE 2\nATT S SET A\nORDER S LAST\n");
  const auto load = [&](const std::string& row) {
    return state_of(
        [&] { original.run_streamed("copy b (j, s, \"*place in s\") from stdin (system);\n" + row + "\n\\.\n"); });
  };
  EXPECT_EQ(load("1\t1\t\\N"), "22023");
  EXPECT_EQ(load("1\t1\t\\\\x88"), "22023");
  EXPECT_EQ(load("1\t1\t\\\\x810500"), "23503");
}

TEST(ScriptData, FollowsItsStatementInAnyEncoding) {
  const Workplace place;
  const std::string script =
      "create table t (v text);\r\nCOPY t FROM stdin; -- rows\r\n\xA3;'\r\n\\.\r\ncopy t from stdin "
      "csv;\r\nb\r\n\\.\r\ntable t";
  std::string wide = "\xFF\xFE";
  for (const char c : script) wide.append({c, '\0'});
  for (const auto& [name, bytes] : {std::pair("narrow", script), std::pair("wide", wide)}) {
    place.write("load.sql", bytes);
    EXPECT_EQ(place.run({"run", name, "load.sql", "--format", "csv"}).output, "v\n£;'\nb\n");
  }
  EXPECT_EQ(place.run({"sql", "piped", "--format", "csv"}, script).output, "v\n£;'\nb\n");
}

TEST(DumpCommand, GoesThroughAServerAndKeepsPrograms) {
  const Workplace place;
  const std::string examples = PRECI_SOURCE_DIR "/examples/";
  ASSERT_EQ(place.run({"run", "db", examples + "depot.ddl", examples + "depot.dml"}).status, 0);
  ASSERT_EQ(place.run({"precompile", "db", examples + "precompiled/bill.cbl", "-I", examples + "precompiled/copybooks"})
                .status,
            0);
  const std::string dump = place.run({"dump", "db"}).output;
  EXPECT_THAT(dump, HasSubstr("RESTORE PROGRAM bill"));
  const RunningServer server(place);
  EXPECT_EQ(place.run({"dump", "db", "db.dump"}).status, 0);
  EXPECT_EQ(place.run({"run", "copy", "db.dump"}).status, 0);
  EXPECT_EQ(place.run({"dump", "copy"}).output, dump);
}

}  // namespace
}  // namespace preci::testing
