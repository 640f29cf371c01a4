#pragma once

#include <utility>

#include "base/values/batch.h"

namespace preci::query {

/// Right rows in memory, and which of them match each of some left rows.
class Matches {
 public:
  const Batch& rows() const { return rows_; }
  /// How many may be copied to one batch, were they all the widest.
  std::size_t most_in_batch() const {
    return std::min(Batch::target_text_bytes / (longest_text_ + 1) + 1, Batch::target_rows);
  }

  bool has_match(std::size_t left_row) const { return matches_[left_row] != no_row; }
  std::uint32_t take_match(std::size_t left_row) {
    return std::exchange(matches_[left_row], next_[matches_[left_row]]);
  }

 protected:
  static constexpr std::uint32_t no_row = UINT32_MAX;

  Batch rows_;
  std::size_t longest_text_ = 0;
  Selection matches_;  ///< For each left row, the first that has not been taken.
  Selection next_;     ///< For each right row.
};

}  // namespace preci::query
