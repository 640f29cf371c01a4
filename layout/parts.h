#pragma once

#include "layout/stored_relation.h"
#include "storage/pager.h"

namespace preci::layout {

/// One structure of a layout: a relation's store, one of its indexes, or a set's linkset.
struct Part {
  enum Kind : std::uint8_t { store, secondary_index, linkset, primary_index };  ///< In the order of building.

  Kind kind = store;
  StoredRelation* relation = nullptr;  ///< For a linkset, the member.
  std::size_t key = 0;
  StoredSet* set = nullptr;

  /// What messages call it.
  std::string label() const;
  /// All that its contents depend on. Two layouts share a part if its signature is the same in both.
  std::string signature() const;

  /// The implementation that the storage schema chooses, empty.
  std::shared_ptr<storage::Structure> make(storage::Pager& pager) const;
  void install(const std::shared_ptr<storage::Structure>& structure) const;
};

/// All that a store's contents depend on, but for its epoch.
std::string placement_signature(const schema::RelationBinding& binding);

}  // namespace preci::layout
