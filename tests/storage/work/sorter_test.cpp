#include "storage/work/sorter.h"

#include <algorithm>

#include <gtest/gtest.h>

#include "tests/support/memory_file_system.h"

namespace preci::testing {
namespace {

TEST(Sorter, IsStableInMemoryAndWhenItSpills) {
  for (const std::size_t memory_bytes : {64U << 20, 20'000U}) {
    MemoryFileSystem disk;
    storage::Sorter sorter({{&disk, "db"}, memory_bytes});
    std::mt19937_64 random(1);
    std::vector<std::pair<std::string, std::string>> entries;
    for (int i = 0; i < 20'000; ++i) {
      const std::string key = std::string(random() % 12, '\0') + std::to_string(random() % 50);
      entries.emplace_back(key, std::to_string(i) + std::string(i % 5000 == 0 ? 200'000 : 0, 'x'));
      sorter.add(key, entries.back().second);
    }
    std::ranges::stable_sort(entries, {}, [](const auto& entry) { return std::string_view(entry.first); });
    for (const auto& [key, payload] : entries)
      ASSERT_TRUE(sorter.next() && sorter.key() == key && sorter.payload() == payload);
    EXPECT_FALSE(sorter.next());
    EXPECT_EQ(disk.changes() > 0, memory_bytes == 20'000U);
  }
}

}  // namespace
}  // namespace preci::testing
