// Restart and restore, when records do not lie where they did as the log was written.

#include <gmock/gmock.h>

#include "core/admin/media_recovery.h"
#include "tests/support/other_zstd.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

class Replay : public ::testing::TestWithParam<std::string_view> {
 protected:
  Replay() {
    db.sql("create table t (k int primary key, n int, v text); create index on t (n)");
    db.run("storage", fmt::format("KEY SECTION\nSKEY T ASC N\n{}\nT ZSTD", GetParam()));
    db.sql("alter system set log_archive = 'archive'; " + insertion(0) + "; backup to 'backup'");
    // This builds the relation anew, with no checkpoint after it.
    db.sql("alter table t alter n type bigint");
  }

  static std::string insertion(int first) {
    return fmt::format(
        "insert into t select k, k % 9, repeat(md5(k::text), 2 + k % 3) from generate_series({0}, {0} + 399) k", first);
  }
  static std::string changes(int round) {
    return fmt::format(
        "update t set v = v || 'more', n = n + 1 where k % 7 = {0}; delete from t where k % 11 = {0}; {1}; "
        "update t set k = -k - 1 where k % 13 = {0} and k >= 0",
        round, insertion(1000 * round));
  }

  core::Options options() { return {.has_checkpoint_thread = false, .files = &db.disk}; }
  /// The rows, as a scan and the index give them.
  static std::string contents(core::Database& database) {
    User reader(database);
    return reader.run("select * from t order by k; select k from t where n = 3 order by k");
  }
  std::string restored(const std::string& folder) {
    core::restore({"backup", folder}, options());
    core::Database database(folder, options());
    return User(database).faults() + contents(database);
  }

  TestDatabase db;
};

TEST_P(Replay, AnotherZstdGivesTheSameRecords) {
  db.sql(changes(1));
  db.sql("begin; " + changes(2) + "; savepoint s; " + changes(3) + "; rollback to s; commit");
  const std::string expected = contents(db.database());
  {
    User unfinished(db.database());
    unfinished.run("begin; " + changes(4));
    db.sql("create table other (k int)");
    db.cut_power();
  }
  {
    const OtherZstd upgraded;
    db.crash();
    EXPECT_EQ(db.faults() + contents(db.database()), expected);
    db.sql(changes(5));
  }
  // The log now names records by the surrogates of both libraries.
  const std::string later = contents(db.database());
  db.crash();
  EXPECT_EQ(db.faults() + contents(db.database()), later);
  db.close();
  EXPECT_EQ(restored("same"), later);
  const OtherZstd upgraded;
  EXPECT_EQ(restored("other"), later);
}

TEST_P(Replay, ATransactionInDoubtCanStillBeDecidedEitherWay) {
  const std::string before = contents(db.database());
  db.sql("begin; " + changes(1) + "; prepare transaction 'doubt'");
  const OtherZstd upgraded;
  db.crash();
  EXPECT_EQ(contents(db.database()), before);
  db.open();  // From a checkpoint now, with nothing to repeat.
  EXPECT_EQ(contents(db.database()), before);
  std::mt19937_64 random(1);
  const auto twin = db.disk.after_power_cut(random);
  db.sql("rollback prepared 'doubt'");
  EXPECT_EQ(db.faults() + contents(db.database()), before);

  db.sql(changes(1));
  core::Database committing("db", {.has_checkpoint_thread = false, .files = twin.get()});
  committing.decide("doubt", true);
  EXPECT_EQ(User(committing).faults() + contents(committing), contents(db.database()));
}

TEST_P(Replay, NewHiddenIdentifiersNameTheSameRecords) {
  db.sql("alter table t drop constraint t_pkey; " + changes(1));
  const std::string expected = contents(db.database());
  const OtherZstd upgraded;
  db.crash();
  EXPECT_EQ(db.faults() + contents(db.database()), expected);
}

INSTANTIATE_TEST_SUITE_P(Stored, Replay,
                         ::testing::Values("TRANSFORM SECTION", "FILE SECTION\nT ORDERED\nTRANSFORM SECTION",
                                           "SURROGATE SECTION\nT 2 8 4\nTRANSFORM SECTION\nT FLAG",
                                           "TRANSFORM SECTION\nT PARTITION HASH K 3\nT SEGMENT N\nT COLLECT",
                                           "TRANSFORM SECTION\nT CONVERT\nT DIVIDE 40"),
                         [](const auto& each) { return std::to_string(each.index); });

/// Two databases with one history, whose logs then part: the second's is given to the first.
TEST(ReplayChecks, ALogThatExpectsAnotherRecordIsRefused) {
  for (const std::string difference : {"update t set v = 'b'", "update t set k = 2"}) {
    TestDatabase db;
    db.sql("create table t (k int primary key, v text); insert into t values (1, 'a')");
    db.close();
    std::mt19937_64 random(1);
    const auto twin = db.disk.after_power_cut(random);
    const core::Options options{.has_checkpoint_thread = false, .files = twin.get()};
    {
      core::Database database("db", options);
      User(database).run(difference);
    }
    db.open();
    db.sql("update t set v = 'c'; checkpoint; delete from t");
    for (const std::string& name : db.disk.list("db")) {
      if (name.starts_with("log.0")) twin->create("db/" + name)->write(0, db.disk.contents("db/" + name));
    }
    EXPECT_THAT([&] { core::Database("db", options); },
                ::testing::ThrowsMessage<Error>(::testing::HasSubstr("does not fit the database: the record (k)=(1)")));
  }
}

}  // namespace
}  // namespace preci::testing
