#include "layout/verifier.h"

#include <algorithm>

#include "base/support/hash.h"

namespace preci::layout {
namespace {

void require(bool invariant, const Part& part, std::string_view fault) {
  if (!invariant) throw Error(sqlstate::damaged_data, "{} is inconsistent: {}", part.label(), fault);
}

void compare_index(const Part& part) {
  const StoredRelation& stored = *part.relation;
  storage::Index& index = *stored.indexes[part.number];
  const schema::KeyBinding& key = stored.binding.keys[part.number];
  require(index.size() == stored.store->size(), part, "it has not one entry for each record");
  stored.for_each([&](EffectiveKey record, const Row& row) {
    const auto entry = index.find(stored.index_key(part.number, row, record));
    require(entry && entry->record == record, part, "a record is missing from it");
    require(part.number > 0 || entry->members == stored.count_members(row), part, "a member count is wrong");
    const Row values = schema::project(row, key.columns);
    require(!key.unique || has_null(values) || stored.find(part.number, values) == record, part,
            "a key does not lead to its record");
  });
}

void compare_linkset(const Part& part) {
  const StoredSet& set = *part.set;
  std::uint64_t members = 0;
  set.member->for_each([&](EffectiveKey record, const Row& row) {
    const auto link = set.link_of(row, record);
    if (!link) return;
    ++members;
    bool linked = false;
    set.linkset->scan(link->owner, KeyRange::with_prefix(link->order), Direction::forward,
                      [&](std::string_view, EffectiveKey member) { return !(linked = member == record); });
    require(linked, part, "a member is missing from it");
  });
  require(members == set.linkset->size(), part, "it has links that belong to no record");
}

/// Searching an unsorted list for each record would take too long, so sums of hashes are compared.
void compare_list(const Part& part) {
  std::uint64_t sum = 0;
  part.relation->for_each([&](EffectiveKey record, const Row& row) {
    const auto link = part.set != nullptr ? part.set->link_of(row, record) : std::nullopt;
    if (part.set != nullptr && !link) return;
    sum += hash_bytes(link ? link->owner + link->order : part.relation->index_key(part.number, row, record),
                      number_of(record));
  });
  part.index()->scan({}, Direction::forward, [&](std::string_view key, storage::IndexEntry entry) {
    sum -= hash_bytes(key, number_of(entry.record));
    return true;
  });
  require(sum == 0, part, "its entries are not those of the records");
}

void compare_side_store(const Part& part) {
  Row row;
  for_each_record(*part.relation->side_stores[part.number].store, {}, {}, [&](EffectiveKey record, const Row&) {
    require(part.relation->held_store->fetch(record, row), part, "it has a value that belongs to no record");
  });
}

void require_owners(const Part& part) {
  for (StoredSet* set : part.relation->member_of) {
    if (set->owner == nullptr) continue;
    const std::vector<std::size_t>& columns = set->binding.member_columns.columns;
    part.relation->for_each(columns, [&](EffectiveKey, const Row& row) {
      if (!set->binding.has_member(row) || set->find_owner(set->binding.member_columns.values(row))) return;
      require(false, {Part::linkset, part.relation, 0, set}, "a member has no owner");
    });
  }
}

void compare(const Part& part) {
  switch (part.kind) {
    case Part::store: return require_owners(part);
    case Part::side_store: return compare_side_store(part);
    case Part::parent_pointers: return;
    case Part::linkset: return part.set->binding.is_searched() ? compare_list(part) : compare_linkset(part);
    case Part::primary_index:
    case Part::secondary_index:
      return part.relation->binding.keys[part.number].index_type == schema::list_index ? compare_list(part)
                                                                                       : compare_index(part);
  }
}

}  // namespace

Verification verify(const Layout& layout) {
  std::vector<Part> parts = layout.parts();
  std::ranges::stable_sort(parts, {}, [](const Part& part) { return part.relation->relation().id; });
  Verification result;
  const auto try_each = [&](FunctionRef<void(const Part&)> check) {
    for (const Part& part : parts) {
      try {
        check(part);
      } catch (const Error& fault) {
        result.faults.push_back(fault);
      }
    }
  };
  try_each(
      [&](const Part& part) { result.descriptions.push_back(part.label() + ": " + layout.structure(part).verify()); });
  if (!result.faults.empty()) return result;
  try_each([](const Part& part) { compare(part); });
  return result;
}

}  // namespace preci::layout
