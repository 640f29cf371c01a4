#pragma once

#include "codasyl/engine/currency.h"
#include "codasyl/engine/modes.h"
#include "codasyl/engine/status.h"

// What a program asks of its run unit.

namespace preci::codasyl {

/// The currency indicators that a verb leaves where they are.
struct Retaining {
  bool realm = false;
  bool record = false;  ///< With it go those of the record's keys.
  bool all_sets = false;
  std::vector<const SetView*> sets;
  /// If there are any, all others are left, even the run unit's.
  std::vector<const SetView*> only;

  bool keeps(const SetView& set) const {
    if (!only.empty() && std::ranges::count(only, &set) == 0) return true;
    return (set.is_key() ? record : all_sets) || std::ranges::count(sets, &set) > 0;
  }
};

/// A place in a sorted set, just before or just after all members whose sort keys begin with these values.
struct KeyPlace {
  Row values;
  bool is_after = false;
};

/// Values for some positions of a row, in the global schema's types.
struct SoughtValues {
  std::vector<std::size_t> positions;
  Row values;
  std::function<bool(const Row&)> test;  ///< For whatever the values cannot say.
  bool is_impossible = false;            ///< Whether no record can have what is wanted.
  std::optional<KeyPlace> place;         ///< Where what is wanted would stand, if that is not where the values do.
};

/// A walk through one set occurrence, or else through the records of some types in surrogate order.
struct RecordSearch {
  const SetView* set = nullptr;
  std::optional<Row> owner_key;  ///< The occurrence; missing for the current one.
  const RealmView* realm = nullptr;
  const RecordView* record = nullptr;  ///< With no set or realm, the walk is through this type alone.

  Direction direction = Direction::forward;
  bool from_current = false;
  std::uint64_t count = 1;  ///< Which of the matching records is wanted.
  SoughtValues match;       ///< Where it has the first parts of a set's sort key, the walk goes straight to them.
  std::function<bool(const Row&)> test;
  VerbOutcome if_none = VerbOutcome::end_of_set;
};

/// A new owner in a set, by its key; or none.
struct OwnerChange {
  const MemberView* member = nullptr;
  std::optional<Row> owner_key;
};
using OwnerChanges = std::vector<OwnerChange>;

}  // namespace preci::codasyl
