#pragma once

#include <variant>

#include "codasyl/engine/network.h"
#include "core/session/session.h"

namespace preci::codasyl {

struct CurrentRecord {
  const RecordView* type = nullptr;
  core::Surrogate record;
  core::KeptLocks lock;  ///< Null where only the place or the database key is kept.
};

/// Where in a set a walk goes on from.
struct SetPosition {
  Row owner_key;
  std::string order;  ///< Empty at the owner.
};

/// A currency indicator. It holds a record's surrogate and not its place, so it follows changes of key.
struct Indicator {
  std::optional<CurrentRecord> record;
  /// For a set whose owner's type is a member too: in which role the record was reached.
  bool as_member = false;
  /// For a set with no current record: the gap that a member left, or the system's place as its owner.
  std::optional<SetPosition> gap;
  /// For a record type or realm: where NEXT and PRIOR go on from, even after an ERASE.
  std::optional<CurrentRecord> sweep;

  bool holds(core::Surrogate wanted) const { return record && record->record == wanted; }
};

/// Names an indicator. The first is the run unit's.
using IndicatorName = std::variant<std::monostate, const RecordView*, const RealmView*, const SetView*>;

}  // namespace preci::codasyl
