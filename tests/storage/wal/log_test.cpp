#include "storage/wal/log.h"

#include <future>

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Log : public ::testing::Test {
 protected:
  Log() {
    disk.make_folder("db");
    start = log.emplace(folder, 7, notice).start_file();
    for (const char* record : {"first", "second", "third"}) log->sync(log->append(record));
  }

  std::vector<std::string> replay(bool with_copy = false) {
    std::vector<std::string> records;
    notices.clear();
    log.emplace(folder, 7, notice);
    if (with_copy) log->open_copy(copy);
    log->replay(start, [&](storage::Lsn, std::string_view record) { records.emplace_back(record); });
    return records;
  }

  void add_copy() {
    disk.make_folder("copy");
    log->set_copy(copy);
  }

  void damage(std::string_view record, const std::string& where = "db") {
    std::string& file = disk.contents(where + "/log.000000000001");
    file[file.find(record)] ^= 1;
  }

  MemoryFileSystem disk;
  storage::Folder folder{&disk, "db"};
  storage::Folder copy{&disk, "copy"};
  std::optional<storage::Log> log;
  storage::LogBlock start = 0;
  std::string notices;
  storage::Notice notice = [this](std::string_view text) { notices += text; };
};

TEST_F(Log, ReadsRecordsBackBeforeAndAfterTheyAreWritten) {
  std::vector<std::pair<storage::Lsn, std::string>> appended;
  for (int i = 0; i < 300; ++i) {
    const std::string record(i == 150 ? 3'000'000 : 20 * i, static_cast<char>(i));
    appended.emplace_back(log->append(record), record);
    if (i % 100 == 50) log->start_file();
    if (i == 200) log->write_behind();
  }
  storage::Log::RecordReader cursor(*log);
  for (const auto& [lsn, record] : appended) ASSERT_EQ(cursor.read(lsn), record);
  log->sync();
  EXPECT_EQ(replay().size(), 303U);
  EXPECT_EQ(notices, "");
}

TEST_F(Log, CutsATornTailOffWithANoticeAndGoesOn) {
  damage("third");
  EXPECT_THAT(replay(), ElementsAre("first", "second"));
  EXPECT_THAT(notices, HasSubstr("page 2 of \"db/log.000000000001\""));
  log->sync(log->append("fourth"));
  EXPECT_THAT(replay(), ElementsAre("first", "second", "fourth"));
}

TEST_F(Log, RefusesDamageThatALaterBatchVouchesFor) {
  damage("second");
  EXPECT_EQ(state_of([&] { replay(); }), "XX001");
}

TEST_F(Log, RefusesDamageThatALaterFileVouchesFor) {
  log->start_file();
  log->sync();
  damage("third");
  EXPECT_EQ(state_of([&] { replay(); }), "XX001");
}

TEST_F(Log, RefusesDamageToTheLastBatchOnceItIsSealed) {
  log->seal();
  damage("third");
  EXPECT_EQ(state_of([&] { replay(); }), "XX001");
}

TEST_F(Log, ReusesAFileAndTakesNothingOfItsOldContents) {
  log->start_file();
  log->discard_before(log->sync());
  EXPECT_THAT(disk.list("db"), ElementsAre("log.000000000004", "log.spare"));
  log->sync(log->append("fourth"));
  start = log->start_file();
  log->sync(log->append("fifth"));
  EXPECT_THAT(disk.contents("db/log.000000000005"), HasSubstr("third"));
  EXPECT_THAT(replay(), ElementsAre("fifth"));
  EXPECT_EQ(notices, "");
}

TEST_F(Log, MendsEachCopyFromTheOther) {
  add_copy();
  log->sync(log->append("fourth"));
  damage("first");
  damage("fourth");
  damage("second", "copy");
  EXPECT_THAT(replay(true), ElementsAre("first", "second", "third", "fourth"));
  EXPECT_THAT(notices, HasSubstr("mended"));
  EXPECT_EQ(disk.contents("db/log.000000000001"), disk.contents("copy/log.000000000001"));
}

TEST_F(Log, ReplacesAFileThatOneCopyHasLost) {
  add_copy();
  disk.remove("db/log.000000000001");
  EXPECT_THAT(replay(true), ElementsAre("first", "second", "third"));
  EXPECT_THAT(replay(), ElementsAre("first", "second", "third"));
}

TEST_F(Log, CommitsThatArriveDuringOneSyncShareTheNext) {
  std::vector<std::future<void>> commits;
  disk.before_change = [&, is_first = true](const std::string&, bool is_sync) mutable {
    if (!is_sync || !std::exchange(is_first, false)) return;
    std::vector<storage::Lsn> records(8);
    for (storage::Lsn& lsn : records) lsn = log->append("follower");
    for (const storage::Lsn lsn : records)
      commits.push_back(std::async(std::launch::async, [&, lsn] { log->sync(lsn); }));
  };
  const std::uint64_t before = disk.syncs();
  log->sync(log->append("leader"));
  commits.clear();
  EXPECT_EQ(disk.syncs() - before, 2U);
  EXPECT_EQ(replay().size(), 12U);
}

TEST_F(Log, GrowsInStridesAndTakesTheirZerosForItsEnd) {
  std::set<std::size_t> sizes;
  for (int commit = 0; commit < 300; ++commit) {
    log->sync(log->append("a commit"));
    if (commit >= 200) sizes.insert(disk.contents("db/log.000000000001").size());
  }
  EXPECT_LE(sizes.size(), 3U);
  EXPECT_EQ(replay().size(), 303U);
  EXPECT_EQ(notices, "");
}

}  // namespace
}  // namespace preci::testing
