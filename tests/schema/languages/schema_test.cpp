// Schemas print as they read, are refused at the right place, and each column of a storage schema has its effect.

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

void expect_to_read_back(TestDatabase& db, std::initializer_list<std::string_view> subschemas) {
  TestDatabase copy;
  for (TestDatabase* target : {&copy, &db}) {
    const std::string schema = db.show("schema");
    const std::string storage = db.show("storage");
    target->run("schema", schema);
    target->run("storage", storage);
    EXPECT_EQ(target->show("schema"), schema);
    EXPECT_EQ(target->show("storage"), storage);
    for (const std::string_view name : subschemas) {
      const std::string subschema = db.show(name);
      target->run("subschema", subschema);
      EXPECT_EQ(target->show(name), subschema);
    }
  }
}

TEST(Show, PrintsTheExamplesSoThatTheyReadBack) {
  for (const std::string_view storage : {"hashed.storage", "packed.storage"}) {
    TestDatabase db;
    db.load_examples({"club.schema", storage, "office.subschema", "logbook.subschema"});
    expect_to_read_back(db, {"office", "logbook"});
  }
}

TEST(Show, PrintsWhatSqlMadeSoThatItReadsBack) {
  TestDatabase db;
  db.sql(R"(
    create table owner (sys int, "Mixed Case" varchar(40) not null default 'it''s -- "so"
SCH injected', def numeric(7,2) default -1.5, "as" date unique, constraint "the key" primary key (def, sys));
    create table heap (a smallint, b bigint, c real, d double precision, e boolean default true, f text, g timestamp, h numeric, "desc" char);
    create table "to" (owner int, def numeric(7,2), day date references owner ("as") on delete set null on update cascade,
                       pic int primary key references "to", foreign key (owner, def) references owner (sys, def));
    create index on heap ("desc" desc, a); create unique index twice on heap (a, b))");
  db.run("subschema", "SUB R\nREL \"owner\" \"def\"\nPKEY SYS\nPKEY \"def\" DECI 9,2 \"1st\"");
  db.run("subschema",
         "TITLE DIVISION. SS N. STRUCTURE DIVISION. SET SECTION. SD ALL. RECORD SECTION. 01 OWNER. 01 `to`. 01 HEAP. "
         "02 A PIC S9(5) USAGE DISPLAY.");
  expect_to_read_back(db, {"r", "n"});
}

TEST(Subschemas, KeepWorkingWhenTheGlobalSchemaRenamesWhatTheyUse) {
  TestDatabase db;
  db.load_examples({"club.schema", "club.sql", "office.subschema", "logbook.subschema"});
  const std::string answer = db.run("dml", example("question.dml"));
  db.sql(
      "alter table member rename name to surname; alter table member rename to person; alter table trip add wind int");
  EXPECT_EQ(db.run("dml", example("question.dml")), answer);
  EXPECT_EQ(db.run("sql", "select trim(name) from member where mno = 3", "office"), "btrim\nCleat\n");
  db.run("subschema", db.show("logbook"));
  EXPECT_EQ(db.run("dml", example("question.dml")), answer);
}

TEST(Schemas, AreRefusedWithFileLineAndReason) {
  TestDatabase db;
  db.load_examples({"club.schema"});
  const std::tuple<std::string, std::string, std::string> cases[] = {
      {"a.schema", "REL T\nEID K INTE 2\nATT S SET BAOT",
       "a.schema:3:11: error 42P01: relation \"baot\" does not exist"},
      {"a.storage", "AREA SECTION\n\nREL BOAT A 1 3", "a.storage:3:14: error 22023: UNIT must be 1, 2, 4, 8 or 16"},
      {"a.subschema", "SUB S\nREL BOAT\nATT TITLE", "a.subschema:2:5: error 42P16: \"boat\" must include \"sail\""},
      {"a.subschema", "STRUCTURE DIVISION.\nRECORD SECTION.\n01 BOAT.\n 02 SIAL PIC X.",
       "a.subschema:4:5: error 42703"},
      {"a.subschema", "-- note\nSELECT 1", "a.subschema:2:1: error 42601"},
  };
  for (const auto& [file, text, report] : cases) {
    try {
      db.connect().run_file({file, text});
      ADD_FAILURE() << text;
    } catch (const Error& error) {
      EXPECT_THAT(error.report(), HasSubstr(report));
    }
  }
}

class StorageColumns : public ::testing::Test {
 protected:
  /// The keys are squares, so they are not evenly spread.
  StorageColumns() {
    std::string rows = "(0, 'x')";
    for (int i = 1; i < 3000; ++i) rows += fmt::format(", ({}, 'x')", i * i);
    db.sql("create table t (k int primary key, v text); insert into t values " + rows);
  }

  std::string records(const std::string& row) { return shape("SURROGATE SECTION\nT " + row, "the records"); }
  std::string index(const std::string& row) { return shape("PINDEX SECTION\nT " + row, "the primary index"); }

  std::string shape(const std::string& storage, std::string_view label) {
    db.run("storage", storage);
    return db.shape_of(label);
  }

  TestDatabase db;
};

TEST_F(StorageColumns, OfTheSurrogateSectionShapeTheStore) {
  EXPECT_THAT(records("1 20 10 DEF DEF 100"), HasSubstr("(0 overflowed, 0 spilled), 150 home slots of 20"));
  EXPECT_THAT(records("1 20 10 DEF DEF 100"), HasSubstr("0 overflow slots of 10 on 0 pages"));
  EXPECT_THAT(records("1 30 7 DEF DEF 50"), HasSubstr("200 home slots of 30"));
  EXPECT_THAT(records("1 20 10 DEF DEF 100 600 400"), HasSubstr("600 home slots of 20"));
  EXPECT_THAT(records("1 20 10 DEF DEF 100 600 400"), HasSubstr("overflow slots of 10 on 16 pages"));
  EXPECT_THAT(records("1 20 10 DEF LINEAR 100"), AllOf(HasSubstr(" 1 model pieces"), Not(HasSubstr("(0 overflowed"))));
  EXPECT_THAT(records("1 20 10 XXH3 DEF 100"), AllOf(HasSubstr(" 0 model pieces"), HasSubstr("150 home slots")));
  EXPECT_THAT(records("1 DEF DEF DEF DEF DEF 1"), HasSubstr(" 1 home slots"));
}

TEST_F(StorageColumns, ACompactDirectorySavesReadingAnEmptySlot) {
  for (const std::uint64_t option : {1, 2}) {
    records(fmt::format("{} 1 1 XXH3 DEF 10", option));
    core::Session session(db.database());
    db.database().pool().evict_all();
    const std::uint64_t before = db.database().pool().misses();
    session.statement(
        [&] { session.find(session.dictionary()->global.relations.begin()->first, 0, {Value(std::int64_t{2})}); });
    EXPECT_EQ(db.database().pool().misses() - before, 2 - option);
  }
}

TEST_F(StorageColumns, OfThePindexSectionEachChangeTheIndex) {
  std::set<std::string> shapes;
  for (const char* row : {"H-TREE 10 5 DEF DEF 70 4 25", "H-TREE 1 5 DEF DEF 70 4 25", "H-TREE 10 5 DEF NONE 70 4 25",
                          "H-TREE 10 5 DEF DEF 40 4 25", "H-TREE 10 5 DEF DEF 70 60 25", "H-TREE 10 5 DEF DEF 70 4 70",
                          "B-TREE", "B-TREE DEF DEF DEF DEF 40"}) {
    EXPECT_TRUE(shapes.insert(index(row)).second) << row;
  }
}

TEST_F(StorageColumns, OfTheAreaAndRecordSectionsChangeTheFiles) {
  db.run("storage", "AREA SECTION\nREL T ROOMY 500 4");
  db.open();
  EXPECT_EQ(db.disk.contents("db/area.2").size(), 501 * 4 * storage::block_bytes);
  EXPECT_THAT(shape("RECORD SECTION\nREL T\nITEM V 1000", "the records"), HasSubstr("home slots of 4 on"));
  db.open();
  EXPECT_THAT(db.disk.list("db"), ::testing::Not(::testing::Contains("area.2")));
  EXPECT_EQ(db.sql("update t set v = 'longer' where k = 4; select v from t where k = 4"), "v\nlonger\n");
  EXPECT_THAT(shape("RECORD SECTION\nREL T\nITEM V 2", "the records"), HasSubstr(" 1 heap pages"));
}

}  // namespace
}  // namespace preci::testing
