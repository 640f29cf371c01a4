// What the DDL derives, and what must hold of it beyond one program's output.

#include <gmock/gmock.h>

#include "tests/codasyl/yard.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

TEST(Ddl, GivesSchemasThatReadBack) {
  TestDatabase first;
  first.load_examples({"depot.ddl"});
  first.run("ddl",
            "ADD SUBSCHEMA NARROW. ADD AREA STOCK-AREA DEFAULT USAGE IS PROTECTED UPDATE FORCE. "
            "ADD RECORD PART ELEMENTS ARE PART-SOLD PART-NO KEY BY-SALES IS PART-SOLD DESC STORE IS NOT ALLOWED.");
  TestDatabase second;
  second.run("schema", first.show("schema"));
  second.run("storage", first.show("storage"));
  for (const char* name : {"counter", "narrow"}) second.run("subschema", first.show(name));
  for (const char* what : {"schema", "storage", "counter", "narrow"}) EXPECT_EQ(second.show(what), first.show(what));
  EXPECT_EQ(second.run("dml", example("depot.dml")), first.run("dml", example("depot.dml")));
  EXPECT_THAT(single_spaced(first.show("storage")), HasSubstr("VIA SALE-LINE SALE-CONTENTS"));
  EXPECT_THAT(single_spaced(first.show("storage")), HasSubstr("PART DEF DEF DEF XXH3"));
}

TEST(Ddl, RunsAgainWithNoChange) {
  TestDatabase db;
  db.load_examples({"depot.ddl", "depot.dml"});
  const std::string before = db.show("schema") + db.show("storage");
  db.load_examples({"depot.ddl"});
  EXPECT_EQ(db.show("schema") + db.show("storage"), before);
  EXPECT_EQ(db.sql("select count(*) from sale_line"), "count\n2\n");
}

TEST(Diagram, HasEachSetAndKeepsNamesAsText) {
  TestDatabase db;
  define_yard(db);
  db.sql(R"(create table "x""]; y\n &lt;" (k int))");
  const std::string diagram = db.connect().show("diagram");
  EXPECT_THAT(diagram, HasSubstr(R"(r0 -> r1 [label="A-B\nSORTED B-KEY DESC\nOPTIONAL AUTOMATIC", style=dashed];)"));
  EXPECT_THAT(diagram, HasSubstr(R"(-> r2 [label="NEXT\nMANDATORY AUTOMATIC"];)"));
  EXPECT_THAT(diagram, HasSubstr(R"([shape=plaintext, label="SYSTEM"])"));
  EXPECT_THAT(diagram, HasSubstr(R"(r4 [label="\"x\"\"]; y\\n &amp;lt;\"\nin YARD"];)"));
}

/// Halving one gap over and over is what makes fractional keys longest.
TEST(Sets, KeepTheirOrderHoweverMembersAreInserted) {
  TestDatabase db;
  define_yard(db);
  EXPECT_EQ(db.run("dml", R"(
      01 I PIC 9(4). READY UPDATE. STORE A. STORE B.
      PERFORM VARYING I FROM 1 BY 1 UNTIL I > 1500
        MOVE I TO C-ID STORE C  COMPUTE C-ID = 3001 - I STORE C  FIND PRIOR WITHIN B-C
      END-PERFORM.
      FIND OWNER WITHIN B-C.
      PERFORM VARYING I FROM 1 BY 1 UNTIL I > 3000 FETCH NEXT WITHIN B-C IF C-ID NOT = I DISPLAY I END-IF END-PERFORM.
      DISPLAY "last " C-ID. FINISH.)"),
            "last 3000\n");
  EXPECT_EQ(db.faults(), "");
}

TEST(OwnKeys, FollowWhatOthersChange) {
  TestDatabase db;
  db.sql("create table t (k int primary key, v int); insert into t values (1, 30), (2, 20), (3, 10)");
  db.run("subschema", "TITLE DIVISION. SS S. STRUCTURE DIVISION. 01 T KEY BY-V IS ASCENDING V.");
  User reader(db.database());
  const std::string list =
      "FETCH FIRST T USING BY-V. PERFORM UNTIL DB-STATUS > 0 DISPLAY K FETCH NEXT T USING BY-V END-PERFORM. ";
  reader.run("set interface = codasyl");
  EXPECT_EQ(reader.run("INVOKE S. READY UPDATE. " + list + "COMMIT."), "3\n2\n1\n");
  db.sql("update t set v = 5 where k = 1; delete from t where k = 2; insert into t values (4, 7)");
  db.sql("begin; insert into t values (5, 6); rollback");
  EXPECT_EQ(reader.run(list), "1\n4\n3\n");
  EXPECT_EQ(reader.run("MOVE 1 TO V. MODIFY T. " + list + "ROLLBACK. " + list), "3\n1\n4\n1\n4\n3\n");
}

TEST(Programs, AcceptLinesOfInput) {
  TestDatabase db;
  db.copy_data = "word\n-1.5\n";
  EXPECT_EQ(db.run("dml", "01 W PIC X(5). 01 N PIC S9V9. ACCEPT W. ACCEPT N. DISPLAY W N."), "word -1.5\n");
}

}  // namespace
}  // namespace preci::testing
