// The conformance suite of the linkset contract: seeded random operations on every actualization, beside a std::map.

#include <gtest/gtest.h>

#include "layout/layout.h"
#include "schema/languages/global_language.h"
#include "schema/languages/storage_language.h"
#include "tests/support/test_pages.h"

namespace preci::testing {
namespace {

using storage::EffectiveKey;
using storage::Link;
using LinksetPages = TestPages<storage::Linkset>;

LinksetPages::Maker linkset_maker(std::string_view actualization) {
  const auto dictionary = std::make_shared<schema::Dictionary>();
  schema::compile_global_schema({"test", "REL T\nEID K INTEGER\nATT S SET T"}, *dictionary);
  schema::compile_storage_schema({"test", fmt::format("SET SECTION\nT S {}", actualization)}, *dictionary);
  const auto bound = std::make_shared<layout::Layout>(dictionary, nullptr, layout::RelationIds{});
  return [=](storage::Pager& pager) {
    const auto part = std::ranges::find(bound->parts(), layout::Part::linkset, &layout::Part::kind);
    return std::static_pointer_cast<storage::Linkset>(part->make(pager));
  };
}

class LinksetContract : public ::testing::TestWithParam<std::string_view> {
 protected:
  /// One occurrence is very long, and a few owners and members have the longest keys that there are.
  Link fresh_link() {
    const std::uint64_t owner = random() % 2 == 0 ? 0 : random() % 60;
    return {fmt::format("{:x<{}}.", owner, owner % 20 == 7 ? 990 : 2),
            fmt::format("{:y<{}}{}.", random() % 100'000, random() % 30 == 0 ? 980 : 5, ++members),
            EffectiveKey{members}};
  }

  void compare(const std::string& owner, const KeyRange& range, Direction direction, std::size_t most) {
    std::vector<std::pair<std::string, EffectiveKey>> expected;
    for (const auto& [order, member] : model[owner]) {
      if (range.contains(order)) expected.emplace_back(order, member);
    }
    if (direction == Direction::backward) std::ranges::reverse(expected);
    expected.resize(std::min(expected.size(), most));
    decltype(expected) found;
    linkset->scan(owner, range, direction, [&](std::string_view order, EffectiveKey member) {
      found.emplace_back(order, member);
      return found.size() < most;
    });
    ASSERT_TRUE(found == expected);
  }

  void work(std::uint64_t connect_percent) {
    for (int i = 0; i < 1500 && !HasFailure(); ++i) {
      if (random() % 100 < connect_percent) {
        const bool may_repeat = GetParam() != "LIST" && !used.empty();
        const Link link =
            random() % 10 > 0 || !may_repeat ? used.emplace_back(fresh_link()) : used[random() % used.size()];
        ASSERT_EQ(linkset->connect(link), model[link.owner].emplace(link.order, link.member).second);
      } else {
        const Link& link = used[random() % used.size()];
        ASSERT_EQ(linkset->disconnect(link), model[link.owner].erase(link.order) == 1);
      }
      const Link& near = used[random() % used.size()];
      const std::optional<std::string> high =
          random() % 2 == 0 ? std::nullopt : std::optional(used[random() % used.size()].order);
      if (i % 8 == 0)
        compare(near.owner, {near.order.substr(0, random() % 20), high}, static_cast<Direction>(random() % 2),
                1 + random() % 50);
    }
    linkset.checkpoint();
    linkset.reopen();
    std::size_t links = 0;
    for (const auto& [owner, occurrence] : model) {
      links += occurrence.size();
      compare(owner, {}, Direction::forward, SIZE_MAX);
      compare(owner, {}, Direction::backward, SIZE_MAX);
    }
    ASSERT_EQ(linkset->size(), links);
    linkset->verify();
  }

  void load(std::size_t count) {
    while (used.size() < count) used.push_back(fresh_link());
    std::ranges::sort(used, {}, [](const Link& link) { return link.owner + link.order; });
    for (const Link& link : used) model[link.owner][link.order] = link.member;
    auto next = used.begin();
    linkset->load(
        [&](Link& link) {
          if (next == used.end()) return false;
          link = *next++;
          return true;
        },
        linkset.workspace());
  }

  LinksetPages linkset{linkset_maker(GetParam())};
  std::mt19937_64 random{1};
  std::uint64_t members = 0;
  std::map<std::string, std::map<std::string, EffectiveKey>> model;
  std::vector<Link> used;
};

TEST_P(LinksetContract, GrowsFromEmptyAndShrinks) {
  load(0);
  for (const std::uint64_t connect_percent : {100, 60, 0, 0, 0, 80}) work(connect_percent);
}

TEST_P(LinksetContract, WorksAfterALoad) {
  load(3000);
  for (const std::uint64_t connect_percent : {70, 10}) work(connect_percent);
}

INSTANTIATE_TEST_SUITE_P(, LinksetContract, ::testing::Values("B-TREE", "H-TREE", "LIST", "ARRAY", "CHAIN"),
                         [](const auto& test) { return std::string(test.param.substr(0, test.param.find('-'))); });

}  // namespace
}  // namespace preci::testing
