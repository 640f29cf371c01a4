// The conformance suite of the index contract: seeded random operations on every implementation, beside a std::map.

#include <gtest/gtest.h>

#include "base/support/error.h"
#include "hashtree/hash_tree.h"
#include "storage/access/btree.h"
#include "storage/access/unsorted_list.h"
#include "tests/support/random_keys.h"
#include "tests/support/sampling.h"
#include "tests/support/test_pages.h"

namespace preci::testing {
namespace {

using storage::IndexEntry;
using Pages = TestPages<storage::Index>;
using IndexModel = std::map<std::string, IndexEntry>;

struct Implementation {
  std::string name;
  Pages::Maker make;
  bool can_be_primary = true;  ///< Whether it counts members, and refuses a key that it has.
};

template <class Kind, class Parameters>
Implementation implementation(std::string name, std::uint32_t unit, Parameters parameters) {
  return {std::move(name), [=](storage::Pager& pager) {
            return std::make_unique<Kind>(pager, storage::AreaSpec{"", unit}, "test", parameters);
          }};
}

const std::vector<Implementation> implementations{
    implementation<storage::BTree>("BTree", 1, storage::BTreeParameters{true}),
    implementation<storage::BTree>("FullBTreeOnLargePages", 16, storage::BTreeParameters{true, 100}),
    implementation<hashtree::HashTree>("HashTree", 1, hashtree::Parameters{}),
    implementation<hashtree::HashTree>("PapersHashTree", 1, hashtree::Parameters{10, 5, true, 70, 4, 25, 30}),
    implementation<hashtree::HashTree>("HashTreeWithNoOverflow", 1, hashtree::Parameters{1, 1, false, 100, 0, 0, 0}),
    implementation<hashtree::HashTree>("HashTreeWithWideOverflow", 2, hashtree::Parameters{3, 9, true, 100, 40, 5, 75}),
    implementation<hashtree::HashTree>("HashTreeWithHugeSlots", 16,
                                       hashtree::Parameters{100'000, 100'000, true, 60, 1000, 75, 75}),
    {"UnsortedList",
     [](storage::Pager& pager) { return std::make_shared<storage::UnsortedList>(pager, storage::AreaSpec{}, "test"); },
     false},
};

class IndexContract : public ::testing::TestWithParam<std::tuple<std::size_t, KeyOrder>> {
 protected:
  std::string fresh_key() { return make_key(Row{keys.next()}); }
  IndexEntry fresh_entry() {
    return {storage::EffectiveKey{random() >> 16},
            static_cast<std::uint32_t>(random() % (chosen.can_be_primary ? 5 : 1))};
  }

  /// Mostly one that has been used; otherwise one that lies near such a key.
  std::string old_key() {
    std::string key = used[random() % used.size()];
    if (random() % 8 == 0) key.back() = static_cast<char>(key.back() + 1);
    return key;
  }

  void insert(const std::string& key) {
    if (!chosen.can_be_primary && model.contains(key)) return;
    const IndexEntry entry = fresh_entry();
    used.push_back(key);
    ASSERT_EQ(index->insert(key, entry), model.emplace(key, entry).second);
  }

  void compare_scan(const KeyRange& range, Direction direction, std::size_t most) {
    std::vector<std::pair<std::string, IndexEntry>> expected;
    const auto first = model.lower_bound(range.low);
    const auto end = range.ends_before(range.low) ? first : range.high ? model.lower_bound(*range.high) : model.end();
    for (auto [low, high] = std::pair(first, end); low != high && expected.size() < most;) {
      expected.emplace_back(direction == Direction::forward ? *low++ : *--high);
    }
    decltype(expected) found;
    index->scan(range, direction, [&](std::string_view key, IndexEntry entry) {
      found.emplace_back(key, entry);
      return found.size() < most;
    });
    ASSERT_TRUE(found == expected);
  }

  void read_something() {
    const std::string key = old_key();
    const auto known = model.find(key);
    ASSERT_TRUE(index->find(key) == (known == model.end() ? std::nullopt : std::optional(known->second)));
    if (chosen.can_be_primary) {
      ASSERT_EQ(index->add_members(key, 3), known != model.end());
      if (known != model.end()) known->second.members += 3;
    }
    const std::string bound = old_key();
    compare_scan({key.substr(0, random() % (key.size() + 3)),
                  random() % 4 == 0 ? std::nullopt : std::optional(bound.substr(0, 1 + random() % 120))},
                 static_cast<Direction>(random() % 2), 1 + random() % 40);
  }

  void work(int operations, std::uint64_t insert_percent) {
    for (int i = 0; i < operations && !HasFailure(); ++i) {
      if (used.empty() || random() % 100 < insert_percent) {
        insert(used.empty() || random() % 10 > 0 ? fresh_key() : used[random() % used.size()]);
      } else {
        const std::string key = old_key();
        ASSERT_EQ(index->erase(key), model.erase(key) == 1);
      }
      if (i % 8 == 0) read_something();
    }
  }

  void compare_everything() {
    ASSERT_EQ(index->size(), model.size());
    compare_scan({}, Direction::forward, SIZE_MAX);
    compare_scan({}, Direction::backward, SIZE_MAX);
    index->verify();
  }

  /// Work after a checkpoint must vanish without trace, however much of it reached the disk.
  void crash_and_reopen() {
    index.checkpoint();
    const IndexModel saved = model;
    work(200, 50);
    index.reopen();
    model = saved;
    compare_everything();
  }

  const Implementation& chosen = implementations[std::get<0>(GetParam())];
  Pages index{chosen.make};
  RandomKeys keys{std::get<1>(GetParam()), 1};
  std::mt19937_64 random{2};
  IndexModel model;
  std::vector<std::string> used;
};

TEST_P(IndexContract, GrowsFromEmptyAndShrinksToEmpty) {
  for (const std::uint64_t insert_percent : {100, 80, 50, 10}) {
    work(1500, insert_percent);
    crash_and_reopen();
  }
  std::ranges::shuffle(used, random);
  for (const std::string& key : used) ASSERT_EQ(index->erase(key), model.erase(key) == 1);
  compare_everything();
  work(300, 90);
  compare_everything();
}

TEST_P(IndexContract, WorksAfterALoad) {
  while (used.size() < 5000) model.emplace(used.emplace_back(fresh_key()), fresh_entry());
  auto next = model.begin();
  index->load([&](std::string& key, IndexEntry& entry) {
    if (next == model.end()) return false;
    std::tie(key, entry) = *next++;
    return true;
  });
  compare_everything();
  for (const std::uint64_t insert_percent : {95, 30}) {
    work(2000, insert_percent);
    crash_and_reopen();
  }
}

INSTANTIATE_TEST_SUITE_P(, IndexContract,
                         ::testing::Combine(::testing::Range<std::size_t>(0, implementations.size()),
                                            ::testing::ValuesIn(sampled(std::views::reverse(all_key_orders)))),
                         [](const auto& test) {
                           return implementations[std::get<0>(test.param)].name + name_of(std::get<1>(test.param));
                         });

TEST(BTree, TakesTheLongestKeysThatASetCanHave) {
  Pages index(implementations.front().make);
  std::mt19937_64 random(1);
  for (int i = 0; i < 600; ++i) {
    const std::size_t size = random() % 3 == 0 ? 8 : 2 * storage::max_key_bytes;
    ASSERT_TRUE(index->insert(fmt::format("{:x>{}}", random() % 100'000'000, size), {}));
  }
  EXPECT_NO_THROW(index->verify());
}

}  // namespace
}  // namespace preci::testing
