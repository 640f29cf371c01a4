#pragma once

#include "query/operators/key_table.h"
#include "query/operators/matches.h"

namespace preci::query {

/// A join's right rows in memory, chained by key.
class HashedRows : public Matches {
 public:
  explicit HashedRows(const std::vector<Type>& types) { rows_ = Batch(types); }

  void add(const Batch& batch, KeyTable::Keys keys);
  /// Each once. It has no columns while there are no rows.
  const Batch& keys() const { return keys_.keys(); }
  std::size_t bytes() const {
    return rows_.bytes() + keys_.bytes() + sizeof(Chain) * chains_.size() + sizeof(std::uint32_t) * next_.size();
  }

  /// Finds the matches of some left rows.
  void seek(KeyTable::Keys keys, std::size_t left_rows);

 private:
  /// That of a key with a NULL is empty.
  struct Chain {
    std::uint32_t first = no_row;
    std::uint32_t last = no_row;
  };

  KeyTable keys_;
  std::vector<Chain> chains_;
};

}  // namespace preci::query
