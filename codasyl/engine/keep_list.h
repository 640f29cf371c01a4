#pragma once

#include <map>

#include "codasyl/engine/currency.h"

namespace preci::codasyl {

/// Records in the order in which a program kept them. One may be there several times.
class KeepList {
 public:
  std::size_t size() const { return records_.size(); }
  bool contains(core::Surrogate record) const { return counts_.contains(record); }
  /// The first is 1, and the last -1.
  std::optional<CurrentRecord> at(std::int64_t offset) const;

  void add(CurrentRecord record);
  /// Returns whether there was such an entry.
  bool remove_at(std::int64_t offset);
  void remove(core::Surrogate record);

 private:
  std::optional<std::size_t> index_of(std::int64_t offset) const;

  std::deque<CurrentRecord> records_;
  std::map<core::Surrogate, std::size_t> counts_;
};

}  // namespace preci::codasyl
