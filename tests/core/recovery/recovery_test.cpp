// Checkpoints, the log's upkeep, backups, and relations that have no log.

#include <gmock/gmock.h>

#include "base/time/datetime.h"
#include "core/admin/media_recovery.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

class Recovery : public ::testing::Test {
 protected:
  Recovery() { db.sql("create table t (k int primary key, v text); create index on t (v)"); }

  void add(int first, int count = 1) {
    for (int key = first; key < first + count; ++key)
      db.sql(fmt::format("insert into t values ({}, '{}')", key, std::string(300, 'v')));
  }

  core::Options options(MemoryFileSystem& disk) {
    return {
        .has_checkpoint_thread = false, .files = &disk, .notice = [this](std::string_view text) { notices += text; }};
  }

  /// Opens a database, checks it, and runs a query.
  std::string ask(MemoryFileSystem& disk, const std::string& folder,
                  const std::string& query = "select count(*), max(k) from t") {
    core::Database database(folder, options(disk));
    User user(database);
    const std::string faults = user.faults();
    return faults + user.run(query);
  }

  std::string restored(core::RestoreRequest request, const std::string& query = "select count(*), max(k) from t") {
    request.database = fmt::format("restored{}", ++restorations);
    core::restore(request, options(db.disk));
    return ask(db.disk, request.database, query);
  }

  std::vector<core::LogLine> log() {
    std::vector<core::LogLine> lines;
    core::list_log("db", options(db.disk), [&](const core::LogLine& line) { lines.push_back(line); });
    return lines;
  }

  std::int64_t time_of_last_commit() {
    const std::string time = log().back().detail;
    return parse_timestamp(time.substr(0, time.find(" UTC")), "timestamp");
  }

  std::uint64_t log_bytes(const std::string& folder) {
    std::uint64_t bytes = 0;
    for (const std::string& name : db.disk.list(folder))
      bytes += name.starts_with("log.") ? db.disk.contents(folder + '/' + name).size() : 0;
    return bytes;
  }

  std::unique_ptr<MemoryFileSystem> crashed() { return db.disk.after_power_cut(random); }

  TestDatabase db{{.pool_bytes = 32 * storage::block_bytes, .checkpoint_log_bytes = 200'000}};
  std::mt19937_64 random{1};
  std::string notices;
  int restorations = 0;
};

TEST_F(Recovery, WorkDuringACheckpointIsNotInItAndIsNotLost) {
  add(0, 20);
  db.database().checkpoint([&] { db.sql("delete from t where k < 5; update t set v = 'changed'"); });
  EXPECT_EQ(ask(*crashed(), "db", "select count(*), min(v) from t"), "count,min\n15,changed\n");
}

TEST_F(Recovery, TheLogStaysBoundedButIsKeptForAnOpenTransaction) {
  add(0, 1000);
  EXPECT_LT(log_bytes("db"), 2'000'000U);
  User slow(db.database());
  slow.run("begin; delete from t where k = 1");
  add(1000, 1000);
  EXPECT_GT(log_bytes("db"), 4'000'000U);
  EXPECT_EQ(ask(*crashed(), "db"), "count,max\n2000,1999\n");
  slow.run("rollback; checkpoint");
  EXPECT_LT(log_bytes("db"), 2'000'000U);
}

TEST_F(Recovery, ABackupAloneGivesTheDatabaseAsItThenWas) {
  add(0, 100);
  User open(db.database());
  open.run("begin; delete from t where k < 50; backup to 'backup'; commit");
  EXPECT_EQ(restored({"backup"}), "count,max\n100,99\n");
  EXPECT_EQ(state_of([&] { ask(db.disk, "backup"); }), "3D000");
  EXPECT_THAT(db.attempt("sql", "backup to 'backup'"), HasSubstr("needs a new or empty folder"));
}

TEST_F(Recovery, TheArchiveRollsABackupForwardToTheEndOrToATime) {
  db.sql("alter system set log_archive = 'archive'");
  add(0, 10);
  const std::int64_t before_backup = time_of_last_commit();
  add(10, 10);
  db.sql("backup to 'backup'");
  add(20, 400);
  db.run("storage", "SURROGATE SECTION\nT 2 4 2");
  add(420);
  const std::int64_t before_mistake = time_of_last_commit();
  db.sql("delete from t where k > 5");
  db.close();
  EXPECT_EQ(restored({"backup"}), "count,max\n6,5\n");
  EXPECT_EQ(restored({.backup = "backup", .until = before_mistake}), "count,max\n421,420\n");
  EXPECT_EQ(state_of([&] { restored({.backup = "backup", .until = before_backup}); }), "22023");
}

TEST_F(Recovery, AGapInTheArchiveIsRefusedAndLeavesNothing) {
  db.sql("alter system set log_archive = 'archive'; backup to 'backup'");
  add(0, 300);
  db.close();
  const std::vector<std::string> files = db.disk.list("archive");
  db.disk.remove("archive/" + files[files.size() - 3]);
  EXPECT_EQ(state_of([&] { restored({"backup"}); }), "XX001");
  EXPECT_THAT(db.disk.list("restored1"), ::testing::IsEmpty());
}

TEST_F(Recovery, ARestoreWithoutItsArchiveOrSecondCopyIsRefusedUnlessTheLossIsAllowed) {
  for (const std::string setting : {"log_archive", "log_copy"}) {
    const std::string backup = setting + "_backup";
    db.sql(fmt::format("truncate t; alter system set {} = 'kept'; backup to '{}'", setting, backup));
    add(0);
    const std::int64_t first_commit = time_of_last_commit();
    db.sql(fmt::format("checkpoint; alter system reset {}", setting));
    db.disk.remove_folder("kept");
    EXPECT_EQ(state_of([&] { restored({backup}); }), "58P01");
    db.disk.make_folder("kept");  // As when its disk is not mounted.
    EXPECT_EQ(state_of([&] { restored({backup}); }), "58P01");
    EXPECT_EQ(state_of([&] { restored({.backup = backup, .until = first_commit}); }), "58P01");
    EXPECT_THAT(db.disk.list(fmt::format("restored{}", restorations)), ::testing::IsEmpty());
    EXPECT_EQ(restored({.backup = backup, .allows_data_loss = true}), "count,max\n0,\n");
    EXPECT_EQ(restored({.backup = backup, .log_folders = {"db"}}), "count,max\n1,0\n");
  }
}

TEST_F(Recovery, NamingTheArchiveDoesNotMakeUpForAMissingSecondCopy) {
  db.sql("alter system set log_archive = 'archive'; alter system set log_copy = 'copy'; backup to 'backup'");
  add(0);
  db.disk.remove_folder("copy");
  EXPECT_EQ(state_of([&] { restored({.backup = "backup", .log_folders = {"archive"}}); }), "58P01");
  EXPECT_EQ(state_of([&] { restored({.backup = "backup", .log_folders = {"backup"}}); }), "58P01");
}

TEST_F(Recovery, ARestoreFollowsTheArchiveToItsLaterFolders) {
  db.sql("alter system set log_archive = 'first'; backup to 'backup'");
  add(0);
  db.sql("alter system set log_archive = 'second'");
  add(1, 300);
  db.sql("alter system set log_archive = 'third'");
  add(301);
  db.close();
  EXPECT_EQ(restored({"backup"}), "count,max\n302,301\n");
  db.disk.remove_folder("third");
  EXPECT_EQ(state_of([&] { restored({"backup"}); }), "58P01");
}

TEST_F(Recovery, AFolderWithNoneOfTheDatabasesLogIsRefused) {
  db.sql("backup to 'backup'");
  core::restore({"backup", "other"}, options(db.disk));
  ask(db.disk, "other", "insert into t values (1)");
  EXPECT_EQ(state_of([&] { restored({"backup", "", {"other"}}); }), "22023");
  db.disk.make_folder("empty");
  EXPECT_EQ(state_of([&] { restored({"backup", "", {"empty"}}); }), "58P01");
}

TEST_F(Recovery, TheLogIsKeptWhileTheArchiveCannotTakeIt) {
  db.sql("alter system set log_archive = 'archive'; backup to 'backup'");
  db.disk.remove_folder("archive");
  add(0, 1000);
  db.disk.make_folder("archive");
  db.close();
  EXPECT_EQ(restored({"backup"}), "count,max\n1000,999\n");
}

TEST_F(Recovery, TheSecondCopyHasTheCommitsThatTheArchiveHasNotYet) {
  db.sql("alter system set log_archive = 'archive'; alter system set log_copy = 'copy'; backup to 'backup'");
  add(0, 333);
  const auto disk = crashed();
  disk->remove_folder("db");
  core::restore({"backup", "db"}, options(*disk));
  EXPECT_EQ(ask(*disk, "db"), "count,max\n333,332\n");
  EXPECT_EQ(ask(*disk, "db", "show log_copy"), "log_copy\n\"\"\n");
}

TEST_F(Recovery, WorkGoesOnWhenTheSecondCopyFails) {
  db.sql("alter system set log_copy = 'copy'");
  add(0, 3);
  db.disk.before_change = [](const std::string& path, bool) {
    if (path.starts_with("copy")) throw Error(sqlstate::io_error, "the disk is gone");
  };
  add(3, 3);
  EXPECT_EQ(db.sql("show log_copy"), "log_copy\n\"\"\n");
  EXPECT_EQ(ask(*crashed(), "db"), "count,max\n6,5\n");
}

TEST_F(Recovery, DamageAtTheVeryEndOfTheArchiveIsRefused) {
  db.sql("alter system set log_archive = 'archive'; backup to 'backup'; insert into t values (1, 'the last')");
  db.close();
  for (const std::string& name : db.disk.list("archive")) {
    std::string& bytes = db.disk.contents("archive/" + name);
    if (const std::size_t at = bytes.find("the last"); at != std::string::npos) bytes[at] ^= 1;
  }
  EXPECT_EQ(state_of([&] { restored({"backup"}); }), "XX001");
}

TEST_F(Recovery, AnOldCopyThatIsPutBackLeavesTheArchiveAlone) {
  db.sql("alter system set log_archive = 'archive'; backup to 'backup'");
  db.close();
  std::map<std::string, std::string> old;
  for (const std::string& name : db.disk.list("db")) old[name] = db.disk.contents("db/" + name);
  db.open();
  add(0, 3);
  db.close();
  db.disk.remove_folder("db");
  db.disk.make_folder("db");
  for (const auto& [name, bytes] : old) db.disk.create("db/" + name)->write(0, bytes);
  EXPECT_EQ(ask(db.disk, "db", "insert into t values (9, ''); select count(*) from t"), "count\n1\n");
  EXPECT_THAT(notices, HasSubstr("log_archive is now off"));
  EXPECT_EQ(restored({"backup"}), "count,max\n3,2\n");
}

TEST_F(Recovery, UnsavedPrivateChangesAreNotDroppedInSilence) {
  db.close();
  ask(db.disk, "db", "create private table p (k int); insert into p values (1); save table p");
  EXPECT_EQ(notices, "");
  ask(db.disk, "db", "insert into p values (2)");
  EXPECT_THAT(notices, HasSubstr("\"p\" has changes that were not saved"));
}

TEST_F(Recovery, ACopyOfTheFolderLeavesTheOriginalsLogAlone) {
  db.sql("alter system set log_copy = 'copy'");
  db.close();
  db.disk.make_folder("twin");
  for (const std::string& name : db.disk.list("db"))
    db.disk.create("twin/" + name)->write(0, db.disk.contents("db/" + name));
  db.open();
  add(0, 3);
  EXPECT_EQ(ask(db.disk, "twin", "insert into t values (9, ''); select count(*) from t"), "count\n1\n");
  EXPECT_THAT(notices, HasSubstr("are now off"));
  EXPECT_EQ(ask(*crashed(), "db"), "count,max\n3,2\n");
}

TEST_F(Recovery, AFlippedByteInAnyFileIsHarmlessOrReportedAndTheBackupBringsAllBack) {
  db.sql("alter system set log_archive = 'archive'");
  add(0, 40);
  db.sql("backup to 'backup'");
  add(40, 60);
  db.sql("checkpoint; update t set v = 'late' where k < 3");
  db.sql("create table last (k int)");  // Only the very last batch before a crash is ambiguous.
  const std::string query = "select count(*), max(k), min(v), sum(length(v)) from t";
  const std::string answer = db.sql(query);
  std::size_t reported = 0;
  for (const std::string folder : {"db", "backup", "archive"}) {
    for (const std::string& name : db.disk.list(folder)) {
      const std::string path = folder + '/' + name;
      for (std::size_t size = db.disk.contents(path).size(), at = 20; at < size;
           at += std::min<std::size_t>(size / 8 + 1, 2053)) {
        const auto disk = crashed();
        disk->contents(path)[at] ^= 0x10;
        try {
          if (folder != "db") core::restore({"backup", "new", {"db"}}, options(*disk));
          const std::string found = ask(*disk, folder == "db" ? "db" : "new", query);
          ASSERT_THAT(found, AnyOf(answer, AllOf(HasSubstr(path), HasSubstr("page "), ::testing::EndsWith(answer))))
              << path << " at " << at;
        } catch (const Error& error) {
          ASSERT_THAT(error.report(), AllOf(HasSubstr("XX001"),
                                            HasSubstr(folder == "db" || !name.starts_with("log.") ? name : "/log.")))
              << path << " at " << at;
          ++reported;
          if (folder != "db" || name.starts_with("log.")) continue;
          core::restore({"backup", "new", {"db"}}, options(*disk));
          ASSERT_EQ(ask(*disk, "new", query), answer);
        }
      }
    }
  }
  EXPECT_GT(reported, 30U);
}

TEST_F(Recovery, TheLogReadsAsWhatWasDone) {
  db.sql("insert into t values (1, 'it''s'); begin; update t set v = null; rollback");
  db.sql("checkpoint");
  std::string text;
  for (const core::LogLine& line : log())
    text += fmt::format("{} {} {};", line.action, line.relation, line.action == "commit" ? "" : line.detail);
  EXPECT_THAT(text, ::testing::EndsWith("insert t (k=1, v='it''s');commit  ;update t (k=1, v='it''s') to (k=1, v=NULL);"
                                        "update (undoing) t (k=1, v=NULL) to (k=1, v='it''s');abort  ;"));
}

TEST_F(Recovery, APrivateRelationIsItsShadowAfterAnyRestartAndLogsNothing) {
  add(0, 200);
  db.sql("create private table p (k int primary key, v text); create index on p (v); checkpoint");
  const std::size_t logged = log().size();
  db.sql("insert into p select * from t; save table p; delete from p where k > 10; checkpoint");
  EXPECT_EQ(log().size(), logged);
  EXPECT_EQ(ask(*crashed(), "db", "select count(*) from p"), "count\n200\n");
  EXPECT_EQ(db.sql("select count(*) from p; restore table p; select count(*) from p where v > ''"),
            "count\n11\ncount\n200\n");
  EXPECT_EQ(db.faults(), "");
  db.sql("delete from p where k > 20; save table p; delete from p");
  db.open();
  EXPECT_EQ(db.sql("select count(*) from p"), "count\n21\n");
  EXPECT_EQ(db.faults(), "");
}

TEST_F(Recovery, APrivateRelationThatALaterRuleRefusesIsRestoredEmpty) {
  db.sql(
      "alter system set log_archive = 'archive'; create private table p (k int); insert into p values (1), (1); save "
      "table p; "
      "backup to 'backup'; delete from p; save table p; alter table p add unique (k)");
  add(0);
  db.close();
  EXPECT_EQ(restored({"backup"}, "select count(*) from p; select count(*) from t"), "count\n0\ncount\n1\n");
  EXPECT_THAT(notices, HasSubstr("\"p\" is emptied"));
}

TEST_F(Recovery, ATemporaryRelationLargerThanThePoolTouchesNoFileOfTheDatabase) {
  add(0, 100);
  db.sql("checkpoint");
  std::set<std::string> written;
  db.disk.before_change = [&](const std::string& path, bool) { written.insert(path); };
  EXPECT_EQ(db.sql("create temp table big (k int, v text); insert into big select a.k, b.v from t a, t b; "
                   "begin; delete from big where k > 0; rollback; select count(*) from big"),
            "count\n10000\n");
  db.disk.before_change = nullptr;
  EXPECT_THAT(written, ::testing::ElementsAre("db/temporary"));
}

}  // namespace
}  // namespace preci::testing
