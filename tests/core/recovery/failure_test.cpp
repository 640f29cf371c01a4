// Failing writes and damaged files. crash_test.cpp sweeps whole workloads.

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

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

TEST(Failures, ACommitThatIsSeenAfterAFailedSyncIsDurable) {
  TestDatabase db;
  db.sql("create table t (k int)");
  db.disk.fail_change(db.disk.changes() + 1, sqlstate::io_error);
  EXPECT_THAT(db.attempt("sql", "insert into t values (1)"), HasSubstr("58030"));
  db.open();
  ASSERT_EQ(db.sql("select k from t"), "k\n1\n");
  db.disk.fail_change(db.disk.changes(), std::nullopt);
  db.close();
  std::mt19937_64 random(1);
  db.disk.restart(random);
  db.open();
  EXPECT_EQ(db.sql("select k from t"), "k\n1\n");
}

TEST(Failures, AKilledDatabaseOpensOnADiskThatHasNoRoomForANewFile) {
  TestDatabase db;
  db.sql("create table t (k int); insert into t values (1)");
  std::mt19937_64 random(1);
  const auto disk = db.disk.after_power_cut(random);
  disk->before_change = [](const std::string& path, bool) {
    if (path == "db/log.new") throw Error(sqlstate::disk_full, "no room");
  };
  core::Database database("db", {.has_checkpoint_thread = false, .files = disk.get()});
  EXPECT_EQ(User(database).run("select k from t"), "k\n1\n");
}

TEST(Failures, ACheckpointThatFailsAnywhereLeavesBothRootRecordsFitForLaterPowerCuts) {
  std::mt19937_64 random(1);
  for (std::uint64_t failing = 0;; ++failing) {
    TestDatabase db;
    db.sql("create table t (k int, n int); insert into t values (1, 0); checkpoint; update t set k = 2");
    db.disk.fail_change(db.disk.changes() + failing, sqlstate::io_error);
    if (db.attempt("sql", "checkpoint").empty()) break;
    db.open();
    std::vector<std::unique_ptr<MemoryFileSystem>> cuts;
    db.disk.before_change = [&](const std::string& path, bool is_sync) {
      for (int i = 0; i < 6 && is_sync && path == "db/root"; ++i) cuts.push_back(db.disk.after_power_cut(random));
    };
    db.sql("update t set n = 1; checkpoint");
    db.disk.before_change = nullptr;
    for (const auto& disk : cuts) {
      core::Database database("db", {.has_checkpoint_thread = false, .files = disk.get()});
      ASSERT_EQ(User(database).run("select * from t"), "k,n\n2,1\n") << failing;
    }
  }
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
