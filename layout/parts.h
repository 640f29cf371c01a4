#pragma once

#include "layout/stored_relation.h"

namespace preci::layout {

/// One structure of a layout: a relation's store, a side store or one of its indexes, or a set's linkset or parent
/// pointers.
struct Part {
  /// In the order of building.
  enum Kind : std::uint8_t { store, side_store, secondary_index, linkset, primary_index, parent_pointers };

  Kind kind = store;
  StoredRelation* relation = nullptr;  ///< For a set's, the member.
  std::size_t number = 0;              ///< Of the key or the side store.
  StoredSet* set = nullptr;

  /// What messages call it.
  std::string label() const;
  /// All that its entries or records, and their surrogates, depend on. If that is the same in two layouts, one's part
  /// can be copied from the other's.
  std::string contents() const;
  /// That, and how it is stored. Two layouts share a part if its signature is the same in both.
  std::string signature() const;

  /// The implementation that the storage schema chooses, empty.
  std::shared_ptr<storage::Structure> make(storage::Pager& pager) const;
  void install(const std::shared_ptr<storage::Structure>& structure) const;
  /// The index that it is, or that its linkset is made of; else null. It must have been installed.
  storage::Index* index() const;
};

/// All that decides the surrogates of the relation's records, given a store of its first so many attributes.
std::string placement_signature(const schema::RelationBinding& binding, std::size_t held_columns);

}  // namespace preci::layout
