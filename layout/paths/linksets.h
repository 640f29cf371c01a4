#pragma once

#include "layout/transformations/transformations.h"
#include "storage/contract/linkset.h"

// The actualizations of a set that need a structure, besides the inverted list of indexed_linkset.h. Both keep each
// member's order bytes beside its surrogate, so that walking a set reads no member, and a linkset that is no longer
// kept up stays true for the snapshots that have it.

namespace preci::layout {

/// Each owner has an array of its members, divided into pieces when it is long.
std::shared_ptr<storage::Linkset> make_pointer_arrays(const Site& site);

/// Each member points to the next and the prior.
std::shared_ptr<storage::Linkset> make_pointer_chains(const Site& site);

/// The keys of an index of links that lie in one occurrence, and in this range of it.
inline KeyRange keys_of(std::string_view owner, const KeyRange& range) {
  const std::string prefix(owner);
  return {prefix + range.low, range.high ? prefix + *range.high : prefix_successor(prefix)};
}

inline std::optional<std::pair<std::string, EffectiveKey>> first_in(storage::Index& index, const KeyRange& range,
                                                                    Direction direction) {
  std::optional<std::pair<std::string, EffectiveKey>> found;
  index.scan(range, direction, [&](std::string_view key, storage::IndexEntry entry) {
    found.emplace(key, entry.record);
    return false;
  });
  return found;
}

}  // namespace preci::layout
