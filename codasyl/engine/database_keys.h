#pragma once

#include <map>
#include <unordered_map>

#include "codasyl/engine/currency.h"

namespace preci::codasyl {

/// The database keys of one run unit. A key is a number that stands for a surrogate until the run unit ends.
///
/// All run units of a database draw their numbers from one counter, which lasts from one opening to the next. So a key
/// that one has given out means nothing to any other, until the counter has come round.
class DatabaseKeys {
 public:
  /// Programs keep keys in items of eight digits.
  static constexpr std::int64_t greatest = 99'999'999;

  explicit DatabaseKeys(const storage::Folder& database) : database_(database) {}

  /// From 1 to `greatest`.
  std::int64_t key_of(const CurrentRecord& record);
  std::optional<CurrentRecord> record_with(std::int64_t key) const;
  /// For a surrogate that may pass to another record.
  void forget(core::Surrogate record);
  void clear();

 private:
  class Counter;

  const storage::Folder& database_;
  Counter* counter_ = nullptr;  ///< Null until the first key is wanted.
  std::unordered_map<std::int64_t, CurrentRecord> records_;
  std::map<core::Surrogate, std::int64_t> keys_;
};

}  // namespace preci::codasyl
