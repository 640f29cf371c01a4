// Sources as people save them, and as they get them wrong.

#include <random>

#include "base/support/text.h"
#include "tests/tools/precompiler/workshop.h"

namespace preci::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += fresh.size())
    text.replace(at, old.size(), fresh);
  return text;
}

std::string as_utf16(const std::string& ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

class Sources : public ::testing::Test, protected Workshop {
 protected:
  /// What it says in refusing.
  std::string refusal(const std::string& name, const std::string& text) const {
    write(name, text);
    const Result result = precompile({name, "--build", "program"});
    EXPECT_EQ(result.status, 1) << text;
    return result.errors;
  }

  std::string result_of(const std::string& name, const std::string& text) const {
    write(name, text);
    build({name});
    return output();
  }
};

TEST_F(Sources, AnyWayOfSavingGivesTheSameProgram) {
  load_depot();
  const std::string text = contents_of(programs + "idms.cbl");
  const std::string crlf = replaced(text, "\n", "\r\n");
  for (const std::string& saved :
       {crlf, "\xEF\xBB\xBF" + text, as_utf16(crlf), replaced(text, "\n        ", "\n\t"),
        text.substr(0, text.size() - 1), replaced(replaced(text, "OBTAIN", "obtain"), "COPY IDMS", "Copy Idms"),
        replaced(text, "NOT YET", "NOT \xA3")})
    EXPECT_EQ(result_of("saved.CBL", saved), contents_of(programs + "idms.cbl.out"));
}

TEST_F(Sources, SoItDoesInFortranAndC) {
  load_club();
  const std::string fleet = contents_of(samples + "precompiled/fleet.f");
  for (const std::string& saved :
       {as_utf16(replaced(fleet, "\n", "\r\n")), replaced(ascii_lower(fleet), " miles'", " MILES'"),
        replaced(replaced(fleet, "\n      ", "\n\t"), "\n     &", "\n\t1")})
    EXPECT_EQ(result_of("saved.f", saved), "Kestrel       45 MILES\nPetrel        81 MILES\n");
  EXPECT_EQ(result_of("saved.pc", as_utf16(replaced(contents_of(programs + "kinds.pc"), "\n", "\r\n"))),
            contents_of(programs + "kinds.pc.out"));
}

TEST_F(Sources, ErrorsInCobolNameTheUsersLine) {
  load_depot();
  const std::vector<std::pair<std::string, Words>> cases{
      {"OBTAIN CALC PRAT.", {"a.cbl:11:13: error 42P01", "\"part\""}},
      {"OBTAIN NEXT PART\n  WITHIN SALE-CONTENTS.", {"a.cbl:11:", "the member of set"}},
      {"STORE SALES.\nSTORE PARTS.", {"a.cbl:11:7", "a.cbl:12:7"}},
      {"FINISH.\nMOVE 1 TO NOWHERE.", {"a.cbl:12: error", "NOWHERE"}},
      {"EXEC SQL SELECT part_no\n INTO :PART-NUMBER FROM part END-EXEC.",
       {"a.cbl:12:8", "PART-NUMBER is not declared"}},
      {"EXEC SQL SELECT part_name INTO :SALE-NO FROM part END-EXEC.", {"a.cbl:11:32: error 42804", "cannot hold"}},
      {"EXEC SQL DELETE FROM part\n WHERE part_price = :PART-NO END-EXEC.", {"a.cbl:12:21: error 42804", "holds text"}},
      {"EXEC SQL SELECT part_no, part_name INTO :PART-NO FROM part END-EXEC.", {"2 columns, and INTO has 1 variable"}},
      {"EXEC SQL SELECT part_no FROM part END-EXEC.", {"needs INTO or a cursor"}},
      {"EXEC SQL DELETE FROM part\n WHERE prize > 1 END-EXEC.", {"a.cbl:12:8: error 42703"}},
      {"EXEC SQL OPEN nothing END-EXEC.", {"a.cbl:11:", "has not been declared"}},
      {"EXEC SQL COMMIT.", {"a.cbl:11:1", "END-EXEC"}},
      {"COPY IDMS MODULE NOWHERE.", {"a.cbl:11:18", "-I"}},
      {"GET SCRATCH AREA ID 'X'.", {"a.cbl:11:1", "teleprocessing"}},
      {"OBTAIN PART-SALES WHERE PART-NO = 'X'.", {"Logical Record Facility"}},
      {"BIND PROCEDURE FOR CHECKER TO PART.", {"BIND PROCEDURE is not supported"}},
      {"CALL 'IDMS' USING SUBSCHEMA-CTRL.", {"calling IDMS directly"}},
      {"PERFORM UNTIL PART-LINES IS EMPTY END-PERFORM.", {"first condition of an IF"}},
  };
  for (const auto& [statements, wanted] : cases) {
    const std::string said = refusal("a.cbl", idms_program(statements));
    for (const std::string& part : wanted) EXPECT_THAT(said, HasSubstr(part));
  }
  EXPECT_THAT(refusal("a.cbl", idms_program("", "", "IDMS-DC")), HasSubstr("teleprocessing"));
  EXPECT_THAT(refusal("a.cbl", replaced(idms_program(""), "COUNTER", "COUNTED")),
              AllOf(HasSubstr("a.cbl:6:20"), HasSubstr("\"counter\"")));
  write("LOOP.cpy", "COPY LOOP.\n");
  EXPECT_THAT(refusal("a.cbl", idms_program("COPY LOOP.")), HasSubstr("nested"));
  EXPECT_EQ(sql("select count(*) from sysprograms").output, "count\n0\n");
}

TEST_F(Sources, ErrorsInFortranAndCNameTheUsersLine) {
  load_club();
  EXPECT_THAT(refusal("a.f", "      INVOKE LOGBOOK\n      FETCH FIRST\n     &  BOATS\n      END\n"),
              HasSubstr("a.f:3:9: error 42P01"));
  EXPECT_THAT(refusal("a.f", "      READY\n      END\n"), HasSubstr("INVOKE"));
  EXPECT_THAT(refusal("a.f", "      R := TITEL % BOAT\n      END\n"),
              AllOf(HasSubstr("a.f:1:12"), HasSubstr("\"title\"")));
  EXPECT_THAT(refusal("a.f90", "implicit none\nexec sql select 1 into :n\nend\n"), HasSubstr("a.f90:2:25"));
  EXPECT_THAT(refusal("a.f90", "exec sql commit\nn = = 1\nend\n"), HasSubstr("a.f90:2:"));
  EXPECT_THAT(refusal("a.c", c_program("EXEC SQL COMMIT\n WORK;\nnowhere = 1;")), HasSubstr("a.c:5:1: error"));
  EXPECT_THAT(refusal("a.c", c_program("char* p;\nEXEC SQL SELECT 'x' INTO :p;")), HasSubstr("room is not known"));
  EXPECT_THAT(refusal("a.c", c_program("{ int n; }\nEXEC SQL SELECT 1 INTO :n;")), HasSubstr("a.c:4:25"));
  EXPECT_THAT(refusal("a.c", c_program("#define int double\nint n;\nEXEC SQL SELECT 1 INTO :n;")), HasSubstr("a.c:5:"));
  EXPECT_THAT(refusal("a.txt", ""), HasSubstr("extension"));
  EXPECT_THAT(precompile({"a.c", "-o", "a.c"}).errors, HasSubstr("must not be written over"));
  EXPECT_THAT(precompile({"missing.c"}).errors, HasSubstr("58P01"));
}

TEST_F(Sources, NamesThatOnlyGnuCobolReservesAreFree) {
  load_depot();
  EXPECT_EQ(
      result_of("a.cbl", idms_program("MOVE 1 TO WINDOW. PERFORM THREAD. FINISH. GOBACK.\nTHREAD. DISPLAY WINDOW.",
                                      "01 WINDOW PIC 9.")),
      "1\n");
}

TEST_F(Sources, ReplacingIsDoneBeforeVerbsAreSought) {
  load_depot();
  write("FIELDS.cpy", "000100 01  :P:-NAME PIC X(10) VALUE 'WINCH'.\n000200 01  OLD-COUNT PIC 9 VALUE 7.\n");
  write("READING.cpy", "GRAB PART WITHIN PART-NAME-NDX\n USING WANTED.\n");
  const std::string text = idms_program(
      "REPLACE ==GRAB== BY ==OBTAIN== ==SHOW ALL== BY ==DISPLAY\n PART-NO NEW-COUNT==.\n"
      "COPY READING REPLACING WANTED BY MY-NAME. SHOW\nALL.\nREPLACE OFF. DISPLAY 'GRAB'. FINISH.",
      "COPY FIELDS REPLACING ==:P:== BY ==MY==,\nLEADING ==OLD== BY ==NEW==.");
  EXPECT_EQ(result_of("a.cbl", "       " + replaced(text, "\n", "\n       ")), "W-2007\nGRAB\n");
  EXPECT_THAT(refusal("a.cbl", replaced(text, "FINISH.", "STORE NOTHING.")), HasSubstr("a.cbl:16:"));
}

TEST_F(Sources, OnlyLevelNumbersAreRaised) {
  load_depot();
  write("TABLES.cpy",
        "01 INNER. 02 B PIC 99 VALUE\n10.\n02 T PIC X OCCURS\n12 TIMES. 02 N PIC 9 VALUE 3. 88 LOW VALUES 1\n3.\n");
  EXPECT_EQ(
      result_of("a.cbl", idms_program("ACCEPT DB-STATISTICS FROM IDMS-STATISTICS.\n"
                                      "ADD 1 TO B ON SIZE ERROR FINISH NOT SIZE ERROR DISPLAY B ' ' LENGTH OF OUTER.\n"
                                      "IF LOW AND PAGES-READ = 0 DISPLAY LENGTH OF DB-STATISTICS.",
                                      "01 OUTER. 02 COPY IDMS RECORD TABLES. COPY IDMS DB-STATISTICS.")),
      "11 15\n100\n");
}

TEST_F(Sources, VariablesAreFoundWhereTheirLanguagesFindThem) {
  load_club();
  EXPECT_EQ(result_of("a.cpp", R"(#include <cstdio>
    #include <initializer_list>
    struct Base { int least = 30; };
    class Counter : public Base {
     public:
      void count() { EXEC SQL SELECT count(*) INTO :trips FROM trip WHERE miles > :least WITH UR; }
      void show();
     private:
      long trips = 0;
    };
    void Counter::show() {
      for (int more : {1, 2}) { EXEC SQL SELECT :trips + :more INTO :trips; }
    #if 0
      EXEC SQL NO STATEMENT;
    #else
      float metres;
      EXEC SQL SELECT metres INTO :metres FROM boat WHERE sail = 'K101';
      EXEC SQL SELECT count(*) + 10 * :trips INTO :trips FROM boat WHERE metres = :metres;
    #endif
      std::printf("%ld\n", trips);
    }
    int main() { Counter counter; counter.count(); counter.show(); })"),
            "51\n");
  EXPECT_EQ(result_of("a.f90",
                      "module m\ncharacter(4) s\nend module\nuse m, only: z => s\nexec sql select min(sail) into :z "
                      "from boat\nprint '(a)', z\nend"),
            "K101\n");
}

TEST_F(Sources, OddNamesStayText) {
  write("odd.sql",
        "create table odd (\"n. DISPLAY 'X'\" int primary key, plain text); insert into odd values (1, 'fine')");
  write("odd.subschema", "TITLE DIVISION. SS ODDS. STRUCTURE DIVISION. REALM SECTION. RD ALL. RECORD SECTION. 01 ODD.");
  load({"odd.sql", "odd.subschema"});
  EXPECT_EQ(result_of("it's $(odd) \"one\".cbl",
                      "IDENTIFICATION DIVISION. PROGRAM-ID. P. DATA DIVISION. SUB-SCHEMA SECTION. DB ODDS.\n"
                      "PROCEDURE DIVISION. READY. FETCH FIRST ODD. DISPLAY PLAIN (1:4). FINISH. STOP RUN."),
            "fine\n");
  EXPECT_EQ(result_of("it's $(odd) \"one\".f90", "invoke odds\nready\nfetch first odd\nprint '(a)', trim(plain)\nend"),
            "fine\n");
}

TEST_F(Sources, ADamagedOneIsRefusedOrTranslated) {
  load_club();
  std::mt19937 random(9);
  for (const std::string name : {"network.cbl", "sql.cbl", "kinds.pc", "../../../../examples/precompiled/fleet.f"}) {
    const std::string whole = contents_of(programs + name);
    ASSERT_FALSE(whole.empty()) << name;
    const std::string damaged = "damaged" + name.substr(name.rfind('.'));
    for (int round = 0; round < 12; ++round) {
      std::string text = whole;
      const std::size_t at = random() % text.size();
      write(damaged, text.erase(at, round % 2 == 0 ? std::string::npos : random() % 40));
      const Result result = precompile({damaged});
      EXPECT_THAT(result.status, ::testing::AnyOf(0, 1)) << text;
      EXPECT_THAT(result.errors, ::testing::Not(::testing::AnyOf(HasSubstr("XX000"), HasSubstr("Sanitizer"),
                                                                 HasSubstr("runtime error"))))
          << text;
    }
  }
}

}  // namespace
}  // namespace preci::testing
