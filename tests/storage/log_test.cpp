#include "storage/log.h"

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::ElementsAre;

class Log : public ::testing::Test {
 protected:
  Log() {
    for (const char* record : {"first", "second", "third"}) {
      log->append(record);
      log->sync();
    }
  }

  std::vector<std::string> replay() {
    std::vector<std::string> records;
    log.emplace(folder, 7);
    notice = log->replay(start, [&](storage::Lsn, std::string_view record) { records.emplace_back(record); });
    return records;
  }

  void damage(std::string_view record) { file()[file().find(record)] ^= 1; }
  std::string& file() { return disk.contents("db/log.000000000001"); }

  MemoryFileSystem disk;
  storage::Folder folder{&disk, "db"};
  std::optional<storage::Log> log{std::in_place, folder, 7};
  storage::LogBlock start = log->start_file();
  std::optional<std::string> notice;
};

TEST_F(Log, ReadsRecordsBackBeforeAndAfterTheyAreWritten) {
  std::vector<std::pair<storage::Lsn, std::string>> appended;
  for (int i = 0; i < 300; ++i) {
    const std::string record(i == 150 ? 3'000'000 : 20 * i, static_cast<char>(i));
    appended.emplace_back(log->append(record), record);
    if (i % 100 == 50) log->start_file();
  }
  for (const auto& [lsn, record] : appended) ASSERT_EQ(log->read(lsn), record);
  log->sync();
  EXPECT_EQ(replay().size(), 303U);
  EXPECT_FALSE(notice);
}

TEST_F(Log, CutsATornTailOffWithANoticeAndGoesOn) {
  damage("third");
  EXPECT_THAT(replay(), ElementsAre("first", "second"));
  EXPECT_TRUE(notice);
  log->append("fourth");
  log->sync();
  EXPECT_THAT(replay(), ElementsAre("first", "second", "fourth"));
}

TEST_F(Log, RefusesDamageThatALaterBatchVouchesFor) {
  damage("second");
  EXPECT_EQ(state_of([&] { replay(); }), "XX001");
}

TEST_F(Log, RefusesDamageThatALaterFileVouchesFor) {
  log->start_file();
  damage("third");
  EXPECT_EQ(state_of([&] { replay(); }), "XX001");
}

}  // namespace
}  // namespace preci::testing
