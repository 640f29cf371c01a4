#include "core/rules/integrity.h"

#include <algorithm>

#include "base/values/cast.h"
#include "schema/dictionary/violations.h"

namespace preci::core {
namespace {

using layout::StoredRelation;
using layout::StoredSet;
using storage::EffectiveKey;

bool has_same_values(const schema::Relation& before, const schema::Relation& after,
                     std::span<const std::size_t> columns) {
  return std::ranges::all_of(columns,
                             [&](std::size_t column) { return before.has_values_of(after.attributes[column]); });
}

/// Whichever side has broken a foreign key, the table that is named is the one that has it.
ErrorFields foreign_key_fields(const StoredSet& set, std::string detail) {
  return {.detail = std::move(detail),
          .table = set.member->relation().name,
          .constraint = set.binding.set->name,
          .routine = "ri_ReportViolation"};
}

void check_owners(const schema::GlobalSchema& global, const StoredSet* before, const StoredSet& set,
                  const Table& owner) {
  const schema::KeyBinding& columns = set.binding.member_columns;
  // A linkset outlasts a change of its owner's type, so no member may then depend on whether its blanks count.
  const bool must_match_exactly = before != nullptr && before->binding.member_columns.trimmed != columns.trimmed;
  if (before != nullptr && !must_match_exactly &&
      before->binding.set->matches_fully == set.binding.set->matches_fully &&
      has_same_values(before->member->relation(), set.member->relation(), set.binding.member_columns.columns) &&
      has_same_values(before->owner->relation(), set.owner->relation(), set.binding.owner_columns.columns)) {
    return;
  }
  set.member->for_each(set.binding.member_columns.columns, [&](EffectiveKey, const Row& row) {
    const Row key = must_match_exactly ? schema::project(row, columns.columns) : columns.values(row);
    if (breaks_full_match(set, row)) fail_partial_key(set);
    const auto latch = owner.read_latch();  // Writers of its other members may be changing its member counts.
    if (!has_null(key) && !set.find_owner(key)) fail_missing_owner(global, set, key);
  });
}

/// What building a linkset would have refused.
void check_links(const StoredSet* before, const StoredSet& set) {
  if (set.linkset || (before != nullptr && before->member->epoch == set.member->epoch)) return;
  set.member->for_each(set.link_columns(), [&](EffectiveKey record, const Row& row) {
    set.member->check_key_sizes(set, row);
    set.link_of(row, record);
  });
}

void check_not_null(const StoredRelation* before, const StoredRelation& stored) {
  const std::vector<schema::Attribute>& attributes = stored.relation().attributes;
  for (std::size_t column = 0; before != nullptr && column < attributes.size(); ++column) {
    const schema::Attribute* old = before->relation().find(attributes[column].id);
    const bool is_vouched_for = old != nullptr ? old->not_null : !attributes[column].default_value.is_null();
    if (!attributes[column].not_null || is_vouched_for) continue;
    stored.for_each({column}, [&](EffectiveKey, const Row& row) {
      if (row[column].is_null()) throw schema::not_null_violation(stored.relation(), attributes[column]);
    });
  }
}

}  // namespace

void admit_values(const StoredRelation& stored, Row& row) {
  const schema::Relation& relation = stored.relation();
  PRECI_ASSERT(row.size() == relation.attributes.size());
  for (std::size_t column = 0; column < row.size(); ++column) {
    const schema::Attribute& attribute = relation.attributes[column];
    if (row[column].is_null() && attribute.not_null) throw schema::not_null_violation(relation, attribute, row);
    try {
      fit_to_limits(row[column], attribute.type);
    } catch (Error& misfit) {
      throw std::move(misfit).in(fmt::format("column \"{}\" of \"{}\"", attribute.name, relation.name));
    }
  }
  stored.check_key_sizes(row);
}

std::optional<Duplicate> find_duplicate(const Table& table, const Row& row, const Row* before) {
  const StoredRelation& stored = table.stored;
  const auto latch = table.read_latch();
  for (std::size_t key = 0; key < stored.relation().keys.size(); ++key) {
    const std::vector<std::size_t>& columns = stored.binding.keys[key].columns;
    if (before != nullptr && !layout::differ(*before, row, columns)) continue;
    if (std::ranges::any_of(columns, [&](std::size_t column) { return row[column].is_null(); })) continue;
    if (const auto record = stored.find_encoded(key, stored.binding.keys[key].encode(row)))
      return Duplicate{key, *record};
  }
  return std::nullopt;
}

bool has_members(const Table& members, const StoredSet& set, const Row& key) {
  const auto latch = members.read_latch();
  return set.has_members(key);
}

void require_retention(const StoredRelation& stored, const Row& before, const Row& after) {
  using schema::Retention;
  for (const StoredSet* set : stored.member_of) {
    const schema::SetBinding& binding = set->binding;
    const Retention retention = binding.set->membership.retention.value_or(Retention::optional);
    if (retention == Retention::optional || !binding.has_member(before) ||
        !layout::differ(before, after, binding.member_columns.columns) ||
        (retention == Retention::mandatory && binding.has_member(after)))
      continue;
    throw Error(sqlstate::check_violation, "a record of \"{}\" is a {} member of set \"{}\", and cannot leave {}",
                stored.relation().name, retention == Retention::fixed ? "fixed" : "mandatory", binding.set->name,
                retention == Retention::fixed ? "its owner" : "it")
        .about({.table = stored.relation().name, .constraint = binding.set->name});
  }
}

bool breaks_full_match(const StoredSet& set, const Row& row) {
  if (!set.binding.set->matches_fully) return false;
  const std::vector<std::size_t>& columns = set.binding.member_columns.columns;
  const auto nulls = std::ranges::count_if(columns, [&](std::size_t column) { return row[column].is_null(); });
  return nulls > 0 && nulls < std::ssize(columns);
}

void fail_partial_key(const StoredSet& set) {
  throw Error(sqlstate::foreign_key_violation,
              "a record of \"{}\" has NULL in only some columns of set \"{}\", which is MATCH FULL",
              set.member->relation().name, set.binding.set->name)
      .about(foreign_key_fields(set, "MATCH FULL does not allow mixing of null and nonnull key values."));
}

void fail_missing_owner(const schema::GlobalSchema& global, const StoredSet& set, const Row& key) {
  const std::string detail =
      fmt::format("{} is not present in table \"{}\".",
                  schema::key_detail(set.member->relation(), set.binding.member_columns.columns, key),
                  schema::split_name(global, set.owner->relation().name).second);
  const std::string values = set.owner->relation().describe(set.binding.owner_columns.columns, key);
  throw Error(sqlstate::foreign_key_violation,
              "\"{}\" has no record with {}, which a record of \"{}\" needs as its owner in set \"{}\"",
              set.owner->relation().name, values, set.member->relation().name, set.binding.set->name)
      .about(foreign_key_fields(set, detail))
      .revealing(static_cast<std::uint32_t>(set.member->relation().id), values);
}

void fail_has_members(const schema::GlobalSchema& global, const StoredSet& set, const Row& key) {
  const std::string detail =
      fmt::format("{} is still referenced from table \"{}\".",
                  schema::key_detail(set.owner->relation(), set.binding.owner_columns.columns, key),
                  schema::split_name(global, set.member->relation().name).second);
  const std::string values = set.owner->relation().describe(set.binding.owner_columns.columns, key);
  throw Error(sqlstate::foreign_key_violation,
              "the record of \"{}\" with {} still owns records of \"{}\" in set \"{}\"", set.owner->relation().name,
              values, set.member->relation().name, set.binding.set->name)
      .about(foreign_key_fields(set, detail))
      .revealing(static_cast<std::uint32_t>(set.owner->relation().id), values);
}

void PendingOwnerChecks::add(const StoredSet& set, const Row& key, Cause cause) {
  if (!list_) list_ = std::make_unique<storage::Sorter>(workspace_);
  list_->add({}, serialize(set.binding.set->id, cause, key));
}

void PendingOwnerChecks::drain(FunctionRef<void(schema::SetId, const Row&, Cause)> check) {
  const auto list = std::move(list_);
  while (list && list->next()) {
    schema::SetId id{};
    Cause cause{};
    Row key;
    Reader(list->payload())(id, cause, key);
    check(id, key, cause);
  }
}

void check_new_rules(const SchemaVersion& before, const SchemaVersion& after) {
  for (const auto& [id, table] : after.tables()) {
    check_not_null(before.layout().find_relation(id), table.stored);
    for (const StoredSet* set : table.stored.member_of) {
      const StoredSet* old = before.layout().find_set(set->binding.set->id);
      check_links(old, *set);
      if (set->owner != nullptr) check_owners(after.dictionary()->global, old, *set, after.table(*set->owner));
    }
  }
}

}  // namespace preci::core
