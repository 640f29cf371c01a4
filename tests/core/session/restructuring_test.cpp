#include <gmock/gmock.h>

#include "core/admin/storage_report.h"
#include "tests/support/random_storage.h"
#include "tests/support/sampling.h"
#include "tests/support/variations.h"

namespace preci::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using Lines = std::vector<std::string>;

Lines restructure(TestDatabase& db, std::string storage, bool dry_run = false) {
  return db.connect().restructure({SourceText("test", std::move(storage)), {}, dry_run});
}

std::vector<core::Surrogate> surrogates_of(TestDatabase& db, const std::string& relation) {
  core::Session session(db.database());
  std::vector<core::Surrogate> all;
  session.statement([&] {
    const schema::RelationId id = session.dictionary()->global.relation(Name{relation}).id;
    for (auto at = session.step(id, {}, Direction::forward); at; at = session.step(id, at, Direction::forward))
      all.push_back(*at);
  });
  return all;
}

/// The contents of the area files in a folder, by path.
std::map<std::string, std::string> areas_in(TestDatabase& db, const std::string& folder = "db") {
  std::map<std::string, std::string> areas;
  for (const std::string& name : db.disk.list(folder)) {
    if (const std::string path = fmt::format("{}/{}", folder, name); name.starts_with("area"))
      areas[path] = db.disk.contents(path);
  }
  return areas;
}

std::size_t bytes_in_areas(TestDatabase& db) {
  std::size_t bytes = 0;
  for (const auto& [path, contents] : areas_in(db)) bytes += contents.size();
  return bytes;
}

class Restructuring : public ::testing::Test {
 protected:
  Restructuring() {
    db.sql(
        "create table t (k int primary key, kind text, note text, n int); "
        "insert into t select i, 'kind number ' || i % 3, repeat('ab', 40) || repeat(' ', 30) || i, i % 100 from "
        "generate_series(1, 4000) i");
    db.database().checkpoint();
    contents = db.sql("select * from t order by k");
  }

  void expect_whole() {
    db.open();
    EXPECT_TRUE(db.sql("select k, kind, note, n from t order by k") == contents);
    EXPECT_EQ(db.faults(), "");
  }

  core::StorageFigures figures() {
    core::Session session(db.database());
    core::StorageFigures result;
    session.statement(
        [&] { result = core::measure(session.schema_version(), session.schema_version().tables().begin()->second); });
    return result;
  }

  TestDatabase db;
  std::string contents;
};

TEST_F(Restructuring, ChangingAnIndexNeitherReadsNorWritesDataPages) {
  const std::string apart = "AREA SECTION\nREL T DATA\n";
  restructure(db, apart);
  const auto before = areas_in(db);
  const auto data = std::ranges::max_element(before, {}, [](const auto& area) { return area.second.size(); });
  db.open();
  std::ranges::fill(db.disk.contents(data->first), 'x');
  EXPECT_THAT(restructure(db, apart + "PINDEX SECTION\nT B-TREE"), ElementsAre("build the primary index of \"t\""));
  EXPECT_EQ(db.disk.contents(data->first), std::string(data->second.size(), 'x'));
  db.disk.contents(data->first) = data->second;
  expect_whole();
}

TEST_F(Restructuring, ChangingThePageSizeKeepsSurrogatesAndIndexes) {
  for (const std::string file : {"HASHED", "ORDERED", "UNORDERED"}) {
    const std::string storage = fmt::format("FILE SECTION\nT {}\nAREA SECTION\nREL T DATA DEF ", file);
    restructure(db, storage + "2");
    db.sql("update t set note = note where k % 7 = 0");
    const auto before = surrogates_of(db, "t");
    for (const char* unit : {"16", "1"}) {
      EXPECT_THAT(restructure(db, storage + unit), ElementsAre(HasSubstr("keep their surrogates")));
      EXPECT_TRUE(surrogates_of(db, "t") == before);
      expect_whole();
    }
  }
}

TEST_F(Restructuring, SurrogatesAreReorganisedOnRequest) {
  const core::Surrogate before = surrogates_of(db, "t").front();
  EXPECT_THAT(db.connect().restructure({.reorganised = {"T"}}),
              ElementsAre(HasSubstr("4000 records get new surrogates"), HasSubstr("primary index")));
  EXPECT_NE(surrogates_of(db, "t").front().epoch, before.epoch);
  EXPECT_EQ(state_of([&] { db.connect().restructure({.reorganised = {"missing"}}); }), "42P01");
  expect_whole();
}

TEST_F(Restructuring, ADryRunGivesTheStepsAndTheSpaceAndWritesNothing) {
  const std::string storage = "KEY SECTION\nSKEY T ASC N\nFILE SECTION\nT ORDERED";
  const std::uint64_t changes = db.disk.changes();
  Lines planned = restructure(db, storage, true);
  EXPECT_EQ(db.disk.changes(), changes);
  const double estimate = std::stod(planned.back().substr(planned.back().find("about") + 6)) * 1024;
  EXPECT_THAT(planned.back(), HasSubstr("KiB for the new"));
  planned.pop_back();
  EXPECT_EQ(restructure(db, storage), planned);
  EXPECT_NEAR(estimate / static_cast<double>(figures().bytes), 1.2, 0.3);
}

TEST_F(Restructuring, ADryRunCountsReservedSpaceAndMissesNoFolder) {
  EXPECT_THAT(restructure(db, "AREA SECTION\nREL T A 2000 16", true).back(), HasSubstr("about 125.0 MiB"));
  EXPECT_THAT(restructure(db, "SURROGATE SECTION\nT DEF DEF DEF DEF DEF DEF 20000", true).back(),
              HasSubstr("about 78."));
  EXPECT_EQ(state_of([&] { restructure(db, "AREA SECTION\nREL T A\nFOLDER A '/none'", true); }), "58P01");
}

TEST_F(Restructuring, PartitionsDoNotKeepAColumnFromChangingItsType) {
  restructure(db, "TRANSFORM SECTION\nT PARTITION RANGE N 9 10");
  db.sql("alter table t alter n type numeric(12, 2)");
  EXPECT_THAT(db.show("storage"), HasSubstr("RANGE N '9.00' '10.00'"));
  db.sql("alter table t alter n type text using n::int");
  EXPECT_THAT(db.show("storage"), HasSubstr("HASH N 3"));
  expect_whole();
}

TEST_F(Restructuring, EachTransformationChangesTheBytesOnDisk) {
  db.connect().restructure({.reorganised = {"ALL"}});
  const core::StorageFigures plain = figures();
  EXPECT_LE(plain.wastage, 0.15);
  EXPECT_EQ(plain.accesses_per_lookup, 1);
  const auto bytes_with = [&](std::string_view transformation) {
    restructure(db, fmt::format("TRANSFORM SECTION\nT {}", transformation));
    expect_whole();
    return figures().bytes;
  };
  for (const char* shrinking : {"SUPPRESS", "LZ4", "ZSTD", "EXTRACT KIND"})
    EXPECT_LT(bytes_with(shrinking), plain.bytes * 19 / 20) << shrinking;
  for (const char* growing : {"FLAG", "TAG", "COLLECT", "CONVERT", "DIVIDE 40"})
    EXPECT_GT(bytes_with(growing), plain.bytes) << growing;
}

TEST_F(Restructuring, ScansPassOverPartitionsAndColumnsThatTheyDoNotNeed) {
  const auto pages_for = [&](std::string_view transformation, const std::string& query) {
    restructure(db, fmt::format("TRANSFORM SECTION\nT {}", transformation));
    db.sql(query);
    const storage::PageTally tally;
    EXPECT_EQ(db.sql(query), "count\n40\n");
    return tally.pages();
  };
  const std::uint64_t whole = pages_for("TAG", "select count(*) from t where n = 5");
  EXPECT_LT(pages_for("PARTITION RANGE N 10 20 90", "select count(*) from t where n > 98") * 5, whole);
  EXPECT_LT(pages_for("PARTITION HASH N 16", "select count(*) from t where n = 5") * 5, whole);
  EXPECT_LT(pages_for("SEGMENT KIND NOTE", "select count(*) from t where n = 5") * 5, whole);
  EXPECT_LT(pages_for("TRANSPOSE", "select count(*) from t where n = 5") * 5, whole);
}

TEST_F(Restructuring, FreedSpaceIsGivenBack) {
  const std::size_t before = bytes_in_areas(db);
  restructure(db, "TRANSFORM SECTION\nT ZSTD");
  EXPECT_LT(bytes_in_areas(db), before * 2 / 3);
  expect_whole();
}

TEST_F(Restructuring, AFullDiskLeavesTheOldLayoutWhole) {
  const std::string before = db.show("storage");
  db.disk.fail_change(db.disk.changes() + 20, sqlstate::disk_full);
  EXPECT_EQ(state_of([&] { restructure(db, "TRANSFORM SECTION\nT TRANSPOSE"); }), "53100");
  EXPECT_EQ(db.show("storage"), before);
  db.sql("update t set n = n");
  expect_whole();
}

TEST_F(Restructuring, AnAreaMayBeInAnotherFolder) {
  EXPECT_THAT(db.attempt("storage", "AREA SECTION\nREL T FAR\nFOLDER FAR '/far'"), HasSubstr("\"/far\""));
  db.disk.make_folder("/far");
  restructure(db, "AREA SECTION\nREL T FAR\nFOLDER FAR '/far'");
  const std::string derivation = db.connect().show("derivation", "t");
  const std::size_t start = derivation.find("/far/");
  ASSERT_NE(start, derivation.npos) << derivation;
  const std::string path = derivation.substr(start, derivation.find('\n', start) - start);
  EXPECT_GT(db.disk.contents(path).size(), 400'000U);
  expect_whole();
  restructure(db, "RECORD SECTION\nCOPY ALL");
  EXPECT_EQ(db.disk.kind(path), storage::PathKind::missing);
  expect_whole();
}

TEST_F(Restructuring, AddingAnAttributeTouchesNoRecord) {
  const auto before = surrogates_of(db, "t");
  const storage::PageTally tally;
  db.run("schema",
         "REL T\nEID K INTEGER\nATT KIND TEXT\nATT NOTE TEXT\nATT N INTEGER\nATT EXTRA DATE\nATT MORE INTE 2 NOT NULL "
         "DEFAULT '7'");
  EXPECT_EQ(tally.pages(), 0U);
  EXPECT_TRUE(surrogates_of(db, "t") == before);
  db.sql("update t set extra = '2020-02-02', more = 8 where k = 2");
  expect_whole();
  EXPECT_EQ(db.sql("select k, extra, more from t where k < 3 order by k"), "k,extra,more\n1,,7\n2,2020-02-02,8\n");
  EXPECT_THAT(db.attempt("sql", "alter table t add needed int not null"), StartsWith("error 23502"));
}

TEST(Architectures, EachGivesTheSampleQuestionsTheSameAnswers) {
  TestDatabase db;
  db.load_examples({"club.schema", "office.subschema", "logbook.subschema", "club.sql"});
  const auto answers = [&] {
    std::string all = db.run("sql", example("question.sql")) + db.run("ra", example("question.ra")) +
                      db.run("dml", example("question.dml"));
    std::multiset<std::string> lines;
    std::istringstream text(all);
    for (std::string line; std::getline(text, line);) lines.insert(line);
    return lines;
  };
  const auto expected = answers();
  std::set<std::string> derivations;
  for (const std::string_view architecture : architectures) {
    restructure(db, example(fmt::format("{}.storage", architecture)));
    EXPECT_EQ(answers(), expected) << architecture;
    EXPECT_EQ(db.faults(), "") << architecture;
    EXPECT_THAT(restructure(db, db.show("storage")), ElementsAre()) << architecture;
    EXPECT_TRUE(derivations.insert(db.connect().show("derivation")).second) << architecture;
  }
}

/// Two databases get the same changes, and one of them is restructured at random between them.
class RestructuringChain : public ::testing::TestWithParam<int> {
 protected:
  static constexpr int owners = 12;

  RestructuringChain() {
    for (TestDatabase* each : {&db, &twin}) {
      each->run("schema",
                "REL BOX\nEID K INTEGER\nATT LABEL CHAR 30\nTIM MADE CRE SYS\n"
                "REL PART\nEID K INTEGER\nATT PILE SET BOX\nATT RANKING SET BOX\nATT WEIGHT DECI 6,2\nATT NOTE "
                "TEXT\nTIM MADE CRE SYS\n"
                "TIM AMENDED UPD SYS\nORDER PILE FIRST\nORDER RANKING SORTED WEIGHT DESC DUPLICATES LAST");
      each->sql(fmt::format(
          "create index on part (weight); insert into box select i, 'box' from generate_series(0, {}) i", owners - 1));
    }
  }

  std::string change() {
    const auto key = random() % 400;
    const auto owner = [&] { return random() % 8 == 0 ? "null" : std::to_string(random() % owners); };
    const std::string note = fmt::format("repeat('{}', {})", random() % 100, random() % 20 == 0 ? 3000 : random() % 20);
    switch (random() % 6) {
      case 0: return fmt::format("delete from part where k = {}", key);
      case 1: return fmt::format("update part set pile = {}, note = {} where k = {}", owner(), note, key);
      case 2: return fmt::format("update part set weight = {}, k = k + 400 where k = {}", random() % 5, key);
      default:
        return fmt::format("insert into part (k, pile, ranking, weight, note) values ({}, {}, {}, {}, {})", key,
                           owner(), owner(), random() % 5, note);
    }
  }

  /// The members of every occurrence, in order.
  static std::string set_orders(TestDatabase& of) {
    core::Session session(of.database());
    std::string orders;
    session.statement([&] {
      for (const auto& [id, set] : session.dictionary()->global.sets) {
        for (std::int64_t owner = 0; owner < owners; ++owner, orders += '\n') {
          Row row;
          for (auto at = session.step(id, {Value(owner)}, nullptr, Direction::forward);
               at && session.fetch(at->record, row);
               at = session.step(id, {Value(owner)}, &at->order, Direction::forward))
            orders += fmt::format("{} ", row.front().integer());
        }
      }
    });
    return orders;
  }

  TestDatabase db{{.pool_bytes = 16 * storage::block_bytes, .work_memory_bytes = 8000}};
  TestDatabase twin;
  std::mt19937_64 random{static_cast<std::uint64_t>(GetParam())};
};

TEST_P(RestructuringChain, KeepsEveryRecordSetOrderAndTimeAttribute) {
  const std::string everything = "select * from box order by k; select * from part order by k";
  const std::string timeless = "select k, pile, ranking, weight, note from part order by k";
  for (int round = 0; round < 25; ++round) {
    for (int left = 40; left > 0; --left) {
      const std::string statement = change();
      ASSERT_EQ(db.attempt("sql", statement), twin.attempt("sql", statement)) << statement;
    }
    const std::string before = db.sql(everything);
    const std::string storage = random_storage(*db.connect().session().dictionary(), random());
    SCOPED_TRACE(storage);
    restructure(db, storage);
    if (round % 4 == 0) db.open();
    ASSERT_TRUE(db.sql(everything) == before);
    ASSERT_TRUE(db.sql(timeless) == twin.sql(timeless));
    ASSERT_EQ(set_orders(db), set_orders(twin));
    ASSERT_EQ(db.faults(), "");
  }
  EXPECT_GT(set_orders(db).size(), 1000U);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RestructuringChain, ::testing::Range(1, 5, sampling_stride));

}  // namespace
}  // namespace preci::testing
