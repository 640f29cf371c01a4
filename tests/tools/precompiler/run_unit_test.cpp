// Several run units in one program, and what passes from one run unit to another.

#include <set>

#include "tests/tools/precompiler/workshop.h"

namespace preci::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

/// Obeys lines of its input, until RETURN. Each has a verb in nine columns, and then a part's number.
const std::string obeying = R"(
PERFORM UNTIL 1 = 0
  MOVE SPACES TO ORDERED ACCEPT ORDERED
  MOVE ORDERED (10:5) TO PART-NO PART-NAME WANTED
  EVALUATE ORDERED (1:9)
    WHEN 'BIND' COPY IDMS SUBSCHEMA-BINDS READY USAGE-MODE IS UPDATE
    WHEN 'PROTECT' COPY IDMS SUBSCHEMA-BINDS READY USAGE-MODE IS PROTECTED UPDATE
    WHEN 'STORE' STORE PART
    WHEN 'OBTAIN' OBTAIN CALC PART
    WHEN 'MODIFY' MODIFY PART
    WHEN 'COMMIT' COMMIT
    WHEN 'FINISH' FINISH
    WHEN 'ROLLBACK' ROLLBACK
    WHEN 'COMMITT' COMMIT TASK
    WHEN 'FINISHT' FINISH TASK
    WHEN 'ROLLBACKT' ROLLBACK TASK
    WHEN 'CONTINUET' ROLLBACK TASK CONTINUE
    WHEN 'INSERT' EXEC SQL INSERT INTO part (part_no, part_name) VALUES (:WANTED, :WANTED) END-EXEC
      IF SQLCODE NOT = 0 DISPLAY SQLSTATE END-IF
    WHEN 'INNER' CALL 'INNER'
    WHEN 'PLAIN' CALL 'PLAIN' USING WANTED
    WHEN 'UNDO' EXEC SQL ROLLBACK END-EXEC
    WHEN OTHER GOBACK
  END-EVALUATE
  IF ERROR-STATUS NOT = '0000' AND NOT = '1400' DISPLAY ERROR-STATUS MOVE '0000' TO ERROR-STATUS END-IF
END-PERFORM.)";

const std::string plain = R"(IDENTIFICATION DIVISION. PROGRAM-ID. PLAIN. DATA DIVISION. LINKAGE SECTION.
01 WANTED PIC X(5). PROCEDURE DIVISION USING WANTED.
EVALUATE WANTED
  WHEN 'UNDO' EXEC SQL ROLLBACK END-EXEC
  WHEN 'SAVE' EXEC SQL SAVEPOINT here END-EXEC
  WHEN 'BACK' EXEC SQL ROLLBACK TO SAVEPOINT here END-EXEC
  WHEN OTHER EXEC SQL INSERT INTO part (part_no, part_name) VALUES (:WANTED, :WANTED) END-EXEC
END-EVALUATE.
IF SQLCODE NOT = 0 DISPLAY SQLSTATE. GOBACK.
)";

/// The same as idms_program(), but it binds nothing by itself.
std::string unbound_program(const std::string& name, const std::string& statements, const std::string& storage) {
  std::string text = idms_program(statements, storage);
  const std::size_t binds = text.find("COPY IDMS SUBSCHEMA-BINDS");
  text.erase(binds, text.find('\n', binds) - binds);
  return text.replace(text.find("TRIAL"), 5, name);
}

class RunUnits : public ::testing::TestWithParam<bool>, protected Workshop {
 protected:
  RunUnits() : Workshop(GetParam()) { load_depot(); }

  void build_obeying() {
    const std::string storage = "01 ORDERED PIC X(20). 01 WANTED PIC X(5).";
    write("outer.cbl", unbound_program("OUTER", obeying, storage));
    write("inner.cbl", unbound_program("INNER", obeying, storage));
    write("plain.cbl", plain);
    build({"outer.cbl", "inner.cbl", "plain.cbl"});
  }

  /// `orders` are such as "BIND STORE:A". Gives the bad statuses, and then the new parts that have been committed.
  std::string obey(const std::string& orders) {
    std::string input;
    std::istringstream words(orders);
    for (std::string word; words >> word;) {
      if (const std::size_t colon = word.find(':'); colon != word.npos) word.replace(colon, 1, 9 - colon, ' ');
      input += word + '\n';
    }
    const Result result = start(input);
    EXPECT_EQ(result.status, 0) << result.errors;
    errors = result.errors;
    const std::string kept = sql("with gone as (delete from part where part_no not like '%-%' returning part_no) "
                                 "select trim(part_no) as kept from gone order by 1")
                                 .output;
    std::string outcome = result.output + kept;
    std::ranges::replace(outcome, '\n', ' ');
    return outcome;
  }

  std::string errors;
};

TEST_P(RunUnits, EachHasATransactionOfItsOwn) {
  build_obeying();
  const std::string both = "BIND STORE:A INNER BIND STORE:B ";
  EXPECT_EQ(obey(both + "FINISH RETURN ROLLBACK"), "kept B ");
  EXPECT_EQ(obey(both + "COMMIT STORE:C ROLLBACK RETURN ROLLBACK"), "kept B ");
  EXPECT_EQ(obey(both + "ROLLBACK RETURN STORE:C FINISH"), "kept A C ");
  EXPECT_EQ(obey(both + "OBTAIN:A FINISH RETURN OBTAIN:B FINISH"), "0326 kept A B ");
  EXPECT_EQ(obey(both + "RETURN FINISH"), "kept A ");
  EXPECT_THAT(errors, HasSubstr("rolled back"));
  // The one that began first may end first, and begin again.
  EXPECT_EQ(obey("INNER BIND STORE:B RETURN BIND STORE:A INNER FINISH BIND STORE:C RETURN FINISH INNER ROLLBACK"),
            "kept A B ");

  EXPECT_EQ(obey(both + "FINISHT RETURN STORE:C"), "1277 kept A B ");
  EXPECT_EQ(obey(both + "FINISH FINISHT"), "kept A B ");
  EXPECT_EQ(obey(both + "RETURN COMMITT STORE:C INNER STORE:D ROLLBACK RETURN ROLLBACK"), "kept A B ");
  EXPECT_EQ(obey(both + "ROLLBACKT RETURN FINISH"), "0177 kept ");
  EXPECT_EQ(obey(both + "CONTINUET STORE:D RETURN STORE:C FINISHT"), "kept C D ");

  // SQL goes with the run unit of its source, and that of a source without verbs with the first.
  EXPECT_EQ(obey("BIND INSERT:A PLAIN:P INNER BIND INSERT:B FINISH RETURN ROLLBACK"), "kept B ");
  EXPECT_EQ(obey("BIND INSERT:A PLAIN:P INNER BIND INSERT:B ROLLBACK RETURN FINISH"), "kept A P ");
  EXPECT_EQ(obey("INSERT:A BIND FINISH"), "kept A ");
  EXPECT_EQ(obey("PLAIN:P BIND STORE:A FINISH"), "kept A ");
  EXPECT_EQ(obey("PLAIN:P BIND STORE:A FINISHT"), "kept A P ");
}

TEST_P(RunUnits, ThoseThatWaitForEachOtherGetAStatus) {
  build_obeying();
  EXPECT_EQ(obey("BIND STORE:A INNER BIND STORE:B STORE:A FINISH RETURN FINISH"), "1229 0177 kept A ");
  EXPECT_EQ(obey("BIND OBTAIN:B-100 INNER BIND OBTAIN:B-100 MODIFY:B-100 RETURN STORE:A FINISH"), "0829 kept A ");
  EXPECT_EQ(obey("BIND INNER BIND STORE:B RETURN STORE:B INNER FINISH"), "1229 kept B ");
  EXPECT_EQ(obey("PROTECT INNER PROTECT RETURN STORE:A FINISH"), "0929 kept A ");
  EXPECT_EQ(obey("PLAIN:P BIND STORE:P FINISHT"), "1229 kept P ");
  EXPECT_EQ(obey("BIND INNER BIND STORE:B PLAIN:B FINISH"), "40P01 kept B ");
}

TEST_P(RunUnits, OneWhoseChangesAnotherSourceUndoesIsEnded) {
  build_obeying();
  EXPECT_EQ(obey("BIND STORE:A PLAIN:P PLAIN:UNDO STORE:B FINISH"), "1277 0177 kept ");
  EXPECT_THAT(errors, HasSubstr("a run unit is ended"));
  EXPECT_EQ(obey("BIND STORE:A PLAIN:UNDO FINISHT"), "0177 kept ");
  EXPECT_EQ(obey("BIND STORE:A PLAIN:UNDO ROLLBACKT BIND STORE:B FINISH"), "kept B ");
  EXPECT_EQ(obey("BIND INSERT:A PLAIN:UNDO STORE:B FINISH"), "1277 0177 kept ");
  EXPECT_EQ(obey("INSERT:A BIND PLAIN:UNDO STORE:B FINISH"), "1277 0177 kept ");
  EXPECT_EQ(obey("BIND STORE:A PLAIN:SAVE STORE:B PLAIN:BACK STORE:C FINISH"), "40000 1277 0177 kept ");
  EXPECT_EQ(obey("BIND STORE:A INNER BIND STORE:B PLAIN:B FINISH RETURN STORE:C"), "40P01 1277 kept B ");

  // It goes on if it has lost nothing, or its own source has asked.
  EXPECT_EQ(obey("BIND OBTAIN:B-100 PLAIN:P PLAIN:UNDO STORE:B FINISH"), "kept B ");
  EXPECT_EQ(obey("BIND STORE:A COMMIT PLAIN:P PLAIN:UNDO STORE:B FINISH"), "kept A B ");
  EXPECT_EQ(obey("BIND STORE:A PLAIN:SAVE PLAIN:P PLAIN:BACK STORE:B FINISH"), "kept A B ");
  EXPECT_EQ(obey("BIND STORE:A UNDO PLAIN:P STORE:B FINISH"), "kept B P ");
  EXPECT_EQ(obey("BIND STORE:A CONTINUET PLAIN:P STORE:B FINISH"), "kept B P ");
}

TEST_P(RunUnits, AKeyFromAnotherRunFindsNothing) {
  write("trial.cbl", idms_program("ACCEPT SHOWN. MOVE SHOWN TO OLD. ACCEPT HOW.\n"
                                  "IF HOW = 'F' FIND FIRST PART WITHIN PART-NAME-NDX\n"
                                  "ELSE FIND LAST PART WITHIN PART-NAME-NDX.\n"
                                  "ACCEPT K FROM CURRENCY. FIND DB-KEY IS OLD. MOVE K TO SHOWN.\n"
                                  "DISPLAY SHOWN ERROR-STATUS. FIND DB-KEY IS K. DISPLAY ERROR-STATUS. FINISH.",
                                  "01 K PIC S9(8) COMP. 01 OLD PIC S9(8) COMP. 01 SHOWN PIC 9(8). 01 HOW PIC X."));
  build({"trial.cbl"});
  std::set<std::string> keys;
  std::string key = "00000000";
  for (const char* end : {"F", "L", "F", "F"}) {
    const std::string shown = output(key + '\n' + end + '\n');
    EXPECT_EQ(shown.substr(8), "0326\n0000\n");
    key = shown.substr(0, 8);
    EXPECT_TRUE(keys.insert(key).second);
  }
}

TEST_P(RunUnits, TheKeyOfAStoreThatWasUndoneFindsNothing) {
  write("trial.cbl",
        idms_program("FIND FIRST PART WITHIN PART-NAME-NDX. ACCEPT OLD FROM CURRENCY.\n"
                     "MOVE 'A' TO PART-NO PART-NAME. STORE PART. ACCEPT K FROM CURRENCY.\n"
                     "ROLLBACK CONTINUE. MOVE 'OTHER' TO PART-NAME. STORE PART.\n"
                     "FIND DB-KEY IS K. DISPLAY ERROR-STATUS. FIND DB-KEY IS OLD. DISPLAY ERROR-STATUS. FINISH.",
                     "01 K PIC S9(8) COMP. 01 OLD PIC S9(8) COMP."));
  build({"trial.cbl"});
  EXPECT_EQ(output(), "0326\n0000\n");
}

TEST_P(RunUnits, TheNameOfAnotherDatabaseIsRefused) {
  write("trial.cbl",
        unbound_program("TRIAL",
                        "BIND RUN-UNIT DICTNAME 'MAIN' DBNAME 'LIVE'. DISPLAY ERROR-STATUS. ACCEPT WANTED.\n"
                        "BIND RUN-UNIT FOR COUNTER DBNAME WANTED DBNODE 'HERE'. DISPLAY ERROR-STATUS.\n"
                        "READY. FIND FIRST PART WITHIN STOCK-AREA. DISPLAY ERROR-STATUS.",
                        "01 WANTED PIC X(8)."));
  build({"trial.cbl"});
  for (const char* own : {"DB\n", "preci\n", "\n"}) EXPECT_EQ(start(own).output, "1470\n0000\n0000\n") << own;
  const Result refused = start("TEST\n");
  EXPECT_EQ(refused.output, "1470\n1470\n0377\n");
  EXPECT_THAT(refused.errors, AllOf(HasSubstr("\"TEST\""), HasSubstr("\"db\"")));
}

INSTANTIATE_TEST_SUITE_P(, RunUnits, ::testing::Bool(),
                         [](const auto& is_served) { return is_served.param ? "Served" : "Embedded"; });

}  // namespace
}  // namespace preci::testing
