#include "layout/verifier.h"

#include <algorithm>

namespace preci::layout {
namespace {

void require(bool invariant, const Part& part, std::string_view fault) {
  if (!invariant) throw Error(sqlstate::damaged_data, "{} is inconsistent: {}", part.label(), fault);
}

void compare_index(const Part& part) {
  const StoredRelation& stored = *part.relation;
  storage::Index& index = *stored.indexes[part.key];
  const schema::KeyBinding& key = stored.binding.keys[part.key];
  require(index.size() == stored.store->size(), part, "it has not one entry for each record");
  stored.for_each([&](EffectiveKey record, const Row& row) {
    const auto entry = index.find(stored.index_key(part.key, row, record));
    require(entry && entry->record == record, part, "a record is missing from it");
    require(part.key > 0 || entry->members == stored.count_members(row), part, "a member count is wrong");
    const Row values = schema::project(row, key.columns);
    require(!key.unique || has_null(values) || stored.find(part.key, values) == record, part,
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
    require(
        set.owner == nullptr || set.find_owner(schema::project(row, set.binding.member_columns.columns)).has_value(),
        part, "a member has no owner");
  });
  require(members == set.linkset->size(), part, "it has links that belong to no record");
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
  try_each([](const Part& part) {
    if (part.kind != Part::store) part.kind == Part::linkset ? compare_linkset(part) : compare_index(part);
  });
  return result;
}

}  // namespace preci::layout
