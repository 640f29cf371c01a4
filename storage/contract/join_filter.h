#pragma once

#include <cstdint>
#include <vector>

#include "base/values/batch.h"

namespace preci::storage {

/// A quick test of whether an integer may be one of a set. It is exact if they lie close together, and otherwise passes
/// a few others too. Until it is set it passes all.
class JoinFilter {
 public:
  /// To those of the column that are not NULL.
  void set(const Column& integers);

  bool passes(std::int64_t integer) const {
    const std::uint64_t distance = static_cast<std::uint64_t>(integer) - least_;
    const std::uint64_t bit = distance <= span_ ? bit_for(distance) : 0;
    return (distance <= span_) & (bits_[bit / 64] >> bit % 64 & 1);
  }

 private:
  std::uint64_t bit_for(std::uint64_t distance) const { return distance * multiplier_ >> shift_; }

  std::uint64_t least_ = 0;
  std::uint64_t span_ = UINT64_MAX;
  std::uint64_t multiplier_ = 0;
  int shift_ = 0;
  std::vector<std::uint64_t> bits_{1};
};

}  // namespace preci::storage
