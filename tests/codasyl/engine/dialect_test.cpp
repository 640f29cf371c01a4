// Each status code, and what each verb does to currency, in both dialects.

#include <regex>
#include <sstream>

#include <gtest/gtest.h>

#include "tests/codasyl/yard.h"

namespace preci::testing {
namespace {

/// A1 owns B2 and B1, in that order, and D1. B1 owns C1 and C2. A2 owns nothing.
constexpr std::string_view contents = R"(
  READY UPDATE. MOVE 2 TO A-ID. STORE A. MOVE 1 TO A-ID. STORE A. MOVE 1 TO D-ID D-KEY. STORE D.
  MOVE 2 TO B-ID B-KEY. STORE B. MOVE 1 TO B-ID B-KEY. STORE B. MOVE 1 TO C-ID. STORE C. MOVE 2 TO C-ID. STORE C. FINISH.)";

constexpr std::string_view subschemas = R"(
  ADD SUBSCHEMA GUARDED OF SCHEMA YARD.
  ADD AREA EAST EXCLUSIVE UPDATE IS NOT ALLOWED. ADD AREA WEST.
  ADD RECORD A ERASE IS NOT ALLOWED STORE IS NOT ALLOWED MODIFY IS NOT ALLOWED GET IS NOT ALLOWED KEEP IS NOT ALLOWED.
  ADD RECORD B. ADD RECORD C FIND IS NOT ALLOWED.
  ADD SET A-U CONNECT IS NOT ALLOWED. ADD SET A-B DISCONNECT IS NOT ALLOWED.)";

class Dialects : public ::testing::Test {
 protected:
  Dialects() {
    define_yard(db);
    db.run("ddl", std::string(subschemas));
    db.run("dml", std::string(contents));
  }

  /// "@B1" stands for finding that record. Nothing is committed unless the text does it.
  std::string run(bool is_idms, const std::string& text, std::string_view subschema = {}) {
    const std::string program = std::regex_replace(text, std::regex("@([AB])([0-9])"), "MOVE $2 TO $1-ID FIND ANY $1.");
    std::istringstream printed(
        db.attempt("dml", fmt::format("DIALECT {}. 01 K USAGE DB-KEY. LD L. {}", is_idms ? "IDMS" : "CODASYL", program),
                   subschema));
    std::string result;
    for (std::string line; std::getline(printed, line);) {
      if (!line.starts_with("warning")) result += (result.empty() ? "" : "\n") + single_spaced(line);
    }
    return result;
  }

  TestDatabase db;
};

struct StatusCase {
  std::string program;
  std::string_view codasyl;
  std::string_view idms;
  std::string_view subschema;
};

const StatusCase status_cases[] = {
    {"", "0000000", "1400"},
    {"BIND RUN-UNIT", "0000000", "0000"},
    {"BIND RUN-UNIT. BIND RUN-UNIT", "1309300", "1477"},
    {"BIND A", "1309100", "1477"},
    {"@A1", "0509100", "0377"},
    {"FINISH", "0609100", "0177"},
    {"COMMIT", "0609100", "1877"},
    {"ROLLBACK", "0609100", "1977"},
    {"READY. READY EAST", "1309300", "0928"},
    {"READY. COMMIT. READY UPDATE", "0000000", "0928"},
    {"READY. ROLLBACK. @A1", "0000000", "0377"},
    {"READY WEST. @A1", "0509100", "0301"},
    {"READY WEST UPDATE. STORE A", "1509100", "1201"},
    {"READY WEST UPDATE. ERASE A", "0409100", "0201"},
    {"READY. STORE A", "1509200", "1209"},
    {"READY. @A1 MODIFY A", "1109200", "0809"},
    {"READY EAST UPDATE. READY WEST. @B1 ERASE B ALL", "0409200", "0221"},
    {"READY EAST. READY WEST UPDATE. @B1 STORE C", "0000000", "1221"},
    {"READY. @A1 ACCEPT K FROM CURRENCY. FIND C DB-KEY IS K", "0504100", "0302"},
    {"READY. MOVE 99 TO K. FIND DB-KEY IS K", "0502400", "0326"},
    {"READY. @A9", "0502400", "0326"},
    {"READY. @A1 MOVE 7 TO B-KEY. FIND B WITHIN A-B USING B-KEY", "0502400", "0326"},
    {"READY. RETURN K FROM ALL-B USING 7", "0502400", "1726"},
    {"READY. RETURN K FROM ALL-B LAST. RETURN K FROM ALL-B NEXT", "0502100", "1707"},
    {"READY. @A2 FIND FIRST WITHIN A-B", "0502100", "0307"},
    {"READY. FIND LAST WITHIN WEST. FIND NEXT WITHIN WEST", "0502100", "0307"},
    {"READY. FIND NEXT WITHIN A-B", "0503100", "0306"},
    {"READY. FIND NEXT WITHIN WEST", "0503100", "0306"},
    {"READY. FIND NEXT WITHIN ALL-B", "0000000", "0306"},
    {"READY. FIND CURRENT A", "0503100", "0306"},
    {"READY. KEEP CURRENT WITHIN A-B", "1003100", "0606"},
    {"READY. ACCEPT K FROM A-B CURRENCY", "0103100", "0000"},
    {"READY. FIND CURRENT", "0503200", "0313"},
    {"READY. GET", "0803200", "0513"},
    {"READY UPDATE. @A2 ERASE A. MODIFY A", "1103200", "0813"},
    {"READY UPDATE. @A1 MODIFY B", "1103300", "0820"},
    {"READY UPDATE. @A1 ERASE B", "0403300", "0220"},
    {"READY. @A1 GET B", "0803300", "0520"},
    {"READY UPDATE. MOVE 1 TO A-ID. STORE A", "1505100", "1205"},
    {"READY UPDATE. @A2 MOVE 1 TO A-ID. MODIFY A", "1105100", "0805"},
    {"READY UPDATE. @A1 @B1 CONNECT B TO A-U. MOVE 3 TO B-ID. MOVE 1 TO B-KEY. STORE B. CONNECT B TO A-U", "0205100",
     "0705"},
    {"READY UPDATE. STORE C", "1503100", "1225"},
    {"READY UPDATE. @B1 CONNECT B TO A-U", "0203100", "0725"},
    {"READY UPDATE. @B1 FIND FIRST WITHIN B-C. CONNECT C TO B-C", "0208100", "0714"},
    {"READY UPDATE. @B1 CONNECT B TO A-B", "0208100", "0716"},
    {"READY UPDATE. @B1 @A1 CONNECT B TO A-U", "0203300", "0000"},
    {"READY UPDATE. @B1 FIND FIRST WITHIN B-C. DISCONNECT C FROM B-C", "0308200", "1115"},
    {"READY UPDATE. @B1 DISCONNECT B FROM A-U", "0308300", "1122"},
    {"READY UPDATE. @A2 FIND FIRST D RETAINING A-D. RECONNECT D WITHIN A-D", "1108200", "0815"},
    {"READY UPDATE. @A1 ERASE A", "0407200", "0230"},
    {"READY. FIND CALC C", "0509500", "0331"},
    {"READY. OBTAIN OWNER WITHIN ALL-B", "0509500", "0331"},
    {"READY. @B1 MOVE 2 TO C-ID. FIND C WITHIN B-C USING C-ID", "0000000", "0331"},
    {"READY. MOVE 1 TO D-KEY. FIND CALC D. FIND DUPLICATE D", "0502400", "0326"},
    {"READY. MOVE 1 TO D-KEY. FIND CALC D. MOVE 2 TO D-KEY. FIND DUPLICATE D", "0502400", "0332"},
    {"READY. @A1 IF A-B IS EMPTY CONTINUE", "0000000", "1601"},
    {"READY. @A2 IF A-B IS NOT EMPTY CONTINUE", "0000000", "0000"},
    {"READY. @A1 IF A-B MEMBER CONTINUE", "0000000", "1608"},
    {"READY. IF A-B IS EMPTY CONTINUE", "0903100", "1606"},
    {"READY. FREE FIRST WITHIN L", "0702100", "0607"},
    {"READY UPDATE. MOVE SPACES TO A. STORE A ON ERROR CONTINUE", "1505200", "1255"},
    {"READY EXCLUSIVE UPDATE", "1309400", "0910", "guarded"},
    {"READY UPDATE. @A2 ERASE A", "0409400", "0210", "guarded"},
    {"READY UPDATE. STORE A", "1509400", "1210", "guarded"},
    {"READY UPDATE. @A2 MODIFY A", "1109400", "0810", "guarded"},
    {"READY. @A2 GET A", "0809400", "0510", "guarded"},
    {"READY. @A2 KEEP CURRENT", "1009400", "0610", "guarded"},
    {"READY. FIND FIRST C WITHIN WEST", "0509400", "0310", "guarded"},
    {"READY UPDATE. @A1 @B1 CONNECT B TO A-U", "0209400", "0710", "guarded"},
    {"READY UPDATE. @B1 DISCONNECT B FROM A-B", "0309400", "1110", "guarded"},
    {"READY UPDATE. @B2 ERASE B", "0000000", "0233", "guarded"},
    {"READY UPDATE. @B2 GET. MOVE 5 TO B-KEY. MODIFY B", "0000000", "0833", "guarded"},
};

TEST_F(Dialects, GiveTheirStatusCodes) {
  for (const auto& [program, codasyl, idms, subschema] : status_cases) {
    EXPECT_EQ(run(false, program + ". DISPLAY DB-STATUS.", subschema), codasyl) << program;
    EXPECT_EQ(run(true, program + ". DISPLAY ERROR-STATUS.", subschema), idms) << program;
  }
}

TEST_F(Dialects, GiveAStatusForABadCountAFailedSelectionAndALock) {
  db.run("ddl", "RECORD R WITHIN EAST. 02 N PIC 9. 02 V PIC X OCCURS 0 TO 3 DEPENDING ON N. AREA EAST.");
  db.sql("create table o (k int primary key); create table m (o int not null references o)");
  for (const bool is_idms : {false, true}) {
    const std::string show = is_idms ? " DISPLAY ERROR-STATUS." : " DISPLAY DB-STATUS.";
    EXPECT_EQ(run(is_idms, "READY UPDATE. MOVE 4 TO N. STORE R ON ERROR" + show), is_idms ? "1204" : "1505200");
    EXPECT_EQ(run(is_idms, "READY UPDATE. MOVE 4 TO O OF M. STORE M." + show), is_idms ? "1226" : "1502300");
    User holder(db.database());
    holder.run("begin; update a set a_key = 3");
    User other(db.database());
    other.run("set lock_timeout = 1; set interface = codasyl");
    EXPECT_EQ(
        other.run(fmt::format("DIALECT {}. READY PROTECTED RETRIEVAL ON ERROR{}", is_idms ? "IDMS" : "CODASYL", show)),
        is_idms ? "0966\n" : "1390100\n");
  }
}

/// The indicators are written name=record, with "run" for the run unit's and "gap" for a gap.
struct CurrencyCase {
  std::string row;
  std::string program;
  std::string_view codasyl;
  std::string_view idms;  ///< Empty if it is the same.
};

constexpr std::string_view at_b1 = "run=B1 B=B1 A-B=B1 ALL-B=B1 B-C=B1 EAST=B1";

const CurrencyCase currency_cases[] = {
    {"READY", "FINISH. READY EAST. @B1 READY WEST", at_b1},
    {"FIND CALC", "@B1", at_b1},
    {"FIND DB-KEY", "@B1 ACCEPT K FROM CURRENCY. @B2 FIND DB-KEY IS K", at_b1},
    {"FIND DUPLICATE",
     "@A2 MOVE 1 TO D-KEY. STORE D. FREE ALL CURRENT. FIND CALC D. FIND DUPLICATE D. FIND OWNER WITHIN A-D",
     "run=A1 A=A1 D=D1 A-A=A1 A-B=A1 A-U=A1 A-D=A1 EAST=A1 WEST=D1"},
    {"FIND CURRENT", "@B1 @A2 FIND CURRENT B", "run=B1 A=A2 B=B1 A-A=A2 A-B=B1 A-U=A2 ALL-B=B1 B-C=B1 A-D=A2 EAST=B1"},
    {"FIND in a set", "@B2 FIND NEXT WITHIN A-B", at_b1},
    {"FIND in an index", "FIND FIRST WITHIN ALL-B", at_b1},
    {"FIND OWNER", "@B1 FIND LAST WITHIN B-C. FIND OWNER WITHIN B-C",
     "run=B1 B=B1 C=C2 A-B=B1 ALL-B=B1 B-C=B1 C-D=C2 EAST=B1 WEST=C2"},
    {"FIND USING", "MOVE 1 TO B-KEY. FIND B WITHIN ALL-B USING B-KEY", at_b1},
    {"FIND in a realm", "FIND FIRST D WITHIN WEST", "run=D1 D=D1 A-D=D1 WEST=D1"},
    {"RETAINING", "@B1 MOVE 2 TO B-ID. FIND ANY B RETAINING REALM A-B", "run=B2 B=B2 A-B=B1 ALL-B=B2 B-C=B2 EAST=B1"},
    {"RETAINING RECORD", "@B1 MOVE 2 TO B-ID. FIND ANY B RETAINING RECORD SETS",
     "run=B2 B=B1 A-B=B1 ALL-B=B1 B-C=B1 EAST=B2"},
    {"end of set", "@B1 FIND NEXT WITHIN A-B", at_b1, "run=A1 A=A1 B=B1 A-B=A1 ALL-B=B1 B-C=B1 EAST=A1"},
    {"end of realm", "FIND LAST D WITHIN WEST. FIND NEXT D WITHIN WEST", "run=D1 D=D1 A-D=D1 WEST=D1"},
    {"USING misses", "@B1 MOVE 0 TO B-KEY. FIND B WITHIN ALL-B USING B-KEY", at_b1,
     "run=B1 B=B1 A-B=B1 ALL-B=gap B-C=B1 EAST=B1"},
    {"GET", "@B1 GET", at_b1},
    {"ACCEPT, IF, KEEP",
     "@B1 ACCEPT K FROM B-C NEXT CURRENCY. KEEP EXCLUSIVE CURRENT. IF B-C IS EMPTY OR A-B MEMBER CONTINUE", at_b1},
    {"RETURN", "@B1 RETURN K FROM ALL-B NEXT", "run=B1 B=B1 A-B=B1 ALL-B=B2 B-C=B1 EAST=B1"},
    {"STORE", "@A2 MOVE 3 TO B-ID. STORE B", "run=B3 A=A2 B=B3 A-A=A2 A-B=B3 A-U=A2 ALL-B=B3 B-C=B3 A-D=A2 EAST=B3"},
    {"MODIFY", "@B2 MOVE 1 TO B-ID. FETCH ANY B RETAINING. MOVE 3 TO B-KEY. MODIFY B", at_b1},
    {"CONNECT", "@A2 MOVE 1 TO B-ID. FIND ANY B RETAINING REALM SETS. CONNECT B TO A-U",
     "run=B1 A=A2 B=B1 A-A=A2 A-B=A2 A-U=B1 A-D=A2 EAST=A2",
     "run=B1 A=A2 B=B1 A-A=A2 A-B=B1 A-U=B1 ALL-B=B1 B-C=B1 A-D=A2 EAST=B1"},
    {"DISCONNECT", "@B1 DISCONNECT B FROM A-B", "run=B1 B=B1 A-B=gap ALL-B=B1 B-C=B1 EAST=B1"},
    {"after DISCONNECT", "@B2 DISCONNECT B FROM A-B. FIND NEXT WITHIN A-B", at_b1},
    {"ERASE", "@B2 ERASE B", "B=gap A-B=gap ALL-B=gap EAST=gap"},
    {"after ERASE", "@B2 ERASE B. FIND NEXT WITHIN A-B", at_b1},
    {"ERASE of members", "@B2 MOVE 3 TO C-ID. STORE C. @B1 ERASE B PERMANENT",
     "B=gap C=C3 A-B=gap ALL-B=gap C-D=C3 EAST=gap WEST=C3", "B=gap C=gap A-B=gap ALL-B=gap EAST=gap WEST=C3"},
    {"COMMIT", "@B1 COMMIT", "nothing is current", at_b1},
    {"COMMIT RETAINING", "@B1 COMMIT RETAINING", at_b1},
    {"COMMIT ALL", "@B1 COMMIT ALL", "nothing is current"},
    {"ROLLBACK", "@B1 ROLLBACK CONTINUE", "nothing is current"},
    {"FINISH", "@B1 FINISH", "nothing is current"},
};

std::string in_brief(std::string table) {
  constexpr std::pair<const char*, const char*> edits[] = {{"run unit", "set run"},
                                                           {"a gap.*", "gap"},
                                                           {R"( \(\w+\)=\((\d+)\))", "$1"},
                                                           {R"((record|set|realm) (\S+) )", "$2="},
                                                           {"\n", " "}};
  for (const auto& [pattern, replacement] : edits) table = std::regex_replace(table, std::regex(pattern), replacement);
  return table;
}

TEST_F(Dialects, MoveCurrencyAsTheirTablesSay) {
  for (const auto& [row, program, codasyl, idms] : currency_cases) {
    const std::string text = fmt::format("READY UPDATE. {}. DISPLAY CURRENCY.", program);
    EXPECT_EQ(in_brief(run(false, text)), codasyl) << row;
    EXPECT_EQ(in_brief(run(true, text)), idms.empty() ? codasyl : idms) << row;
  }
}

TEST_F(Dialects, ShowEachStatusToSomebodyWhoIsTyping) {
  Transcript said;
  api::Connection shell(db.database(), api::built_in_interfaces(), said, {}, true);
  for (const char* text : {"set interface = codasyl", "READY.", "FIND ANY A.",
                           "PERFORM 2 TIMES FIND FIRST A END-PERFORM.", "FINISH.", "BIND RUN-UNIT."})
    shell.run({"typed", text});
  EXPECT_EQ(said.take_text(),
            "notice: DB-STATUS 0000000: success\nnotice: DB-STATUS 0502400: no such record\n"
            "notice: DB-STATUS 0000000: success\nnotice: ERROR-STATUS 0000: success\n");
}

}  // namespace
}  // namespace preci::testing
