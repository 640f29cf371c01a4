#include "base/support/archive.h"

#include <gtest/gtest.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

struct UnframedItem {
  int number = 0;

  static void fields(auto& self, auto& archive) { archive(self.number); }
};

struct EarlierItem {
  int number = 0;

  static void stored_fields(auto& self, auto& archive) { archive(self.number); }
};

struct GrownItem {
  int number = 0;
  std::string note = "usual";
  int count = 3;

  bool operator==(const GrownItem&) const = default;
  static void stored_fields(auto& self, auto& archive) {
    archive(self.number);
    archive.added(self.note, self.count);
  }
};

TEST(StoredStructs, AnAddedMemberKeepsItsDefaultWhereTheBytesAreOlder) {
  const std::vector<GrownItem> expected{{1}, {-2}};
  EXPECT_EQ(deserialize<std::vector<GrownItem>>(serialize(std::vector<EarlierItem>{{1}, {-2}})), expected);
  EXPECT_EQ(deserialize<std::vector<GrownItem>>(serialize(std::vector<UnframedItem>{{1}, {-2}}),
                                                FormatVersion::first_released),
            expected);
}

TEST(StoredStructs, ComeBackWhateverTheirLength) {
  const std::vector<GrownItem> items{{1, "", 0}, {2, std::string(200, 'a'), 5}, {3, std::string(20'000, 'b'), 6}};
  EXPECT_EQ(deserialize<std::vector<GrownItem>>(serialize(items)), items);
}

TEST(StoredStructs, AMemberThatIsNotKnownIsRefusedAndNotDropped) {
  EXPECT_EQ(state_of([] { deserialize<EarlierItem>(serialize(GrownItem{})); }), "0A000");
}

}  // namespace
}  // namespace preci::testing
