#pragma once

#include <map>

#include "storage/contract/index.h"

namespace preci::storage {

/// Of the entries that are offered in any order, the first few of a range.
class FirstEntries {
 public:
  /// Scans entries that are kept in no order, in bounded memory: `offer_all` is called for each pass over them.
  static void scan(KeyRange range, Direction direction, FunctionRef<void(FirstEntries&)> offer_all, EntryVisitor visit);

  /// Whether a key between these two, both included, could be one of them.
  bool may_want(std::string_view least, std::string_view greatest) const {
    return !range_.starts_after(greatest) && !range_.ends_before(least);
  }
  void offer(std::string_view key, IndexEntry entry);

 private:
  FirstEntries(KeyRange range, Direction direction, std::size_t limit)
      : range_(std::move(range)), is_forward_(direction == Direction::forward), limit_(limit) {}

  KeyRange range_;  ///< It narrows once there are enough.
  bool is_forward_;
  std::size_t limit_;
  std::map<std::string, IndexEntry, std::less<>> entries_;
};

}  // namespace preci::storage
