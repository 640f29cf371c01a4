// What is particular to the hash tree. storage/index_test.cpp tests it as an index.

#include "hashtree/hash_tree.h"

#include <gmock/gmock.h>

#include "tests/support/random_keys.h"
#include "tests/support/test_pages.h"

namespace preci::testing {
namespace {

using ::testing::ContainsRegex;

TestPages<storage::Index>::Maker maker(const hashtree::Parameters& parameters) {
  return [=](storage::Pager& pager) {
    return std::make_unique<hashtree::HashTree>(pager, storage::AreaSpec{}, "test", parameters);
  };
}

TEST(HashTree, FindsAKeyInAboutOneAccessWhateverTheOrderOfInsertion) {
  for (const KeyOrder order : all_key_orders) {
    TestPages<storage::Index> index(maker({}), 2000);
    RandomKeys source(order, 1);
    std::vector<std::string> keys;
    while (keys.size() < 20'000) index->insert(keys.emplace_back(make_key(Row{source.next()})), {});
    std::uint64_t accesses = 0;
    for (std::size_t i = 0; i < keys.size(); i += 10)
      accesses += index.accesses([&] { ASSERT_TRUE(index->find(keys[i])); });
    EXPECT_LE(accesses, 2000 * 1.1) << name_of(order);
  }
}

/// Loads even numbers into full home slots, then inserts some of the odd ones.
std::string shape_after_overflow(std::uint32_t local_percent, std::uint32_t global_percent) {
  TestPages<storage::Index> index(maker({10, 5, true, 100, 4, local_percent, global_percent}), 2000);
  std::int64_t number = 100'000;
  index->load([&](std::string& key, storage::IndexEntry&) {
    key = make_key(Row{Value(number += 2)});
    return number < 120'000;
  });
  for (number = 100'001; number < 120'000; number += 202) index->insert(make_key(Row{Value(number)}), {});
  return index->verify();
}

TEST(HashTree, OverflowsLocallyFirstThenGloballyAndOtherwiseRefits) {
  EXPECT_THAT(shape_after_overflow(25, 30), ContainsRegex("[1-9][0-9]+ in local and 0 in global"));
  EXPECT_THAT(shape_after_overflow(0, 30), ContainsRegex("\\(0 in local and [1-9][0-9]+ in global"));
  EXPECT_THAT(shape_after_overflow(0, 0), ContainsRegex("\\(0 in local and 0 in global"));
}

}  // namespace
}  // namespace preci::testing
