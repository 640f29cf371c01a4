// Usage, and what stats, advise and tracing make of it.

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::EndsWith;
using ::testing::HasSubstr;

class Advice : public ::testing::Test {
 protected:
  Advice() {
    db.sql(
        "create table shop (k int primary key); "
        "create table sale (k int primary key, shop int constraint sales references shop, code int, amount int, note "
        "text); "
        "insert into shop select generate_series(0, 199); "
        "insert into sale select i, i * 7 % 200, i * 11 % 1000, i % 9, repeat('x', 100) from generate_series(1, 3000) "
        "i");
  }

  void repeat(int times, std::string_view form) {
    User user(db.database());
    for (int i = 0; i < times; ++i) user.run(fmt::format(fmt::runtime(form), i + 1));
  }

  std::string statistics(bool resets = false) {
    db.take_text();
    db.connect().report_statistics(resets);
    return db.take_text();
  }

  /// Returns the reasons, after seeing that following them makes the query need fewer pages, and settles the matter.
  std::string follow(const std::string& query, std::uint64_t factor) {
    const auto pages = [&] {
      const std::string answer = db.sql(query);
      const storage::PageTally tally;
      db.sql(query);
      return std::pair(tally.pages(), answer);
    };
    const auto before = pages();
    const std::string advice = db.connect().show("advice");
    db.run("storage", advice);
    const auto after = pages();
    EXPECT_EQ(after.second, before.second);
    EXPECT_LE(after.first * factor, before.first) << advice;
    EXPECT_THAT(db.connect().show("advice"), HasSubstr("calls for no change"));
    return advice.substr(0, advice.find("RECORD SECTION"));
  }

  TestDatabase db;
};

TEST_F(Advice, UsageIsCountedAcrossOpeningsUntilItIsReset) {
  EXPECT_THAT(statistics(true), EndsWith(",3000\n"));
  repeat(5, "select * from sale where k = {}");
  repeat(3, "select sum(amount) + {} from sale");
  db.open();
  repeat(2, "select * from sale where shop = {}");
  repeat(4, "select * from sale where k between {} and 9");
  EXPECT_THAT(statistics(), EndsWith(",5,4,3,2,0,0\n"));
  db.close();
  db.disk.contents("db/usage").back() ^= 1;
  db.open();
  EXPECT_THAT(statistics(), EndsWith(",0,0,0,0,0,0\n"));
}

TEST_F(Advice, WithNoUsageNothingChanges) {
  EXPECT_THAT(db.connect().show("advice"), EndsWith("no change.\n" + db.show("storage")));
}

TEST_F(Advice, SelectiveScansGetAnIndex) {
  repeat(5, "select * from sale where code = {}");
  repeat(5, "select * from sale where code = {} and amount > 2");
  EXPECT_EQ(follow("select k from sale where code = 500 order by k", 10),
            "-- sale: index code, since 7 scans read 21000 records to find 21.\n");
}

TEST_F(Advice, SoDoesAKeyThatProgramsBuildTemporaryIndexesFor) {
  db.run("subschema",
         "TITLE DIVISION. SS TILL WITHIN DB. STRUCTURE DIVISION. RECORD SECTION. 01 SALE KEY BY-CODE IS CODE.");
  db.run("dml", "INVOKE TILL. READY. MOVE 11 TO CODE. FETCH ANY SALE USING BY-CODE. FINISH.");
  EXPECT_THAT(statistics(), EndsWith(",1,3000\n"));
  EXPECT_THAT(db.connect().show("advice"), HasSubstr("sale: index code, since programs"));
}

TEST_F(Advice, NarrowScansGetColumns) {
  repeat(10, "select sum(amount) + {} from sale");
  EXPECT_THAT(follow("select sum(amount) from sale", 5), HasSubstr("sale: TRANSPOSE it"));
}

TEST_F(Advice, AmongLookupsTheyGetOneSegment) {
  repeat(10, "select sum(amount) + {} from sale");
  repeat(1000, "select * from sale where k = {}");
  EXPECT_THAT(follow("select sum(amount) from sale", 4), HasSubstr("sale: keep shop, code, note in a SEGMENT apart"));
}

TEST_F(Advice, SetWalksBringMembersTogether) {
  repeat(100, "select note from sale where shop = {}");
  EXPECT_THAT(follow("select sum(amount) from sale where shop = 150", 3), HasSubstr("sale: place records VIA sales"));
}

TEST_F(Advice, ASetThatIsSearchedGetsItsList) {
  db.run("storage", "SET SECTION\nALL ALL VALUE");
  repeat(5, "select note from sale where shop = {}");
  EXPECT_THAT(follow("select sum(amount) from sale where shop = 150", 3),
              HasSubstr("sale: keep set sales in a B-TREE"));
}

TEST_F(Advice, LookupsGetHashing) {
  db.run("storage", "FILE SECTION\nALL UNORDERED");
  repeat(1000, "select * from sale where k = {}");
  EXPECT_THAT(follow("select * from sale where k = 2000", 2), HasSubstr("sale: hash records"));
}

TEST_F(Advice, AndRecordsInOnePiece) {
  db.run("storage", "TRANSFORM SECTION\nSALE TRANSPOSE");
  repeat(1000, "select * from sale where k = {}");
  EXPECT_THAT(follow("select * from sale where k = 2000", 4), HasSubstr("sale: keep each record in one piece"));
}

TEST_F(Advice, SlotsThatSpanPagesCallForReorganising) {
  db.connect().restructure({SourceText("test", "AREA SECTION\nREL SALE A DEF 16"), {"sale"}});
  EXPECT_THAT(db.connect().restructure({SourceText("test", "AREA SECTION\nREL SALE A DEF 1")}).front(),
              HasSubstr("span pages"));
  EXPECT_THAT(db.connect().show("advice"), HasSubstr("--reorganise sale"));
  db.connect().restructure({.reorganised = {"sale"}});
  EXPECT_THAT(db.connect().show("advice"), ::testing::Not(HasSubstr("--reorganise")));
}

TEST_F(Advice, OnlyAnIndexThatHasCostAndNotServedIsDropped) {
  db.sql(
      "create index idle on sale (amount); create index busy on sale (code); update sale set note = 'y'; "
      "select * from sale where code = 1; create index young on sale (note)");
  const std::string advice = db.connect().show("advice");
  EXPECT_THAT(advice, HasSubstr("sale: drop index idle"));
  EXPECT_THAT(advice, ContainsRegex("AS +BUSY.*AS +YOUNG"));
}

TEST_F(Advice, ATraceGivesEachCallItsPages) {
  db.connect().restructure({.reorganised = {"sale"}});
  db.open();
  User user(db.database());
  user.connection.trace();
  const std::string said = user.run("select code from sale where k = 7");
  EXPECT_THAT(said, HasSubstr("trace: find sale by sale_pkey: 1 page, 1 not in memory\n"));
  EXPECT_THAT(said, HasSubstr("trace: read sale by sale_pkey: 1 page, 0 not in memory\n"));
  EXPECT_THAT(user.run("delete from sale where k = 7"), HasSubstr("trace: erase sale: "));
}

TEST_F(Advice, AParentPointerLeadsToTheOwnerWithoutItsIndex) {
  db.run("storage", "FILE SECTION\nALL UNORDERED\nSET SECTION\nALL ALL CHAIN PARENT");
  User user(db.database());
  user.connection.trace();
  user.run("set interface = codasyl");
  const std::string said =
      user.run("READY. MOVE 2 TO K OF SALE. FIND ANY SALE. FETCH OWNER WITHIN SALES. DISPLAY K OF SHOP. FINISH.");
  EXPECT_THAT(said, HasSubstr("follow the parent pointer of set sales: 2 pages"));
  EXPECT_THAT(said, ::testing::Not(HasSubstr("find shop")));
  EXPECT_THAT(said, HasSubstr("14\n"));
}

}  // namespace
}  // namespace preci::testing
