#pragma once

#include "query/key_table.h"

namespace preci::query {

/// A join's right rows in memory, chained by key.
class HashedRows {
 public:
  explicit HashedRows(const std::vector<Type>& types) : rows_(types) {}

  void add(const Batch& batch, KeyTable::Keys keys);

  const Batch& rows() const { return rows_; }
  std::size_t bytes() const { return rows_.bytes() + keys_.bytes() + 3 * sizeof(std::uint32_t) * next_.size(); }
  /// How many may be copied to one batch, were they all the widest.
  std::size_t most_in_batch() const {
    return std::min(Batch::target_text_bytes / (longest_text_ + 1) + 1, Batch::target_rows);
  }

  /// Finds the matches of some left rows, which the next two then hand out.
  void seek(KeyTable::Keys keys, std::size_t left_rows);
  bool has_match(std::size_t left_row) const { return matches_[left_row] != no_row; }
  std::uint32_t take_match(std::size_t left_row) {
    return std::exchange(matches_[left_row], next_[matches_[left_row]]);
  }

 private:
  static constexpr std::uint32_t no_row = KeyTable::absent;
  /// That of a key with a NULL is empty.
  struct Chain {
    std::uint32_t first = no_row;
    std::uint32_t last = no_row;
  };

  Batch rows_;
  std::size_t longest_text_ = 0;
  KeyTable keys_;
  std::vector<Chain> chains_;
  std::vector<std::uint32_t> next_;
  Selection matches_;
};

}  // namespace preci::query
