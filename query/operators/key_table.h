#pragma once

#include "base/support/function_ref.h"
#include "base/values/batch.h"

namespace preci::query {

/// Numbers distinct keys, in the order in which they first appear unless their hashes collide. A key is a row of some
/// columns, and NULL is the same as NULL. It works on many rows at a time, so that it can ask for memory before it
/// needs it.
class KeyTable {
 public:
  using Keys = std::span<const Column>;
  static constexpr std::uint32_t absent = UINT32_MAX;

  /// Both set a number for each row. The second adds the keys that are absent, for as long as there is room.
  void find(Keys keys, std::size_t rows, Selection& numbers);
  void add(Keys keys, std::size_t rows, Selection& numbers, FunctionRef<bool()> has_room = [] { return true; });
  void clear() { *this = {}; }

  /// By number. It has no columns until the first add().
  const Batch& keys() const { return keys_; }
  std::size_t size() const { return keys_.rows; }
  std::size_t bytes() const { return bytes_; }

 private:
  struct Bucket {
    std::uint32_t hash = 0;
    std::uint32_t number = absent;
  };

  void hash(Keys keys, std::size_t rows);
  bool is_same(std::uint32_t number, Keys keys, std::size_t row) const;
  /// The key's slot, or the free one where it would go.
  Bucket& slot_for(Keys keys, std::size_t row);
  void grow();
  /// The first slot from the row's home on that has its hash, or is free.
  Bucket& likely_slot(std::size_t row);
  /// Lists as collisions the few rows whose numbers are those of other keys with the same hash.
  void verify(Keys keys, const Selection& numbers);
  void claim(Bucket& slot, std::size_t row);
  void keep_claimed(Keys keys);

  Batch keys_;
  std::vector<Bucket> slots_;  ///< A power of two, and at most half in use.
  std::vector<std::uint32_t> hashes_;
  Selection collisions_;
  Selection claimed_;  ///< Rows that have a slot, and whose keys have yet to be kept.
  std::size_t bytes_per_key_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace preci::query
