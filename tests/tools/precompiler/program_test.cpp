// Real programs, built by the real compilers, and run on a folder and through a server.

#include <array>

#include "tests/tools/precompiler/workshop.h"

namespace preci::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const std::string precompiled = samples + "precompiled/";
const std::string bill =
    "SALE 0001 OF 2026\n002 WINCH      $1,280.00\n040 BOLT          $14.00\nTOTAL          $1,294.00\n"
    "THE PARTS DEPOT THANKS YOU FOR YOUR ORDER\n";

class Programs : public ::testing::TestWithParam<bool>, protected Workshop {
 protected:
  Programs() : Workshop(GetParam()) {}

  void expect_as_recorded(const std::string& source) {
    EXPECT_EQ(build({programs + source}), "");
    EXPECT_EQ(output(), contents_of(programs + source + ".out"));
    succeed({"check", place()});
  }
};

TEST_P(Programs, IdmsVerbs) {
  load_depot();
  expect_as_recorded("idms.cbl");
}

TEST_P(Programs, VerbsOf1978) {
  load_club();
  expect_as_recorded("network.cbl");
  EXPECT_EQ(sql("select harbour, miles from trip where tno = 3").output, "harbour,miles\nNowhere     ,0\n");
}

TEST_P(Programs, SqlInCobol) {
  load_club();
  expect_as_recorded("sql.cbl");
  EXPECT_EQ(sql("select sum(metres) from boat").output, "sum\n21.5\n");
}

TEST_P(Programs, SqlInC) {
  load_club();
  expect_as_recorded("kinds.pc");
}

TEST_P(Programs, SqlInCpp) {
  load_club();
  expect_as_recorded("strings.sqx");
}

TEST_P(Programs, FreeFortran) {
  load_depot();
  expect_as_recorded("kinds.f90");
}

TEST_P(Programs, FixedFortran) {
  load_club();
  build({precompiled + "fleet.f"});
  EXPECT_EQ(output(), "Kestrel       45 MILES\nPetrel        81 MILES\n");
}

TEST_P(Programs, Orders) {
  load({precompiled + "orders.sql"});
  build({precompiled + "orders.pc"});
  EXPECT_EQ(output("N 7 1 3 2026-01-02 10\nQ 1\nN 7 1 3 2026-01-02 1\nN 8 2 3 2026-01-09 4\nA 7\nA 7\nQ 1\n"),
            "shackle: 40 on hand, 10 on order\n"
            "order: duplicate key (number)=(7) in relation \"orders\" violates \"orders_pkey\"\nnot done: N 7 1 3 "
            "2026-01-02 1\n"
            "order: there is no such row\nnot done: A 7\nshackle: 50 on hand, 0 on order\n");
  EXPECT_EQ(sql("select number, due, on_order from orders natural join stock").output,
            "number,due,on_order\n8,2026-01-09,4\n");
}

TEST_P(Programs, ASubprogramSharesTheRunUnit) {
  load_depot();
  build({precompiled + "bill.cbl", precompiled + "pricing.cbl", "-I", precompiled + "copybooks"});
  EXPECT_EQ(output(), bill);
  build({precompiled + "pricing.cbl", "-I", precompiled + "copybooks"}, "PRICING.so");
  build({precompiled + "bill.cbl", "-I", precompiled + "copybooks"});
  EXPECT_EQ(output(), bill);
}

TEST_P(Programs, IdmsOutlivesARestructuringAndAnAddedAttribute) {
  load_depot();
  build({precompiled + "bill.cbl", precompiled + "pricing.cbl", "-I", precompiled + "copybooks"});
  succeed({"restructure", place(), "--reorganise", "ALL"});
  EXPECT_EQ(output(), bill);
  sql("alter table part add column bin int default 4; alter table sale_line add column remark text");
  EXPECT_EQ(output(), bill);
}

TEST_P(Programs, AllLanguagesOutliveARestructuringAndAnAddedAttribute) {
  load_club();
  const Words sources{precompiled + "fleet.f", programs + "sql.cbl", programs + "kinds.pc"};
  const auto outputs = [&] {
    Words all;
    for (std::size_t i = 0; i < sources.size(); ++i)
      all.push_back(start("", "admin", "./p" + std::to_string(i)).output);
    return all;
  };
  for (std::size_t i = 0; i < sources.size(); ++i) build({sources[i]}, "p" + std::to_string(i));
  const Words before = outputs();
  EXPECT_EQ(before[1], contents_of(programs + "sql.cbl.out"));
  succeed({"restructure", place(), samples + "packed.storage"});
  EXPECT_EQ(outputs(), before);
  // The second would make an unqualified name ambiguous.
  sql("alter table boat add column built date; alter table member add column sail int");
  EXPECT_EQ(outputs(), before);
}

TEST_P(Programs, OneThatCrashesOrLacksFinishChangesNothing) {
  load_depot();
  write("trial.cbl", idms_program("MOVE 'N-1' TO PART-NO PART-NAME. STORE PART. DISPLAY ERROR-STATUS.\n"
                                  "EXEC SQL UPDATE sale SET sale_day = 1 END-EXEC. ACCEPT HOW.\n"
                                  "IF HOW = 'KILL' CALL 'raise' USING BY VALUE 9.\n"
                                  "IF HOW = 'FAIL' STORE PART PERFORM IDMS-STATUS.\nIF HOW = 'WELL' FINISH.",
                                  "01 HOW PIC X(4)."));
  build({"trial.cbl"});
  const auto state = [&] { return sql("select count(*), min(sale_day) from part, sale").output; };
  EXPECT_EQ(start("KILL\n").status, -1);
  EXPECT_EQ(state(), "count,min\n2,45\n");
  const Result unfinished = start("STOP\n");
  EXPECT_EQ(unfinished.output, "0000\n");
  EXPECT_THAT(unfinished.errors, HasSubstr("rolled back"));
  const Result failed = start("FAIL\n");
  EXPECT_EQ(failed.status, 1);
  EXPECT_THAT(failed.errors, AllOf(HasSubstr("ERROR-STATUS 1205"), HasSubstr("ERROR-RECORD PART")));
  EXPECT_EQ(state(), "count,min\n2,45\n");
  output("WELL\n");
  EXPECT_EQ(state(), "count,min\n3,1\n");
}

TEST_P(Programs, AKeyIsSeenBySubprogramsAndDiesWithItsRunUnit) {
  load_depot();
  write("plain.cbl",
        "IDENTIFICATION DIVISION. PROGRAM-ID. PLAIN. DATA DIVISION. LINKAGE SECTION.\n"
        "01 BLOCK-GIVEN. 03 FILLER PIC X(12). 03 GIVEN PIC S9(8) COMP. 01 COPIED PIC S9(8) COMP.\n"
        "PROCEDURE DIVISION USING BLOCK-GIVEN COPIED. MOVE GIVEN TO COPIED. GOBACK.");
  write("trial.cbl",
        idms_program("FIND LAST PART WITHIN PART-NAME-NDX. CALL 'PLAIN' USING SUBSCHEMA-CTRL K.\n"
                     "OBTAIN PART DB-KEY IS K. DISPLAY PART-NO. FINISH. COPY IDMS SUBSCHEMA-BINDS. READY.\n"
                     "FIND FIRST PART WITHIN PART-NAME-NDX. FIND PART DB-KEY IS K. DISPLAY ERROR-STATUS.",
                     "01 K PIC S9(8) COMP."));
  build({"trial.cbl", "plain.cbl"});
  EXPECT_EQ(output(), "W-200\n0326\n");
}

TEST_P(Programs, RulesAndTriggersHold) {
  load_depot();
  sql("create table log (part text); alter table part add check (part_price < 1000); "
      "create trigger noting after insert on part for each row insert into log values (new.part_no)");
  write("trial.cbl",
        idms_program("MOVE 'N-1' TO PART-NO PART-NAME. MOVE 1000 TO PART-PRICE. STORE PART. DISPLAY ERROR-STATUS.\n"
                     "MOVE 1 TO PART-PRICE. STORE PART. FINISH."));
  build({"trial.cbl"});
  const Result result = start();
  EXPECT_EQ(result.output, "1255\n");
  EXPECT_THAT(result.errors, HasSubstr("part_part_price_check"));
  EXPECT_EQ(sql("select * from log").output, "part\nN-1\n");
}

TEST_P(Programs, ItemsOfPlainTablesKeepTheirNullsAndDefaults) {
  write("notes.sql",
        "create table note (no serial primary key, made date default '2026-01-02', size int, body text, parent int "
        "references note);"
        "insert into note values (100, null, null, 'first', null)");
  write("notes.subschema",
        "TITLE DIVISION. SS NOTES. STRUCTURE DIVISION. REALM SECTION. RD ALL. SET SECTION. SD ALL. RECORD SECTION. 01 "
        "NOTE.");
  load({"notes.sql", "notes.subschema"});
  write("notes.f90",
        "invoke notes\nready usage-mode is update\nfetch first note\nbody = 'changed'\nmodify note\n"
        "no = 0\nbody = 'second'\nstore note\nfinish\nend\n");
  build({"notes.f90"});
  output();
  EXPECT_EQ(sql("select no, size, body, parent from note order by no").output,
            "no,size,body,parent\n1,0,second,\n100,,changed,\n");
}

TEST_P(Programs, AProgramMayConnectByItself) {
  load_club();
  write("own.c",
        c_program(
            "char place[200]; long SQLCODE; char SQLSTATE[6]; int count = 0; if (scanf(\"%199s\", place) != 1) return "
            "1;\n"
            "EXEC SQL CONNECT TO :place USER nobody; printf(\"%ld %s\\n\", SQLCODE, SQLSTATE);\n"
            "EXEC SQL CONNECT TO :place; EXEC SQL SELECT count(*) INTO :count FROM boat; printf(\"%d\\n\", count);\n"
            "EXEC SQL DISCONNECT; EXEC SQL WHENEVER SQLERROR STOP; EXEC SQL SELECT 1 / (:count - 3) INTO :count;"));
  build({"own.c"});
  const Result result = start(place());
  EXPECT_EQ(result.output, "-922 28000\n3\n");
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.errors, HasSubstr("22012"));
}

INSTANTIATE_TEST_SUITE_P(, Programs, ::testing::Bool(),
                         [](const auto& is_served) { return is_served.param ? "Served" : "Embedded"; });

}  // namespace
}  // namespace preci::testing
