#include "tests/support/random_keys.h"

#include "base/support/error.h"

namespace preci::testing {

std::string name_of(KeyOrder order) {
  constexpr std::string_view names[] = {"Ascending", "Descending", "Random", "Clustered", "LongPrefix", "AnyLength"};
  return std::string(names[static_cast<int>(order)]);
}

Value RandomKeys::next() {
  ++count_;
  switch (order_) {
    case KeyOrder::ascending: return Value(count_ - 300);
    case KeyOrder::descending: return Value(300 - 7 * count_);
    case KeyOrder::random: return Value(static_cast<std::int64_t>(random_()) >> random_() % 40);
    case KeyOrder::clustered: return Value((count_ % 17 << 32) + count_ / 17);
    case KeyOrder::long_prefix: return Value(fmt::format("{:/>90}{}", "", random_() % 100'000'000));
    case KeyOrder::any_length: break;
  }
  std::string text(random_() % 20 == 0 ? random_() % 1000 : random_() % 24, 'a');
  for (char& letter : text) letter = static_cast<char>('a' + random_() % 3);
  return Value(text);
}

}  // namespace preci::testing
