// The four rules of data independence, from section 7 of the PRECI paper.

#include <gmock/gmock.h>

#include "tests/support/variations.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class Independence : public ::testing::Test {
 protected:
  Independence() {
    db.load_examples({"club.schema", "systemr.storage", "office.subschema", "logbook.subschema", "club.sql"});
    answer = ask();
  }

  std::string ask() { return db.attempt("dml", example("question.dml")); }
  schema::Dictionary dictionary() { return *db.connect().session().dictionary(); }

  static std::string edited(std::string text, std::string_view old, std::string_view replacement) {
    return text.replace(text.find(old), old.size(), replacement);
  }

  TestDatabase db;
  std::string answer;
};

TEST_F(Independence, ASubschemaChangesWithoutTheGlobalOrTheStorageSchema) {
  const schema::Dictionary before = dictionary();
  const std::string files = db.connect().show("derivation");
  db.run("subschema", edited(example("office.subschema"), "ATT   DUTY", ""));
  EXPECT_THAT(db.attempt("sql", "select duty from crew", "office"), StartsWith("error 42703"));
  EXPECT_EQ(serialize(dictionary().global, dictionary().storage), serialize(before.global, before.storage));
  EXPECT_EQ(db.connect().show("derivation"), files);
}

TEST_F(Independence, ASubschemasAccessPathsWorkWhetherOrNotStorageHasThem) {
  db.run("subschema", R"(TITLE DIVISION. SS LOOKUP WITHIN CLUB. STRUCTURE DIVISION.
      RECORD SECTION. 01 TRIP KEY BY-MILES IS MILES.)");
  const std::string program =
      "INVOKE LOOKUP. READY. MOVE 29 TO MILES. FETCH ANY TRIP USING BY-MILES. DISPLAY VESSEL. FINISH.";
  for (const char* storage : {"RECORD SECTION\nCOPY ALL", "KEY SECTION\nSKEY TRIP ASC MILES"}) {
    db.run("storage", storage);
    EXPECT_EQ(db.attempt("dml", program), "P202\n");
  }
}

TEST_F(Independence, TheStorageSchemaChangesWithoutTheOthersOrAnyPreparedStatement) {
  const schema::Dictionary before = dictionary();
  User user(db.database());
  user.run("prepare longest as select max(miles) from trip where harbour = 'Gull Island'");
  for (const std::string_view architecture : architectures) {
    db.load_examples({fmt::format("{}.storage", architecture)});
    EXPECT_EQ(ask(), answer);
    EXPECT_EQ(user.number("execute longest"), 31);
    EXPECT_EQ(serialize(dictionary().global, dictionary().subschemas), serialize(before.global, before.subschemas));
  }
}

TEST_F(Independence, AdditionsToTheGlobalSchemaDisturbNothingAndReadAsNull) {
  const std::string subschemas = serialize(dictionary().subschemas);
  db.run("schema", edited(example("club.schema"), "REL  TRIP",
                          "ATT BERTH SET BERTH\nATT COLOUR CHAR 9\nREL BERTH\nEID BNO INTE 2\nREL TRIP"));
  EXPECT_EQ(ask(), answer);
  EXPECT_EQ(serialize(dictionary().subschemas), subschemas);
  EXPECT_EQ(db.sql("select count(*), count(colour) + count(berth) as known from boat"), "count,known\n3,0\n");
  EXPECT_EQ(db.faults(), "");
}

TEST_F(Independence, ADeletionDisablesJustWhatUsesItAndLosesDataOnlyIfToldTo) {
  const std::string without_harbour = edited(example("club.schema"), "ATT  HARBOUR   CHAR  12", "");
  EXPECT_EQ(db.attempt("schema", without_harbour),
            "error 55000: the changed schema would lose 4 values of \"harbour\" in \"trip\"\n");
  EXPECT_EQ(ask(), answer);
  api::Connection administrator = db.connect();
  administrator.allow_data_loss();
  administrator.define(".schema", {"test", without_harbour});
  EXPECT_THAT(db.take_text(), HasSubstr("subschema \"logbook\" uses"));
  EXPECT_THAT(ask(), HasSubstr("is disabled"));
  EXPECT_EQ(db.run("sql", "select count(*) from c", "office"), "count\n9\n");
  EXPECT_EQ(db.faults(), "");
}

TEST_F(Independence, EveryKindOfLossNeedsTheFlag) {
  const std::string schema = example("club.schema");
  EXPECT_THAT(db.attempt("schema", schema.substr(0, schema.find("REL  CREW"))),
              HasSubstr("would lose the 9 records of \"crew\""));
  EXPECT_THAT(db.attempt("schema", edited(schema, "DECI  4,1", "DECI 4,0")),
              HasSubstr("would lose part of 3 values of \"metres\""));
  EXPECT_THAT(db.attempt("schema", edited(schema, "TITLE     CHAR  12", "TITLE CHAR 5")), StartsWith("error 22001"));
  db.sql("update boat set metres = null");
  EXPECT_THAT(db.attempt("schema", edited(schema, "ATT  METRES    DECI  4,1", "")),
              HasSubstr("dropped attribute \"metres\""));
}

}  // namespace
}  // namespace preci::testing
