#pragma once

#include <array>
#include <random>

#include "base/values/value.h"

namespace preci::testing {

enum class KeyOrder : std::uint8_t { ascending, descending, random, clustered, long_prefix, any_length };

inline constexpr std::array all_key_orders{KeyOrder::ascending, KeyOrder::descending,  KeyOrder::random,
                                           KeyOrder::clustered, KeyOrder::long_prefix, KeyOrder::any_length};

std::string name_of(KeyOrder order);

/// A seeded stream of keys: integers, or text for the last two orders. Only those in no order may repeat.
class RandomKeys {
 public:
  RandomKeys(KeyOrder order, std::uint64_t seed) : order_(order), random_(seed) {}

  bool is_text() const { return order_ >= KeyOrder::long_prefix; }
  Value next();

 private:
  KeyOrder order_;
  std::mt19937_64 random_;
  std::int64_t count_ = 0;
};

}  // namespace preci::testing
