// What definitions mean after a crash, and in the dumps of earlier releases.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

TEST(Definitions, AChangeOfTypeThatUsedTheTimeZoneSurvivesACrash) {
  TestDatabase db;
  db.sql(
      "create table t (a timestamp, b timestamptz); insert into t values ('2020-01-01 09:00', '2020-01-01 20:00+00');"
      "set timezone = 'Asia/Tokyo'; alter table t alter a type timestamptz, alter b type date");
  db.crash();
  EXPECT_EQ(db.sql("select * from t"), "a,b\n2020-01-01 00:00:00+00,2020-01-02\n");
}

TEST(Definitions, ADumpThatSaysNothingOfItsSchemasLeavesThemOpen) {
  TestDatabase db;
  db.sql(
      "create user ann; create schema shop; create schema ann; restore schema '';"
      "create table shop.item (n int); grant read on shop.item to ann");
  db.user = "ann";
  EXPECT_EQ(db.sql("create table ann.own (n int); select count(*) from shop.item"), "count\n0\n");
  EXPECT_EQ(state_of([&] { db.sql("create table shop.other (n int)"); }), "42501");
}

TEST(Definitions, CurrentSchemasAreOnlyThoseThatTheUserMayUse) {
  TestDatabase db;
  db.sql("create user ann; create schema shut; revoke usage on schema shut from public");
  db.user = "ann";
  EXPECT_THAT(db.sql("set search_path = shut, public; select current_schemas(false)"),
              ::testing::EndsWith("\n{public}\n"));
}

}  // namespace
}  // namespace preci::testing
