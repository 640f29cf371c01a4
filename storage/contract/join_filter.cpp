#include "storage/contract/join_filter.h"

#include <algorithm>
#include <bit>

namespace preci::storage {

void JoinFilter::set(const Column& integers) {
  constexpr std::uint64_t bits_for_each = 32;
  constexpr std::uint64_t least_bits = 1U << 18;
  const auto for_each = [&](auto&& visit) {
    for (std::size_t row = 0; row < integers.size(); ++row) {
      if (!integers.is_null(row)) visit(integers.get<std::int64_t>(row));
    }
  };
  std::int64_t least = INT64_MAX;
  std::int64_t greatest = INT64_MIN;
  for_each([&](std::int64_t integer) {
    least = std::min(least, integer);
    greatest = std::max(greatest, integer);
  });
  least_ = least;
  span_ = least < greatest ? greatest - least_ : 0;

  const std::uint64_t bits = std::bit_ceil(std::max(bits_for_each * integers.size(), least_bits));
  const bool is_exact = span_ < bits;
  multiplier_ = is_exact ? 1 : 0x9E3779B97F4A7C15;
  shift_ = is_exact ? 0 : std::countl_zero(bits - 1);
  bits_.assign(std::min(span_, bits - 1) / 64 + 1, 0);
  for_each([&](std::int64_t integer) {
    const std::uint64_t bit = bit_for(integer - least_);
    bits_[bit / 64] |= 1ULL << bit % 64;
  });
}

}  // namespace preci::storage
