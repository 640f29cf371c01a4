// What each release stored, as the script `make` here had it write: all must open, whole.

#include <filesystem>

#include <gmock/gmock.h>

#include "core/admin/media_recovery.h"
#include "tests/support/process.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

const std::string released_folder = PRECI_SOURCE_DIR "/tests/released/";

std::vector<std::string> released_versions() {
  std::vector<std::string> versions;
  for (const auto& entry : std::filesystem::directory_iterator(released_folder)) {
    if (entry.path().extension() == ".xz") versions.push_back(entry.path().stem().stem());
  }
  return versions;
}

class Released : public ::testing::TestWithParam<std::string>, protected Workplace {
 protected:
  Released() {
    EXPECT_EQ(run({"xf", released_folder + GetParam() + ".tar.xz"}, "", "tar").status, 0);
    for (const std::string name : {"closed", "killed", "backup", "archive"}) {
      disk.make_folder(name);
      for (const auto& entry : std::filesystem::directory_iterator(folder + '/' + name)) {
        const auto file = disk.create(name + '/' + entry.path().filename().string());
        file->write(0, read_file(entry.path()));
        file->sync();
      }
      disk.sync_folder(name);
    }
  }

  std::string kept(const std::string& name) const { return read_file(folder + '/' + name); }
  static core::Options on(MemoryFileSystem& files) { return {.has_checkpoint_thread = false, .files = &files}; }

  /// The answers to the release's questions, after whatever the verifier finds.
  std::string answers(MemoryFileSystem& files, const std::string& name) const {
    core::Database database(name, on(files));
    User user(database);
    const std::string faults = user.faults();
    return faults + user.run(kept("questions.sql"));
  }

  MemoryFileSystem disk;
};

TEST_P(Released, AClosedDatabaseKeepsItsRecordsAndRules) {
  EXPECT_EQ(answers(disk, "closed"), kept("closed.csv"));
  core::Database database("closed", on(disk));
  User owner(database);
  EXPECT_EQ(owner.run("insert into sample default values returning id, note, added"), "id,note,added\n3,plain,5\n");
  EXPECT_EQ(owner.run("insert into reading values (0); select said from lab.remark where reading = 0"), "said\nnew\n");
  EXPECT_EQ(owner.run("select sum(n) from draft"), "sum\n3\n");
  EXPECT_THAT(owner.attempt("insert into sample (small) values (-1)"), HasSubstr("23514"));
  EXPECT_THAT(owner.attempt("insert into sample (small) select generate_series(1, 9)"), HasSubstr("bounded"));
  EXPECT_THAT(owner.connection.show("subschema", "logbook"), HasSubstr("TRIP"));
  User visitor(database, "visitor");
  EXPECT_EQ(visitor.number("select sum(readings) from busy"), 301);
  EXPECT_THAT(visitor.attempt("select * from reading"), HasSubstr("42501"));
}

TEST_P(Released, AKilledDatabaseIsRecoveredWithItsTransactionInDoubt) {
  EXPECT_EQ(answers(disk, "killed"), kept("killed.csv"));
  std::mt19937_64 random(1);
  const auto twin = disk.after_power_cut(random);
  core::Database("killed", on(disk)).decide("undecided", false);
  EXPECT_EQ(answers(disk, "killed"), kept("killed.csv"));
  core::Database("killed", on(*twin)).decide("undecided", true);
  EXPECT_THAT(answers(*twin, "killed"), HasSubstr("Undecided"));
}

TEST_P(Released, ABackupIsRestoredAloneOrRolledForward) {
  core::restore({.backup = "backup", .database = "alone", .allows_data_loss = true}, on(disk));
  EXPECT_EQ(answers(disk, "alone"), kept("closed.csv"));
  // The log then goes on in the current format.
  core::Options options = on(disk);
  const core::Database upgraded("killed", options);
  core::restore({.backup = "backup", .database = "whole", .log_folders = {"archive", "killed"}}, options);
  EXPECT_EQ(answers(disk, "whole"), kept("killed.csv"));
}

TEST_P(Released, ItsLogCanBeListed) {
  std::string listing;
  core::list_log("killed", on(disk), [&](const core::LogLine& line) { listing += line.action + ' ' + line.detail; });
  EXPECT_THAT(listing, AllOf(HasSubstr("redefine the relations are now"), HasSubstr("word='last'")));
}

TEST_P(Released, APowerCutAnywhereInTheUpgradeLosesNothing) {
  std::mt19937_64 random(1);
  for (const std::string name : {"closed", "killed"}) {
    std::vector<std::unique_ptr<MemoryFileSystem>> cuts;
    disk.before_change = [&](const std::string&, bool is_sync) {
      if (is_sync) cuts.push_back(disk.after_power_cut(random));
    };
    core::Database(name, on(disk)).checkpoint();
    disk.before_change = nullptr;
    ASSERT_GT(cuts.size(), 3U);
    for (const auto& cut : cuts) ASSERT_EQ(answers(*cut, name), kept(name + ".csv"));
  }
}

TEST_P(Released, ItsDumpsLoad) {
  EXPECT_EQ(run({"run", "reloaded", "dump.sql"}).status, 0);
  EXPECT_EQ(run({"sql", "reloaded", "--format=csv"}, kept("questions.sql")).output, kept("closed.csv"));
  EXPECT_EQ(run({"run", "rewired", "network.sql"}).status, 0);
}

#ifndef __SANITIZE_ADDRESS__
TEST_P(Released, AProgramThatItTranslatedRuns) {
  const std::string library = std::filesystem::path(PRECI_COMMAND).parent_path();
  const Result built = run({"-x", "-std=ibm", "-w", "-o", "bill", "bill.cob", "pricing.cob", "-L" + library, "-Q",
                            "-Wl,--no-as-needed", "-lpreci"},
                           "", "cobc");
  ASSERT_EQ(built.status, 0) << built.errors;
  run({"run", "rewired", "network.sql"});
  for (const std::string database : {"network", "rewired"}) {
    EXPECT_THAT(run({"PRECI_DATABASE=" + database, "LD_LIBRARY_PATH=" + library, "./bill"}, "", "env").output,
                HasSubstr("TOTAL          $1,294.00"));
  }
}
#endif

INSTANTIATE_TEST_SUITE_P(Version, Released, ::testing::ValuesIn(released_versions()),
                         [](const auto& test) { return test.param; });

class NewerFormat : public ::testing::Test {
 protected:
  NewerFormat() { db.sql("create table t (k int); backup to 'backup'; insert into t values (1)"); }

  /// Makes the file mark at that offset a later version's.
  void advance(const std::string& path, std::size_t offset = 0) {
    ++db.disk.contents(path)[offset + offsetof(storage::FileMark, version)];
  }
  void expect_refusal(FunctionRef<void()> opening) {
    const std::uint64_t syncs = db.disk.syncs();
    EXPECT_THAT([&] { opening(); }, ::testing::ThrowsMessage<Error>(HasSubstr("written by a newer PRECI")));
    EXPECT_EQ(db.disk.syncs(), syncs);
  }

  TestDatabase db;
};

TEST_F(NewerFormat, OfADatabaseIsRefusedWhateverFollowsItsMark) {
  db.close();
  advance("db/root");
  advance("db/root", storage::block_bytes);
  expect_refusal([&] { db.open(); });
}

TEST_F(NewerFormat, OfABackupIsRefused) {
  advance("backup/backup");
  expect_refusal([&] { core::restore({"backup", "new"}, {.files = &db.disk}); });
}

TEST_F(NewerFormat, OfALogBatchIsNotTakenForTheEndOfTheLog) {
  db.close();
  storage::CheckpointFiles files({&db.disk, "db"});
  const storage::LogBlock start = files.peek().replay_start;
  const auto later = static_cast<FormatVersion>(static_cast<int>(current_format) + 1);
  storage::LogFolder({&db.disk, "db"}, files.database_id(), storage::LogFolder::Access::write)
      .write({.block = start, .records = "unknown", .version = later});
  expect_refusal([&] { db.open(); });
}

}  // namespace
}  // namespace preci::testing
