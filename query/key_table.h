#pragma once

#include "base/batch.h"
#include "base/function_ref.h"

namespace preci::query {

/// Numbers distinct keys in the order in which they first appear. A key is a row of some columns, and NULL is the same
/// as NULL. It works on many rows at a time, so that it can ask for memory before it needs it.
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
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t number = absent;
  };

  void hash(Keys keys, std::size_t rows);
  bool is_same(std::uint32_t number, Keys keys, std::size_t row) const;
  /// The key's slot, or the free one where it would go.
  Slot& slot_for(Keys keys, std::size_t row);
  void grow();
  /// Finds the keys a column at a time, by the first slot that has the same hash. Lists as doubtful the few rows for
  /// which that is another key's.
  void find_most(Keys keys, std::size_t rows, Selection& numbers);

  Batch keys_;
  std::vector<Slot> slots_;  ///< A power of two, and at most half in use.
  std::vector<std::uint32_t> hashes_;
  Selection doubtful_;
  std::size_t bytes_ = 0;
};

}  // namespace preci::query
