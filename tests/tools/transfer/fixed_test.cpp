// Unload files. Their bytes are worked out from the formats, and not taken from the product.

#include <gmock/gmock.h>

#include "base/values/binary.h"
#include "codasyl/cobol/code_page.h"
#include "tests/support/process.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

constexpr std::string_view stores_ddl = R"(
ADD SCHEMA NAME IS STORES.
ADD AREA NAME IS MAIN-AREA.
ADD RECORD NAME IS PART LOCATION MODE IS CALC USING PART-NO DUPLICATES ARE NOT ALLOWED WITHIN AREA MAIN-AREA.
  02 PART-NO PIC 9(3).
  02 LABEL-TEXT PIC X(4).
  02 PRICE PIC S9(3)V99 COMP-3.
  02 DRIFT PIC S9(2).
  02 STOCK PIC S9(4) COMP.
  02 FILLER PIC X(2).
  02 WEIGHT COMP-1.
ADD RECORD NAME IS BIN LOCATION MODE IS VIA PART-BIN WITHIN AREA MAIN-AREA.
  02 SHELF PIC X(2).
ADD SET NAME IS PART-BIN ORDER IS LAST MODE IS CHAIN OWNER IS PART MEMBER IS BIN MANDATORY AUTOMATIC.
)";

//                                    007     "Nut "    -123.45  -12   -2    "ab"  -118.625
const std::string nut = from_hex("F0F0F7 D5A4A340 12345D F1D2 FFFE 8182 C276A000");
//                                    008     "£££5"    blanks   +30   1     high  0.5
const std::string pounds = from_hex("F0F0F8 B1B1B1F5 404040 F3C0 0001 FFFF 40800000");

class FixedRecords : public ::testing::Test, protected Workplace {
 protected:
  FixedRecords() {
    write("stores.ddl", std::string(stores_ddl));
    for (const char* database : {"db", "copy"}) EXPECT_EQ(run({"run", database, "stores.ddl"}).status, 0);
  }

  Result transfer(const std::string& verb, const std::string& relation, const std::string& bytes = "", Words more = {},
                  const std::string& database = "db") const {
    more.insert(more.begin(), {verb, database, relation, "-", "--format", "fixed"});
    return run(more, bytes);
  }
  std::string rows(const std::string& query, const std::string& database = "db") const {
    const std::string result = run({"sql", database, query, "--format", "csv"}).output;
    return result.substr(result.find('\n') + 1);
  }
};

TEST_F(FixedRecords, EbcdicLoadsAndComesBackTheSame) {
  const RunningServer server(*this);
  const Result loaded = transfer("import", "part", nut + pounds);
  ASSERT_EQ(loaded.status, 0) << loaded.errors;
  EXPECT_THAT(loaded.errors, HasSubstr("code page 037"));
  EXPECT_EQ(rows("table part order by 1", server.address), "7,Nut ,-123.45,-12,-2,-118.625\n8,£££5,,30,1,0.5\n");
  EXPECT_THAT(transfer("export", "part").output, ::testing::AnyOf(nut + pounds, pounds + nut));
}

TEST_F(FixedRecords, OtherEncodingsHoldTheSameRows) {
  rows("insert into part values (1, 'ä[', null, -5, 300, 1.25), (2, null, 0, null, 0, 0), (3, '', 1, 1, 1, 1)");
  for (const char* encoding : {"IBM273", "cp1047", "ISO-8859-1", "utf-8"}) {
    rows("delete from part", "copy");
    const Result exported = transfer("export", "part", "", {"--encoding", encoding});
    EXPECT_EQ(transfer("import", "part", exported.output, {"--encoding", encoding}, "copy").status, 0)
        << exported.errors;
    EXPECT_EQ(rows("table part order by 1", "copy"), rows("table part order by 1")) << encoding;
  }
  rows("update part set label_text = '€'");
  EXPECT_THAT(transfer("export", "part").errors, HasSubstr("IBM037 has no character \"€\""));
}

TEST_F(FixedRecords, BadRecordsAreNamedAndNothingIsLoaded) {
  const std::string spoilt = std::string(pounds).replace(7, 3, from_hex("1A345C"));
  const Result refused = transfer("import", "part", nut + spoilt);
  EXPECT_THAT(refused.errors,
              ::testing::AllOf(HasSubstr("record 2"), HasSubstr("1A345C"), HasSubstr("\"price\" at byte 8")));
  EXPECT_THAT(transfer("import", "part", nut + "x").errors, HasSubstr("no whole number of records of 20"));
  EXPECT_THAT(transfer("import", "bin", "A1B2C3").errors, HasSubstr("does not look like EBCDIC"));
  EXPECT_THAT(transfer("import", "bin", "A1\nB2\n", {"--encoding", "ascii"}).errors, HasSubstr("line end after each"));
  EXPECT_EQ(rows("select count(*) from part"), "0\n");
  EXPECT_EQ(transfer("import", "part", nut + spoilt + nut, {"--rejects", "bad"}).status, 0);
  EXPECT_EQ(read_file(folder + "/bad"), spoilt + nut);
  EXPECT_EQ(rows("select part_no from part"), "7\n");
}

TEST_F(FixedRecords, MembersBringTheirOwnersKeys) {
  transfer("import", "part", nut);
  EXPECT_THAT(transfer("import", "bin", from_hex("C1F1")).errors, HasSubstr("--set-keys"));
  const std::string member = from_hex("C1F1 F0F0F7");
  EXPECT_EQ(transfer("import", "bin", member, {"--set-keys"}).status, 0);
  EXPECT_EQ(rows("select shelf, part_bin from bin"), "A1,7\n");
  EXPECT_EQ(transfer("export", "bin", "", {"--set-keys"}).output, member);
}

TEST_F(FixedRecords, TablesHaveTheLayoutThatProgramsSee) {
  rows(
      "create table plain (k smallint primary key, d date, n numeric(3,1)); insert into plain values (258, "
      "'2024-02-29', -1.5)");
  const std::string record = from_hex("0102 F2F0F2F460F0F260F2F9 015D");
  EXPECT_EQ(transfer("export", "plain").output, record);
  rows("delete from plain");
  transfer("import", "plain", record);
  EXPECT_EQ(rows("table plain"), "258,2024-02-29,-1.5\n");
}

TEST_F(FixedRecords, PaddingAndSignsComeBackAsTheyWere) {
  //                                 009    "N"       +1 (F) +30  1    "ab" 0.5
  const std::string low = from_hex("F0F0F9 D5000000 00100F F3C0 0001 8182 40800000");
  const std::string wide = from_hex("F0F0F9 B1000000 00100C F3C0 0001 8182 40800000");
  for (const std::string& record : {low, wide}) {
    rows("delete from part");
    transfer("import", "part", record);
    EXPECT_EQ(to_hex(transfer("export", "part").output), to_hex(record));
  }
}

TEST_F(FixedRecords, DescriptorWordsAreRefused) {
  const std::string record = from_hex("00180000") + nut;
  const std::string five = record + record + record + record + record;  // As long as six without.
  for (const std::string& file : {five, from_hex("007C0000") + five, from_hex("00140000") + nut})
    EXPECT_THAT(transfer("import", "part", file).errors, HasSubstr("descriptor word"));
  EXPECT_EQ(rows("select count(*) from part"), "0\n");
}

/// A record in a set of every order. All members of its sorted sets have one key.
class SetOrders : public FixedRecords {
 protected:
  SetOrders() {
    std::string ddl =
        "ADD SCHEMA QUEUES. ADD RECORD DESK LOCATION MODE CALC USING DESK-NO DUPLICATES NOT ALLOWED. 02 DESK-NO PIC "
        "9.\n"
        "ADD RECORD TICKET LOCATION MODE VIA IN-LAST. 02 TICKET-NO PIC 9. 02 GRADE PIC X.\n";
    for (const std::string order : {"FIRST", "LAST", "NEXT", "PRIOR"})
      ddl += "ADD SET IN-" + order + " ORDER " + order + " OWNER DESK MEMBER TICKET OPTIONAL MANUAL.\n";
    for (const std::string end : {"FIRST", "LAST"}) {
      ddl += "ADD SET BY-" + end +
             " ORDER SORTED OWNER DESK MEMBER TICKET OPTIONAL MANUAL KEY (GRADE ASCENDING) DUPLICATES " + end + ".\n";
    }
    write("queues.ddl", ddl);
    for (const char* database : {"old", "new"}) {
      EXPECT_EQ(run({"run", database, "queues.ddl"}).status, 0);
      rows("insert into desk values (1)", database);
    }
  }

  /// The tickets of each set in turn.
  std::string walk(const std::string& database) const {
    std::string program = "READY. MOVE 1 TO DESK-NO.";
    for (const std::string set : {"IN-FIRST", "IN-LAST", "IN-NEXT", "IN-PRIOR", "BY-FIRST", "BY-LAST"}) {
      program += " FIND ANY DESK. PERFORM UNTIL DB-STATUS NOT = 0 FETCH NEXT WITHIN " + set +
                 " NOT AT END DISPLAY TICKET-NO END-FETCH END-PERFORM. DISPLAY '/'.";
    }
    std::string shown = run({"codasyl", database, program + " FINISH."}).output;
    std::erase(shown, '\n');
    return shown;
  }
};

TEST_F(SetOrders, ImportKeepsTheOrderOfTheFile) {
  // The duplicate in the second file has it loaded in parts.
  rows("alter table ticket add unique (ticket_no)", "old");
  const Words options{"--set-keys", "--encoding", "ascii", "--rejects", "bad"};
  transfer("import", "ticket", "7A1111113A111111", options, "old");
  transfer("import", "ticket", "5A1111117A1111112A111111", options, "old");
  write("more.csv",
        "ticket_no,grade,in_first,in_last,in_next,in_prior,by_first,by_last\n9,A,1,1,1,1,1,1\n1,A,1,1,1,1,1,1\n");
  run({"import", "old", "ticket", "more.csv"});
  EXPECT_EQ(walk("old"), "735291/735291/735291/735291/735291/735291/");
}

TEST_F(SetOrders, ExportAndImportKeepTheOrderOfEachSet) {
  rows(
      "insert into ticket (ticket_no, grade, in_first) values (1, 'A', 1), (2, 'A', 1), (3, 'A', 1), (4, 'A', null);"
      "update ticket set in_last = 1 where ticket_no = 4; update ticket set in_last = 1 where ticket_no = 3;"
      "update ticket set by_first = 1 where ticket_no = 2; update ticket set by_first = 1 where ticket_no = 4",
      "old");
  ASSERT_EQ(walk("old"), "321/43///42//");
  const Result exported = transfer("export", "ticket", "", {"--set-keys"}, "old");
  EXPECT_THAT(exported.errors, ::testing::Not(HasSubstr("order")));
  transfer("import", "ticket", exported.output, {"--set-keys"}, "new");
  EXPECT_EQ(walk("new"), walk("old"));

  rows("delete from ticket", "new");
  run({"export", "old", "ticket", "tickets.csv"});
  run({"import", "new", "ticket", "tickets.csv"});
  EXPECT_EQ(walk("new"), walk("old"));
}

TEST_F(SetOrders, OfContraryOrdersExportKeepsThatOfTheViaSet) {
  rows("insert into ticket (ticket_no, grade, in_first, in_last) values (1, 'A', 1, 1), (2, 'A', 1, 1)", "old");
  const Result exported = transfer("export", "ticket", "", {"--set-keys"}, "old");
  EXPECT_THAT(exported.errors, HasSubstr("the order of set \"in_first\""));
  transfer("import", "ticket", exported.output, {"--set-keys"}, "new");
  EXPECT_EQ(walk("new"), "12/12/////");
}

TEST(CodePages, PairEveryByte) {
  for (const char* name : {"37", "IBM500", "IBM1140", "windows-1252"}) {
    const codasyl::CodePage page(name);
    for (int byte = 0; byte < 256; ++byte)
      ASSERT_EQ(page.to_file(page.to_program(static_cast<char>(byte))), static_cast<char>(byte)) << name;
  }
  for (const char* name : {"UTF-16", "no such"}) EXPECT_NE(state_of([&] { codasyl::CodePage{name}; }), "none");
}

}  // namespace
}  // namespace preci::testing
