// Power cuts, failing writes and damaged files.

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::AnyOf;
using ::testing::HasSubstr;

const core::Options cramped{
    .pool_bytes = 7 * storage::block_bytes, .work_memory_bytes = 16'000, .checkpoint_log_bytes = 8000};

/// Each is one transaction, of the kind that its first word names.
const std::vector<std::pair<std::string, std::string>> workload{
    {"sql",
     "begin; create table a (k int primary key, v text); create table b (k int, a int references a on delete cascade); "
     "commit"},
    {"sql",
     "insert into a select 10 * x.column1 + y.column1, 'a text of some length' from (values (1), (5), (3), (7), (2), "
     "(9), (4)) x, "
     "(values (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) y"},
    {"sql", "insert into b select x.k * y.k, x.k from a x, a y where y.k < 16"},
    {"sql",
     "begin; delete from a where k < 30; alter table b add note text default 'x'; update b set k = -k; rollback"},
    {"storage", "AREA SECTION\nREL A OWN 2 2\nSURROGATE SECTION\nA 2 4 2\nPINDEX SECTION\nB B-TREE"},
    {"sql", "begin; create index on b (k); update a set v = v || v || v; delete from a where k % 3 = 0; commit"},
    {"sql", "drop table b"},
};

std::string state(TestDatabase& db) {
  return db.show("schema") + db.show("storage") + db.attempt("sql", "select * from a order by 1") +
         db.attempt("sql", "select * from b order by 1, 2");
}

/// The state before the workload, and after each of its transactions.
const std::vector<std::string>& expected_states() {
  static const std::vector<std::string> states = [] {
    TestDatabase db;
    std::vector<std::string> all{state(db)};
    for (const auto& [kind, text] : workload) {
      db.run(kind, text);
      all.push_back(state(db));
    }
    return all;
  }();
  return states;
}

/// Returns how many transactions were acknowledged before the first failure.
std::size_t run_workload(TestDatabase& db) {
  std::size_t done = 0;
  while (done < workload.size() && state_of([&] { db.run(workload[done].first, workload[done].second); }) == "none")
    ++done;
  db.close();
  return done;
}

/// Fails each change to the disk in turn. The transaction that met the failure may be there or not, but never in part.
void sweep(std::optional<SqlState> error) {
  std::mt19937_64 random(1);
  for (std::uint64_t point = 0;; ++point) {
    TestDatabase db(cramped);
    db.disk.fail_change(db.disk.changes() + point, error);
    const std::size_t done = run_workload(db);
    if (!db.disk.has_failed()) {
      EXPECT_GT(point, 200U);
      return;
    }
    db.disk.restart(random);
    // The restart is itself cut short.
    db.disk.fail_change(db.disk.changes() + random() % 30, std::nullopt);
    state_of([&] { db.open(); });
    db.close();
    db.disk.restart(random);

    db.open();
    const auto& states = expected_states();
    ASSERT_THAT(state(db), AnyOf(states[done], states[std::min(done + 1, workload.size())])) << "at change " << point;
    ASSERT_EQ(db.faults(), "") << "at change " << point;
  }
}

TEST(Failures, APowerCutAtAnyPointLosesNoCommit) {
  sweep(std::nullopt);
}
TEST(Failures, AFullDiskAtAnyPointLosesNoCommit) {
  sweep(sqlstate::disk_full);
}

TEST(Failures, APowerCutWhileADatabaseIsBeingMadeLeavesAFolderThatCanBeUsed) {
  std::mt19937_64 random(1);
  for (std::uint64_t point = 0; point < 100; ++point) {
    MemoryFileSystem disk;
    const core::Options options{.if_missing = storage::IfMissing::create, .files = &disk};
    disk.fail_change(point % 20, std::nullopt);
    state_of([&] { core::Database("db", options); });
    disk.restart(random);
    EXPECT_EQ(state_of([&] { core::Database("db", options); }), "none") << point;
  }
}

TEST(Failures, AfterAFailedSyncNothingMoreIsWrittenUntilReopening) {
  TestDatabase db;
  db.sql("create table t (k int)");
  db.disk.fail_change(db.disk.changes() + 1, sqlstate::io_error);
  EXPECT_THAT(db.attempt("sql", "insert into t values (1)"), HasSubstr("58030"));
  const std::uint64_t changes = db.disk.changes();
  EXPECT_THAT(db.attempt("sql", "insert into t values (2)"), HasSubstr("stopped after a failure"));
  db.close();
  EXPECT_EQ(db.disk.changes(), changes);
  db.open();
  EXPECT_EQ(db.sql("select count(*) from t where k = 2"), "count\n0\n");
}

TEST(Damage, AFlippedByteIsHarmlessOrReportedAndNeverGivesAWrongAnswer) {
  TestDatabase db;
  db.load_examples({"club.schema", "club.sql"});
  const std::string answer = db.sql(example("question.sql"));
  db.close();
  std::size_t reported = 0;
  for (const std::string& name : db.disk.list("db")) {
    std::string& bytes = db.disk.contents("db/" + name);
    for (std::size_t at = 0; at < bytes.size(); at += 1 + bytes.size() / 40) {
      bytes[at] ^= 0x10;
      const std::string before = bytes;
      try {
        db.open();
        ASSERT_EQ(db.sql(example("question.sql")), answer) << name << " at " << at;
      } catch (const Error& error) {
        ASSERT_THAT(error.report(), AllOf(HasSubstr("XX001"), HasSubstr(name)));
        ++reported;
      }
      db.close();
      if (bytes == before) bytes[at] ^= 0x10;  // Unless it was a root record, which opening mends.
    }
  }
  EXPECT_GT(reported, 40U);
}

TEST(Damage, AWriteThatMeetsADamagedPageLosesNothing) {
  TestDatabase db;
  db.sql("create table t (k int primary key, v text); create index on t (v)");
  db.run("storage", "KEY SECTION\nSKEY T ASC V\nAREA SECTION\nSKEY T INDEXES");
  db.sql("insert into t values (1, 'kept')");
  db.close();
  std::string& index_file = db.disk.contents("db/area.2");
  index_file.back() ^= 1;
  db.open();
  EXPECT_THAT(db.attempt("sql", "insert into t values (2, 'lost')"), HasSubstr("page 1 of \"db/area.2\" is damaged"));
  db.open();
  EXPECT_THAT(db.faults(), HasSubstr("index \"t_v_idx\""));
  db.sql("drop index t_v_idx");
  EXPECT_EQ(db.sql("select * from t"), "k,v\n1,kept\n");
  EXPECT_EQ(db.faults(), "");
}

}  // namespace
}  // namespace preci::testing
