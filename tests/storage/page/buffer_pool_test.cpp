#include <random>

#include <gtest/gtest.h>

#include "storage/page/pager.h"
#include "storage/page/segment.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using storage::PageNumber;
using storage::Use;

storage::Pager& started(storage::Pager& pager) {
  pager.folder().files->make_folder(pager.folder().path);
  pager.restore({}, 0);
  return pager;
}

class BufferPool : public ::testing::Test {
 protected:
  static constexpr std::uint32_t pool_pages = 32;

  /// How many of these pages had to be read.
  std::uint64_t touch(std::uint32_t first, std::uint32_t count, Use use) {
    const std::uint64_t before = pager.pool().misses();
    for (std::uint32_t number = first; number < first + count; ++number) segment.fetch(PageNumber{number}, use);
    return pager.pool().misses() - before;
  }

  MemoryFileSystem disk;
  storage::Pager pager{{&disk, "db"}, pool_pages* storage::block_bytes};
  storage::Segment segment{started(pager), {}, "test"};
};

TEST_F(BufferPool, StaysWithinItsBudgetAndLosesNothing) {
  for (std::uint32_t number = 0; number < 500; ++number) {
    store(segment.fetch(PageNumber{number}, static_cast<Use>(number % 3)).edit(), number);
    ASSERT_LE(pager.pool().resident_bytes(), pool_pages * storage::block_bytes);
  }
  for (std::uint32_t number = 0; number < 500; ++number) {
    ASSERT_EQ(load<std::uint32_t>(segment.fetch(PageNumber{number}, Use::data).data()), number);
  }
}

TEST_F(BufferPool, OneScanDisplacesAtMostAnEighth) {
  touch(0, pool_pages, Use::data);
  touch(1000, 1000, Use::scan);
  EXPECT_LE(touch(0, pool_pages, Use::data), pool_pages / 8);
}

TEST_F(BufferPool, FavouredPagesOutlastDataPages) {
  std::uint64_t favoured_misses = 0;
  std::uint64_t data_misses = 0;
  for (std::uint32_t round = 0; round < 100; ++round) {
    favoured_misses += touch(0, 8, Use::favoured);
    data_misses += touch(8, 8, Use::data);
    touch(100 * (round + 1), pool_pages / 2, Use::data);
  }
  EXPECT_LT(4 * favoured_misses, data_misses);
}

TEST_F(BufferPool, KeepsWhatIsScannedAgainAndAgainIfItFits) {
  touch(0, pool_pages, Use::data);
  for (int round = 0; round < 10; ++round) touch(1000, pool_pages / 2, Use::scan);
  EXPECT_EQ(touch(1000, pool_pages / 2, Use::scan), 0U);
}

TEST_F(BufferPool, KeepsMostOfALoopThatIsALittleTooLarge) {
  std::uint64_t misses = 0;
  for (int round = 0; round < 50; ++round) misses += touch(0, pool_pages + 3, Use::data);
  EXPECT_LT(misses, 50 * pool_pages / 2);
}

TEST_F(BufferPool, NeverEvictsAPinnedPage) {
  storage::Page pinned = segment.fetch(PageNumber{0}, Use::scan);
  pinned.edit()[0] = 'x';
  touch(1, 200, Use::data);
  EXPECT_EQ(segment.fetch(PageNumber{0}, Use::scan).data(), pinned.data());
}

TEST_F(BufferPool, ReportsAPageThatIsDamagedOrStale) {
  segment.fetch(PageNumber{0}, Use::data).edit()[0] = 'a';
  pager.pool().evict_all();
  const std::string stale = disk.contents("db/area.1");
  segment.fetch(PageNumber{0}, Use::data).edit()[0] = 'b';
  pager.pool().evict_all();
  disk.contents("db/area.1") = stale;
  EXPECT_EQ(state_of([&] { touch(0, 1, Use::data); }), "XX001");
}

TEST(PageArena, PagesOfMixedSizesKeepTheirBytesAsOthersComeAndGo) {
  storage::PageArena arena;
  std::mt19937 random(1);
  std::vector<std::pair<storage::PageArena::Bytes, std::string>> pages(600);
  for (int step = 0; step < 5000; ++step) {
    auto& [bytes, expected] = pages[random() % pages.size()];
    ASSERT_TRUE(!bytes || std::string_view(bytes.get(), expected.size()) == expected);
    expected.assign(storage::block_bytes * (random() % 2 == 0 ? 3 : 16), static_cast<char>(step));
    bytes = arena.take(expected.size(), SIZE_MAX);
    expected.copy(bytes.get(), expected.size());
  }
}

}  // namespace
}  // namespace preci::testing
