// The verbs that change data.

#include <algorithm>

#include "codasyl/run_unit.h"

namespace preci::codasyl {
namespace {

void assign(Row& row, const std::vector<std::size_t>& positions, const Row& values) {
  for (std::size_t i = 0; i < positions.size(); ++i) row[positions[i]] = values[i];
}

}  // namespace

Outcome RunUnit::attempt(const RecordView& type, SqlState refusal, Outcome outcome, FunctionRef<void()> change) {
  try {
    statement(type, change);
    return Outcome::success;
  } catch (const Error& error) {
    if (error.state() != refusal) throw;
    return outcome;
  }
}

/// Tests the sets in which `row` has another owner than `before`, if there was a row before.
Outcome RunUnit::check_new_owners(const RecordView& type, const Row* before, const Row& row) {
  for (const SetView* set : type.sets) {
    if (set->member != &type || (before != nullptr && !layout::differ(*before, row, set->member_positions))) continue;
    const Row key = schema::project(row, set->member_positions);
    const bool was_member = before != nullptr && !has_null(schema::project(*before, set->member_positions));
    const schema::Retention forbidding = has_null(key) ? schema::Retention::mandatory : schema::Retention::fixed;
    if (was_member && set->retention >= forbidding) return Outcome::permanent_member;
    bool has_owner = has_null(key) || (set->owner == &type && key == schema::project(row, set->owner_positions));
    if (!has_owner)
      statement(*set->owner,
                [&] { has_owner = session_.find(set->owner->relation->id, set->owner_key, key).has_value(); });
    if (!has_owner) return Outcome::no_owner;
  }
  return Outcome::success;
}

Row RunUnit::with_defaults(const RecordView& type, const std::vector<std::optional<Value>>& given) {
  Row row;
  statement(type, [&] {
    row.clear();
    for (const std::optional<Value>& value : given)
      row.push_back(value ? *value : session_.default_value(type.relation->id, row.size()));
  });
  return row;
}

Outcome RunUnit::store(const RecordView& type, const Row& row, const Retaining& retaining) {
  Outcome outcome = check_realm(type, true);
  if (outcome == Outcome::success) outcome = check_new_owners(type, nullptr, row);
  if (outcome != Outcome::success) return outcome;
  Current stored;
  outcome = attempt(type, sqlstate::unique_violation, Outcome::duplicate,
                    [&] { stored = reach(type, session_.insert(type.relation->id, row)); });
  if (outcome == Outcome::success) make_current(stored, row, retaining);
  return outcome;
}

/// Where the record was current of a set and is no longer at that place, the set keeps the gap.
void RunUnit::leave_sets(const Current& record, const Row& before, const Row* after) {
  for (const SetView* set : record.type->sets) {
    SetCurrency& currency = currency_.sets[set->number];
    if (!currency.record || currency.record->record != record.record) continue;
    if (!currency.as_member) {
      if (after == nullptr) currency = {};
      continue;
    }
    SetPlace place{schema::project(before, set->member_positions), order_in(*set, before)};
    const bool stays = after != nullptr && !layout::differ(before, *after, set->member_positions) &&
                       place.order == order_in(*set, *after);
    if (!stays) currency = {.gap = std::move(place)};
  }
}

Outcome RunUnit::rewrite(const Row& before, const Row& after) {
  Outcome outcome = check_new_owners(*currency_.run_unit->type, &before, after);
  if (outcome != Outcome::success) return outcome;
  outcome = attempt(*currency_.run_unit->type, sqlstate::unique_violation, Outcome::duplicate,
                    [&] { session_.update(currency_.run_unit->record, after, core::Members::follow); });
  if (outcome == Outcome::success) leave_sets(*currency_.run_unit, before, &after);
  return outcome;
}

Outcome RunUnit::modify(const Fields& fields, const Retaining& retaining) {
  const auto before = read(*currency_.run_unit);
  if (!before) return Outcome::no_current_record;
  Row after = *before;
  assign(after, fields.positions, fields.values);
  const Outcome outcome = rewrite(*before, after);
  if (outcome == Outcome::success) make_current(Current(*currency_.run_unit), after, retaining);
  return outcome;
}

Outcome RunUnit::move(const std::vector<std::pair<const SetView*, std::optional<Row>>>& owners,
                      const Retaining& retaining) {
  const auto before = read(*currency_.run_unit);
  if (!before) return Outcome::no_current_record;
  Row after = *before;
  for (const auto& [set, key] : owners) {
    for (std::size_t i = 0; i < set->member_positions.size(); ++i) {
      // A column that the record cannot do without stays; a NULL in any other ends the membership.
      const std::size_t position = set->member_positions[i];
      if (key || !set->member->relation->attributes[position].not_null) after[position] = key ? (*key)[i] : Value();
    }
    if (!key && set->retention != schema::Retention::optional) return Outcome::permanent_member;
  }
  const Outcome outcome = rewrite(*before, after);
  for (const auto& [set, key] : owners) {
    const bool is_retained = retaining.all_sets || std::ranges::count(retaining.sets, set) > 0;
    if (outcome == Outcome::success && key && !is_retained) currency_.sets[set->number] = {currency_.run_unit, true};
  }
  return outcome;
}

Outcome RunUnit::erase(bool with_members) {
  const Current record = *currency_.run_unit;
  const auto row = read(record);
  if (!row) return Outcome::no_current_record;
  const Outcome outcome = attempt(*record.type, sqlstate::foreign_key_violation, Outcome::has_members, [&] {
    session_.erase(record.record, with_members ? core::Members::follow : core::Members::protect);
  });
  if (outcome != Outcome::success) return outcome;
  leave_sets(record, *row, nullptr);
  currency_.run_unit.reset();
  // Members that went with it may have been current too.
  const auto forget_if_erased = [&](std::optional<Current>& held) {
    if (held && (held->record == record.record || (with_members && !read(*held)))) held.reset();
  };
  for (Sweep& sweep : currency_.records) forget_if_erased(sweep.record);
  for (Sweep& sweep : currency_.realms) forget_if_erased(sweep.record);
  for (SetCurrency& currency : currency_.sets) forget_if_erased(currency.record);
  return outcome;
}

}  // namespace preci::codasyl
