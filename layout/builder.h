#pragma once

#include <shared_mutex>

#include "layout/parts.h"
#include "storage/sync/latch.h"

namespace preci::layout {

/// The order in which a new hidden identifier numbers the records.
enum class Numbering : std::uint8_t {
  by_identifier,  ///< By the old one. Restart then gives the same numbers wherever the records lie.
  by_surrogate,   ///< As the changes of schema in logs of format version 6 did.
};

/// What building has to work with.
struct BuildContext {
  Workspace workspace;
  /// Writers of a relation's members may be at work, and changing its member counts and the linksets of the sets that
  /// it owns. Those are read under the latch that this gives. Without it there are no such writers.
  std::function<std::shared_lock<storage::Latch>(schema::RelationId)> latch_of;
  /// Is told of each part as it is begun, and of each record that is read for it.
  std::function<void(const Part&)> on_part = [](const Part&) {};
  std::function<void()> on_record = [] {};
  Numbering numbering = Numbering::by_identifier;
};

/// Loads a part that has just been installed, in bounded memory: a store from the relation as it was `before`, if it
/// existed; any other from the relation's new store. The parts of earlier kinds must be complete, and a store is so
/// only after its finish_loading().
void fill(const Part& part, const StoredRelation* before, const BuildContext& context);

/// Loads it from a part with the same contents instead, and so reads no other. Returns false, having done nothing, if
/// it cannot.
bool fill_from(const Part& original, const Part& part, const BuildContext& context);

}  // namespace preci::layout
