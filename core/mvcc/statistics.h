#pragma once

#include <memory>

#include "base/values/batch.h"

namespace preci::core {

struct Table;

/// What a sample says of a relation. It is taken without locks, and may include changes that are never committed.
struct Statistics {
  std::uint64_t records = 0;
  Batch sample;                  ///< A column for each attribute, with long texts cut.
  std::vector<double> distinct;  ///< For each attribute, about how many values the relation has, NULL aside.
  std::uint64_t changes = 0;     ///< The store's count of them, when the sample was taken.
  std::vector<Type> types;  ///< Of the attributes, to which another schema version of the same store may have added.
};

enum class SampleSize : std::uint8_t { if_stale, afresh };

/// Statistics are not stored. They are taken when they are first wanted, and again once a tenth of the records have
/// changed; the work is bounded, whatever the relation's size. Taking them afresh looks at thirty times as many.
std::shared_ptr<const Statistics> statistics_of(const Table& table, SampleSize sample_size);

}  // namespace preci::core
