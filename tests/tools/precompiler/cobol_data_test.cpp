// The data descriptions and the arithmetic on which a COBOL program and the database must agree.

#include "tools/precompiler/cobol/cobol_data.h"

#include "base/support/text.h"
#include "codasyl/cobol/data_entry.h"
#include "tests/tools/precompiler/workshop.h"

namespace preci::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

/// How the precompiler understands an entry, in the spelling of the dictionary.
std::string entry_in_program(const std::string& text) {
  const precompiler::SourceFile file(SourceText("", text + '.'));
  precompiler::CobolScanner words(file);
  precompiler::CobolData data;
  codasyl::DataEntry entry = data.read_entry(words, false).entry;
  EXPECT_EQ(words.peek().text, ".") << text;
  entry.name.text = ascii_lower(entry.name.text);
  return entry.spelling();
}

/// The same for the DDL, subschemas and the interpreter.
std::string entry_in_schema(const std::string& text) {
  codasyl::WordReader words(text + '.');
  const codasyl::DataEntry entry = codasyl::DataEntry::read(words);
  EXPECT_EQ(words.peek().text, ".") << text;
  return entry.spelling();
}

TEST(DataEntries, ProgramsAndSchemasAgreeOnEveryUsage) {
  const std::map<std::string, std::vector<std::string>> synonyms{
      {"DISPLAY", {}},
      {"COMP", {"COMPUTATIONAL", "COMP-4", "COMPUTATIONAL-4", "BINARY"}},
      {"COMP-1", {"COMPUTATIONAL-1", "SHORT-POINT", "FLOAT-SHORT"}},
      {"COMP-2", {"COMPUTATIONAL-2", "LONG-POINT", "float-long"}},
      {"COMP-3", {"COMPUTATIONAL-3", "PACKED-DECIMAL"}},
      {"COMP-5", {"COMPUTATIONAL-5"}},
      {"DB-KEY", {"INDEX"}},
      {"POINTER", {}},
      {"BIT", {}},
      {"DISPLAY-1", {}},
      {"BINARY-CHAR", {"BINARY-CHAR SIGNED"}},
      {"BINARY-SHORT", {}},
      {"BINARY-LONG", {}},
      {"BINARY-LONG UNSIGNED", {}},
      {"BINARY-DOUBLE", {}},
      {"COMP-X", {"COMPUTATIONAL-X"}},
      {"COMP-N", {}},
      {"COMP-6", {}},
      {"NATIONAL", {}},
      {"VARYING", {}}};
  for (auto [usage, words] : synonyms) {
    words.push_back(usage);
    for (const std::string& word : words) {
      for (const std::string opening : {"02 A ", "02 A USAGE ", "02 A USAGE IS "}) {
        EXPECT_EQ(entry_in_schema(opening + word), "02 A USAGE " + usage);
        EXPECT_EQ(entry_in_program(opening + word), "02 A USAGE " + usage);
      }
    }
  }
}

TEST(DataEntries, ProgramsAndSchemasAgreeOnEveryClause) {
  const std::pair<std::string, std::string> cases[] = {
      {"2 a picture is s9(3)v99", "02 A PIC S9(3)V99"},
      {"02 PIC X", "02 FILLER PIC X"},
      {"02 FILLER PIC ZZ,ZZ9.99-", "02 FILLER PIC ZZ,ZZ9.99-"},
      {"02 REDEFINES B PIC X", "02 FILLER REDEFINES B PIC X"},
      {"77 A PIC S9, SIGN IS LEADING SEPARATE CHARACTER", "77 A PIC S9 SIGN LEADING SEPARATE"},
      {"02 A TRAILING; PIC S9", "02 A PIC S9 SIGN TRAILING"},
      {"02 A SYNCHRONIZED LEFT JUST RIGHT", "02 A SYNC JUSTIFIED"},
      {"02 A BLANK ZEROES", "02 A BLANK WHEN ZERO"},
      {"02 A OCCURS 3 TIMES ASCENDING KEY IS K INDEXED BY I J", "02 A OCCURS 3 INDEXED BY I J"},
      {"02 A OCCURS 1 TO 3 DEPENDING ON N", "02 A OCCURS 1 TO 3 DEPENDING ON N"},
      {"02 A OCCURS 3 INDEXED I PIC 9 COMP-5", "02 A PIC 9 USAGE COMP-5 OCCURS 3 INDEXED BY I"},
      {"02 A OCCURS 3 INDEXED I COMP-5", "02 A USAGE COMP-5 OCCURS 3 INDEXED BY I"},
      {"02 A OCCURS 3 INDEXED I SIGN LEADING", "02 A SIGN LEADING OCCURS 3 INDEXED BY I"},
      {"02 A OCCURS 3 INDEXED I JUSTIFIED", "02 A JUSTIFIED OCCURS 3 INDEXED BY I"},
      {"02 A OCCURS 3 INDEXED I BLANK WHEN ZERO", "02 A BLANK WHEN ZERO OCCURS 3 INDEXED BY I"},
      {"02 A VALUE IS -1.5 COMP-3", "02 A USAGE COMP-3 VALUE -1.5"},
      {"02 A VALUE 'It''s COMP'", "02 A VALUE \"It's COMP\""},
      {"02 A VALUE ALL X'41'", "02 A VALUE ALL \"A\""},
      {"88 A VALUES ARE ZERO, .5 THROUGH +7", "88 A VALUE ZERO VALUE .5 THRU +7"}};
  for (const auto& [written, understood] : cases) {
    EXPECT_EQ(entry_in_schema(written), understood);
    EXPECT_EQ(entry_in_program(written), understood);
  }
}

TEST(DataEntries, OnlyThePrecompilerPassesOverWhatItDoesNotKnow) {
  const std::pair<std::string, std::string> cases[] = {{"01 A IS EXTERNAL PIC 9 GLOBAL COMP", "01 A PIC 9 USAGE COMP"},
                                                       {"02 A OCCURS MOST TIMES PIC X", "02 A PIC X"},
                                                       {"02 A VALUE Z'TEXT' PIC X(5)", "02 A PIC X(5)"},
                                                       {"02 A USAGE PROGRAM-POINTER", "02 A"},
                                                       {"02 A COMP COMP-3 PIC 9", "02 A PIC 9 USAGE COMP"},
                                                       {"66 A RENAMES B THRU C", "66 A"},
                                                       {"78 A VALUE LENGTH OF B", "78 A"}};
  for (const auto& [written, understood] : cases) {
    EXPECT_EQ(entry_in_program(written), understood);
    EXPECT_THROW(codasyl::read_entries(written + '.'), Error) << written;
  }
}

TEST(DataEntries, AStoredEntryKeepsItsIndexes) {
  const codasyl::DataEntry entry = codasyl::read_entries("02 A PIC S9(4) OCCURS 3 INDEXED BY I COMP-5.").front();
  EXPECT_EQ(entry.indexes.size(), 2U);
  EXPECT_FALSE(entry.usage.has_value());
}

class CobolData : public ::testing::Test, protected Workshop {
 protected:
  /// A record ITEM, whose key is ITEM-NO, in the subschema that idms_program() names.
  void define(const std::string& elements, const std::string& sets = "", const std::string& view = "") {
    write("item.ddl",
          "ADD SCHEMA DEPOT. ADD AREA MAIN-AREA. ADD RECORD ITEM LOCATION MODE CALC USING ITEM-NO\n"
          "DUPLICATES NOT ALLOWED WITHIN AREA MAIN-AREA. 02 ITEM-NO PIC 9.\n" +
              elements + '\n' + sets + "\nADD SUBSCHEMA COUNTER OF SCHEMA DEPOT. ADD AREA MAIN-AREA. ADD RECORD ITEM " +
              view + (sets.empty() ? "." : ". ADD SET ITEM-NDX."));
    load({"item.ddl"});
  }
  std::string job(const std::string& statements, const std::string& storage = "", const std::string& names = "") {
    std::string text = idms_program(statements + " FINISH.", storage);
    if (!names.empty())
      text.insert(text.find("IDMS-CONTROL"), "CONFIGURATION SECTION. SPECIAL-NAMES. " + names + ".\n");
    write("trial.cbl", text);
    build({"trial.cbl"});
    return output();
  }
  std::string refusal(const std::string& statements, const std::string& storage = "") {
    write("trial.cbl", idms_program(statements, storage));
    const Result result = precompile({"trial.cbl"});
    EXPECT_EQ(result.status, 1);
    return result.errors;
  }
  std::string rows(const std::string& query) const {
    const std::string result = sql(query).output;
    return result.substr(result.find('\n') + 1);
  }
};

TEST_F(CobolData, ArithmeticIsExact) {
  define("");
  EXPECT_EQ(job("COMPUTE SHOWN = N * 2.5 + N. DISPLAY SHOWN. IF N * 0.5 + N > 4 DISPLAY 'MORE'.\n"
                "COMPUTE SHOWN = 10000000000 * 10000000000 / 1000000000000000000. DISPLAY SHOWN.\n"
                "MOVE 1 TO HOW-MANY. MOVE 'A' TO SLOT (1). MOVE 'Z' TO AFTER-THEM. DISPLAY LISTED.",
                "01 N PIC S9 COMP-3 VALUE 3. 01 SHOWN PIC ZZ9.99. 01 LISTED. 02 HOW-MANY PIC 9.\n"
                "02 SLOT PIC X OCCURS 0 TO 4 DEPENDING ON HOW-MANY. 02 AFTER-THEM PIC X."),
            " 10.50\nMORE\n100.00\n1AZ\n");
}

TEST_F(CobolData, BinaryItemsAreCutToTheirPicturesOnlyIfTheSourceAsks) {
  define("");
  const std::string text = idms_program("MOVE WIDE TO N. MOVE N TO WIDE. DISPLAY WIDE.",
                                        "01 N PIC S9(4) COMP. 01 WIDE PIC 9(5) VALUE 12345.");
  for (const auto& [options, shown] : {std::pair("", "12345\n"), std::pair("CBL APOST,TRUNC(STD)\n", "02345\n")}) {
    write("trial.cbl", options + text);
    build({"trial.cbl"});
    EXPECT_EQ(output(), shown);
  }
}

TEST_F(CobolData, ItemsTakeTheClausesOfTheirGroups) {
  define(
      "02 OUTER SIGN LEADING SEPARATE. 03 A PIC S99. 03 B PIC S99 SIGN TRAILING. 03 C PIC -9.\n"
      "03 INNER SIGN LEADING. 04 D PIC S99 OCCURS 2. 03 E PIC 9.\n"
      "02 SMALL COMP-5. 03 F PIC S9. 03 G PIC S9 COMP SYNC. 03 H PIC S99PP. 03 I PIC SVP(4)9.\n"
      "02 KEYED USAGE INDEX. 03 J. 02 LAST-ONE PIC X.");
  EXPECT_EQ(job("MOVE 1 TO ITEM-NO E J. MOVE -12 TO A B D (1) D (2). MOVE -3 TO C F G. MOVE -1200 TO H.\n"
                "MOVE -0.00004 TO I. MOVE 'Z' TO LAST-ONE. STORE ITEM. DISPLAY OUTER."),
            "-121r-3q2q21\n");
  EXPECT_EQ(rows("table item"), "1,-12,-12,-3,-12,-12,1,-3,-3,-1200,-0.00004,1,Z\n");
  EXPECT_EQ(succeed({"codasyl", "db", "READY. FETCH FIRST ITEM. DISPLAY OUTER. FINISH."}).output, "-121r-3q2q21\n");
  succeed({"run", "db", "item.ddl"});
}

TEST_F(CobolData, AnElementKeepsTheClausesOfAGroupThatTheSubschemaLeavesOut) {
  define("02 PACKED COMP-3. 03 A PIC S999. 02 SIGNS SIGN LEADING. 03 B PIC S99.", "", "ELEMENTS ARE (B A ITEM-NO)");
  job("MOVE 1 TO ITEM-NO. MOVE -12 TO A B. STORE ITEM.");
  EXPECT_EQ(rows("table item"), "1,-12,-12\n");
}

TEST_F(CobolData, AVariableTakesTheClausesOfTheInnermostGroup) {
  define("");
  sql("create table kept (a int, b int, c int, d text)");
  EXPECT_EQ(
      job("MOVE -12 TO A B E. MOVE 'AB' TO D. EXEC SQL INSERT INTO kept VALUES (:A, :B, :E, :D) END-EXEC.\n"
          "EXEC SQL SELECT 'XYZ' INTO :D END-EXEC. DISPLAY D.",
          "01 G COMP. 02 A PIC S999 COMP-3. 01 H SIGN LEADING SEPARATE. 02 B PIC S99 SIGN TRAILING. 02 E PIC S99.\n"
          "01 D PIC X(4) JUSTIFIED."),
      " XYZ\n");
  EXPECT_EQ(rows("table kept"), "-12,-12,-12,AB\n");
}

TEST_F(CobolData, RecordsAndVariablesMayHaveEitherWordForAFloat) {
  define("02 A FLOAT-SHORT. 02 B USAGE FLOAT-LONG.");
  EXPECT_EQ(job("MOVE 1 TO ITEM-NO. MOVE 1.5 TO A. MOVE 2.25 TO B. STORE ITEM.\n"
                "EXEC SQL SELECT a, b INTO :P, :Q FROM item END-EXEC. COMPUTE SHOWN = P + Q. DISPLAY SHOWN.",
                "01 P SHORT-POINT. 01 Q USAGE IS LONG-POINT. 01 SHOWN PIC 9.99."),
            "3.75\n");
  EXPECT_EQ(rows("table item"), "1,1.5,2.25\n");
}

TEST_F(CobolData, AUsageThatCannotBeUsedIsRefusedByName) {
  define("");
  EXPECT_THAT(run({"codasyl", "db", "01 N BINARY-LONG. DISPLAY N."}).errors,
              HasSubstr("USAGE BINARY-LONG is not supported"));
  const std::string storage = "01 N PIC 99 COMP-X. 01 G BINARY-CHAR UNSIGNED. 02 SMALL. 66 ALIAS RENAMES SMALL.";
  EXPECT_THAT(refusal("EXEC SQL SELECT 1 INTO :N END-EXEC.", storage), HasSubstr("COMP-X is not supported"));
  EXPECT_THAT(refusal("EXEC SQL SELECT 1 INTO :ALIAS END-EXEC.", storage), HasSubstr("RENAMES is not supported"));
  EXPECT_EQ(job("EXEC SQL SELECT 200 INTO :SMALL END-EXEC. MOVE 7 TO N. DISPLAY SMALL.", storage), "200\n");
}

TEST_F(CobolData, AProgramHasItsOwnDecimalPointAndCurrencySign) {
  define(
      "02 PRICE PIC $$,$$9.99. 02 RATE PIC 9V9 VALUE 1.5. 88 LOW-RATE VALUE .5 THRU 1.5. 02 NOTE PIC X(3) VALUE '1.5'.",
      "ADD SET ITEM-NDX ORDER SORTED OWNER SYSTEM MEMBER ITEM KEY (RATE ASCENDING) DUPLICATES LAST.");
  sql("insert into item values (2, 2345.67, 2.5, 'x')");
  EXPECT_EQ(job("MOVE 1 TO ITEM-NO. MOVE 1234,5 TO PRICE. IF LOW-RATE STORE ITEM.\n"
                "OBTAIN ITEM WITHIN ITEM-NDX USING 2,5. DISPLAY PRICE.\n"
                "MOVE 1000,25 TO SHOWN. EXEC SQL SELECT :SHOWN + :PRICE INTO :SHOWN END-EXEC. DISPLAY SHOWN.",
                "01 SHOWN PIC FF.FF9,99.", "CURRENCY SIGN IS 'F' DECIMAL-POINT IS COMMA"),
            "F2.345,67\nF3.345,92\n");
  EXPECT_EQ(rows("table item order by 1"), "1,1234.50,1.5,1.5\n2,2345.67,2.5,x  \n");
}

TEST_F(CobolData, WhatGnuCobolWouldMiscompileIsRefusedByName) {
  define("02 BULK PIC S999PP COMP-3. 88 HUGE VALUE 99900. 02 RATE PIC 9V9 BLANK WHEN ZERO. 02 LAST-ONE PIC X.");
  EXPECT_THAT(refusal("ADD 100 TO BULK."), AllOf(HasSubstr("0A000"), HasSubstr("BULK")));
  EXPECT_THAT(refusal("IF HUGE CONTINUE."), HasSubstr("BULK"));
  EXPECT_THAT(refusal("MOVE 1 TO RATE."), HasSubstr("RATE"));
  EXPECT_THAT(refusal("MOVE CORRESPONDING ITEM TO OWN.", "01 OWN. 02 BULK PIC 9(5)."), HasSubstr("BULK"));
  EXPECT_THAT(refusal("", "01 DUST PIC VPP9 COMP-3 VALUE .001."), HasSubstr("DUST"));
  EXPECT_THAT(refusal("MOVE 1 TO SHOWN.", "01 SHOWN PIC -$$9."), HasSubstr("SHOWN"));
  // A program that leaves them alone still has their record.
  sql("insert into item values (1, 12300, 1.5, 'A')");
  EXPECT_EQ(job("MOVE 1 TO ITEM-NO. OBTAIN CALC ITEM. DISPLAY LAST-ONE. MOVE 'B' TO LAST-ONE. MODIFY ITEM."), "A\n");
  EXPECT_EQ(rows("table item"), "1,12300,1.5,B\n");
}

TEST_F(CobolData, NoWrongNumberIsReadFromAnEditedItem) {
  define("02 OWED PIC ZZ9.99DB.");
  const std::string storage =
      "01 N PIC S9(5)V99. 01 SHOWN PIC -(5)9.99. 01 WORDY PIC X(9). 01 PLAIN-ONE PIC 099.90. 01 DUE PIC 99.9CR.\n"
      "01 LINED. 02 CODED PIC 990(2)9 OCCURS 2. 02 INNER. 03 PADDED PIC 9900.\n"
      "01 OTHER-ONE. 02 INNER. 03 PADDED PIC 9(4).";
  for (const char* statement :
       {"MOVE OWED TO N.", "MOVE OWED OF ITEM TO WORDY, N (1:2), SHOWN.", "MOVE CODED (1) TO RETURN-CODE.",
        "MOVE PADDED IN LINED TO N.", "MOVE CORR LINED TO OTHER-ONE.", "INITIALIZE N REPLACING NUMERIC DATA BY OWED.",
        "COMPUTE N = FUNCTION NUMVAL (DUE)."})
    EXPECT_THAT(refusal(statement, storage), HasSubstr("reads a wrong number")) << statement;
  EXPECT_EQ(job("MOVE -12.5 TO OWED DUE. MOVE OWED TO WORDY LINED DISPLAY OWED.\n"
                "COMPUTE SHOWN = FUNCTION NUMVAL (WORDY). DISPLAY SHOWN. MOVE DUE TO SHOWN. DISPLAY SHOWN.\n"
                "MOVE OWED (2:2) TO PADDED OF OTHER-ONE. MOVE CORR OTHER-ONE TO LINED. DISPLAY PADDED OF LINED.\n"
                "MOVE PADDED OF OTHER-ONE TO PLAIN-ONE. MOVE PLAIN-ONE TO SHOWN. DISPLAY SHOWN.",
                storage),
            " 12.50DB\n   -12.50\n   -12.50\n1200\n    12.00\n");
}

TEST_F(CobolData, AStoredGroupSignThatHasNoBytesStillHoldsForPrograms) {
  const std::string schema =
      "SCH DEPOT\nREL ITEM\nEID ITEM-NO INTE 1\nATT A INTE 3\nATT Z CHAR 3\nREALM MAIN-AREA\n"
      "ELEM '02 ITEM-NO PIC 9' ITEM-NO\nELEM '02 G SIGN LEADING SEPARATE'\nELEM '03 A PIC S999' A\n"
      "ELEM '02 Z PIC X(3)' Z\n";
  write("item.schema", schema);
  EXPECT_THAT(run({"run", "db", "item.schema"}).errors, HasSubstr("SIGN SEPARATE on a group"));

  // Only a dump of format 6 has such a record. A program stored this one with -12 and END.
  write("item.sql", "BEGIN; RESTORE SCHEMA $$" + schema +
                        "$$;\nCOPY item (item_no, a, z, \"*remainder\") FROM STDIN (SYSTEM);\n"
                        "1\t\\N\t2EN\t\\\\x0101032d3031\n\\.\nCOMMIT;\n");
  write("counter.ddl", "ADD SUBSCHEMA COUNTER OF SCHEMA DEPOT. ADD AREA MAIN-AREA. ADD RECORD ITEM.");
  load({"item.sql", "counter.ddl"});
  write("trial.cbl", idms_program("OBTAIN FIRST ITEM WITHIN MAIN-AREA. DISPLAY A ' ' Z (1:2). FINISH."));
  EXPECT_THAT(build({"trial.cbl"}), HasSubstr("record \"item\" is stored with no bytes"));
  EXPECT_EQ(output(), "-012 EN\n");
}

TEST_F(CobolData, ACopiedFolderGivesOtherKeys) {
  define("");
  sql("insert into item values (1)");
  job("FIND FIRST ITEM WITHIN MAIN-AREA. ACCEPT K FROM CURRENCY. DISPLAY K.", "01 K PIC S9(8) COMP.");
  ASSERT_EQ(run({"-r", "db", "copy"}, "", "cp").status, 0);
  const Result copied = run({"PRECI_DATABASE=copy", "ASAN_OPTIONS=detect_leaks=0", "./program"}, "", "env");
  EXPECT_EQ(copied.status, 0);
  EXPECT_NE(copied.output, output());
}

TEST_F(CobolData, ASearchThatMissesLeavesTheSetAtItsKey) {
  define("02 SIZED PIC 999.",
         "ADD SET ITEM-NDX ORDER SORTED OWNER SYSTEM MEMBER ITEM KEY (SIZED ASCENDING) DUPLICATES LAST.");
  sql("insert into item values (1, 0), (2, 150), (3, 200)");
  std::string statements;
  for (const char* key : {"LOW-VALUES", "SPACES", "'1'", "'15Z'", "HIGH-VALUES"}) {
    for (const char* holder : {"WANTED", "SIZED", "DIGITS"}) {
      statements += std::string("MOVE ") + key + " TO WANTED SIZED (1:3). FIND ITEM WITHIN ITEM-NDX USING " + holder +
                    ". MOVE 0 TO ITEM-NO.\nOBTAIN NEXT ITEM WITHIN ITEM-NDX. DISPLAY ITEM-NO NO ADVANCING.\n";
    }
  }
  EXPECT_EQ(
      job(statements + "RETURN K FROM ITEM-NDX USING DIGITS KEY WANTED. RETURN K FROM ITEM-NDX PRIOR KEY WANTED.\n"
                       "DISPLAY ' ' WANTED.",
          "01 WANTED. 02 DIGITS PIC 999. 01 K PIC S9(8) COMP."),
      "111111222333000 200\n");
}

TEST_F(CobolData, NoVerbIsPassedOver) {
  define("");
  EXPECT_THAT(refusal("DISPLAY 1.\nDEQUEUE.\nDISPLAY 2."), AllOf(HasSubstr("0A000"), HasSubstr("DEQUEUE")));
  EXPECT_THAT(refusal("BIND ITEM ELSEWHERE."), HasSubstr("no part of the verb"));
  EXPECT_EQ(job("FIND CALC ITEM. ACCEPT K FOR ITEM ON DB-REC-NOT-FOUND DISPLAY 'STALE'. GO TO SNAP.\n"
                "SNAP. DISPLAY ERROR-STATUS.",
                "01 K PIC S9(8) COMP."),
            "0000\n");
}

}  // namespace
}  // namespace preci::testing
