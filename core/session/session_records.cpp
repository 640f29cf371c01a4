#include "base/values/binary.h"
#include "core/session/session.h"
#include "schema/dictionary/violations.h"

namespace preci::core {
namespace {

using layout::StoredSet;
using schema::Persistence;
using schema::ReferentialAction;
using schema::Role;
using storage::EffectiveKey;
using Kind = LogRecord::Kind;
using Cause = PendingOwnerChecks::Cause;

ReferentialAction action_for(MemberPolicy members, ReferentialAction declared) {
  return members == MemberPolicy::follow ? ReferentialAction::cascade : declared;
}

/// Gives their values to the attributes that the core looks after. `before` is missing for a new record.
void set_system_values(const Table& table, const Row* before, FunctionRef<std::int64_t()> now, Row& row) {
  for (std::size_t column = 0; column < row.size(); ++column) {
    const schema::Attribute& attribute = table.stored.relation().attributes[column];
    if (attribute.role == Role::ordinary || attribute.role == Role::remainder) continue;
    if (before != nullptr && attribute.role != Role::update_time) {
      row[column] = (*before)[column];
    } else if (attribute.role != Role::fractional_key) {
      row[column] = Value(attribute.numbers_records() ? table.next_hidden_identifier(column) : now());
    }
  }
}

/// The structures rely on these, so a row that brings its own must have them right.
void require_system_values(const Table& table, const Row& row) {
  const schema::Relation& relation = table.stored.relation();
  const auto refuse = [&](std::string_view what) {
    throw Error(sqlstate::invalid_parameter, "a record of \"{}\" has no valid {}", relation.name, what);
  };
  if (has_null(schema::project(row, table.stored.binding.keys.front().columns))) refuse("identifier");
  for (const StoredSet* set : table.stored.member_of) {
    if (!set->binding.order.fractional_key || !set->binding.has_member(row)) continue;
    const Value& fractional_key = row[*set->binding.order.fractional_key];
    if (fractional_key.is_null() || !is_fractional_key(unpack_bytes(fractional_key.text())))
      refuse(fmt::format("place in the set \"{}\"", set->binding.set->name));
  }
}

void require_unique(const Table& table, const Row& row, const Row* before) {
  const auto duplicate = find_duplicate(table, row, before);
  if (!duplicate) return;
  const schema::KeyBinding& key = table.stored.binding.keys[duplicate->key];
  throw schema::unique_violation(table.stored.relation(), key.name, key.columns, row);
}

}  // namespace

/// Returns whether its records must be locked one by one.
bool Session::start_writing(const Table& table) {
  cancellation_.check();
  start_reading(table, {LockMode::exclusive});
  return table.persistence() == Persistence::logged;
}

std::int64_t Session::statement_time() {
  if (!statement_time_) statement_time_ = database_.next_time();
  return *statement_time_;
}

/// Locks a record that the statement has seen and means to change, and returns its row.
Row Session::claim(Surrogate record) {
  start_writing(table(record));
  std::optional<Row> row;
  if (lock_seen(locks(), record, LockMode::exclusive, IfLocked::wait, row) == Locked::changed) rerun();
  if (row) return std::move(*row);
  throw Error(sqlstate::invalid_cursor_state, "this record of \"{}\" has been erased",
              table(record).stored.relation().name);
}

Transaction::Effect Session::change(const Table& table, LogRecord action) {
  const Tracer::Call call(tracer, [&] {
    return fmt::format("{} {}",
                       action.kind == Kind::insert   ? "insert"
                       : action.kind == Kind::update ? "update"
                                                     : "erase",
                       table.stored.relation().name);
  });
  ++meter_.of(table.id())->changes;
  const Transaction::Effect effect = transaction_->change(schema_version_of(table.id()), table, action,
                                                          [&](const StoredSet& set) { orphaned_.push_back(&set); });
  for (const StoredSet* set : std::exchange(orphaned_, {})) {
    pending_owner_checks_.add(*set, set->binding.member_columns.values(action.after), Cause::member_joined);
  }
  if (action.kind != Kind::erase) queue_partial_key_checks(table, action.after);
  if (!table.rules.empty() && !fills_new_attributes(table, action)) active_rules_.note_change(table, action);
  if (table.persistence() != Persistence::logged) return effect;
  if (action.kind != Kind::erase)
    queue_unseen_owner_checks(table, action.kind == Kind::update ? &action.before : nullptr, action.after);
  if (effect.wants_reorganising) drifted_.insert(table.id());
  return effect;
}

/// That is part of a change of schema, and no change of data.
bool Session::fills_new_attributes(const Table& table, const LogRecord& action) const {
  const Table* first = first_schema_version_ ? first_schema_version_->find(table.id()) : nullptr;
  if (first == nullptr || action.kind != Kind::update) return false;
  const std::vector<schema::Attribute>& attributes = table.stored.relation().attributes;
  for (std::size_t column = 0; column < attributes.size(); ++column) {
    if (attributes[column].role != Role::update_time && action.before[column] != action.after[column] &&
        first->stored.relation().find(attributes[column].id) != nullptr)
      return false;
  }
  return true;
}

void Session::require_right(const Table& table, schema::Right right) const {
  authorizer_.require({schema::object_id(table.id()), right}, authorizer_.view_chain());
}

void Session::require_fields(const Table& table, const Row& before, const Row& after) const {
  for (std::size_t column = 0; !authorizer_.is_free() && column < after.size(); ++column) {
    const schema::Attribute& attribute = table.stored.relation().attributes[column];
    if (before[column] != after[column] && attribute.role != Role::update_time)
      authorizer_.require({schema::object_id(table.id()), schema::Right::update, schema::field_of(attribute.id)},
                          authorizer_.view_chain());
  }
}

/// An owner that goes, or takes another key, first waits for all who are changing the members there.
void Session::lock_occurrences(const Table& owner, const Row& before, const Row* after) {
  for (const StoredSet* set : owner.stored.owner_of) {
    const schema::KeyBinding& key = set->binding.owner_columns;
    if (after != nullptr && !layout::differ(before, *after, key.columns)) continue;
    lock_whole(locks(), table(*set->member), LockMode::intent_share);
    locks().occurrence(*set, key.encode(before), LockMode::share);
    if (after != nullptr) locks().occurrence(*set, key.encode(*after), LockMode::share);
  }
}

void Session::queue_partial_key_checks(const Table& member, const Row& row) {
  for (const StoredSet* set : member.stored.member_of) {
    if (breaks_full_match(*set, row))
      pending_owner_checks_.add(*set, schema::project(row, member.stored.binding.keys.front().columns),
                                Cause::key_is_partial);
  }
}

/// A new owner locks no occurrence, so one whose creation the statement does not see may yet be rolled back.
void Session::queue_unseen_owner_checks(const Table& member, const Row* before, const Row& row) {
  for (const StoredSet* set : member.stored.member_of) {
    const std::vector<std::size_t>& columns = set->binding.member_columns.columns;
    if (set->owner == nullptr || (before != nullptr && !layout::differ(*before, row, columns))) continue;
    const Row key = set->binding.member_columns.values(row);
    if (!has_null(key) && table_reader(table(*set->owner), Reading::snapshot).is_unborn(set->binding.owner_key, key))
      pending_owner_checks_.add(*set, key, Cause::member_joined);
  }
}

void Session::admit(const Table& table, Row& row) {
  admit_values(table.stored, row);
  const Authorizer::Scope trusted(authorizer_, schema::owner_user);
  rules_.check(table, row);
}

Value Session::default_value(schema::RelationId relation, std::size_t column) {
  authorizer_.require_changing(relation, authorizer_.view_chain());
  return default_unasked(table(relation), column);
}

Value Session::default_unasked(const Table& table, std::size_t column) {
  const Authorizer::Scope trusted(authorizer_, schema::owner_user);
  return rules_.default_value(table, column);
}

Surrogate Session::insert(schema::RelationId relation, Row row, std::span<const Placement> placements) {
  const Table& target = table(relation);
  require_right(target, schema::Right::insert);
  const bool needs_locks = start_writing(target);
  set_system_values(target, nullptr, [&] { return statement_time(); }, row);
  admit(target, row);
  if (needs_locks) locks().for_change(target.stored, nullptr, &row);
  require_unique(target, row, nullptr);
  place_in_sets(target, {.placements = placements}, row);
  return {relation, target.stored.epoch, change(target, {.kind = Kind::insert, .after = std::move(row)}).record};
}

void Session::reinstate(schema::RelationId relation, Row row) {
  authorizer_.require_owner("give records the values that the system sets");
  const Table& target = table(relation);
  const bool needs_locks = start_writing(target);
  deferrals_.is_reinstating = true;
  admit(target, row);
  require_system_values(target, row);
  if (needs_locks) locks().for_change(target.stored, nullptr, &row);
  require_unique(target, row, nullptr);
  change(target, {.kind = Kind::insert, .after = std::move(row)});
}

std::optional<Surrogate> Session::in_the_way_of(Surrogate record, Row row) {
  require_right(table(record), schema::Right::update);
  const Row before = claim(record);
  admit_values(table(record).stored, row);
  if (table(record).persistence() == Persistence::logged) locks().for_change(table(record).stored, &before, &row);
  const auto duplicate = find_duplicate(table(record), row, &before);
  return duplicate ? std::optional(surrogate(record.relation, duplicate->record)) : std::nullopt;
}

std::optional<Surrogate> Session::in_the_way_of(schema::RelationId relation, Row& row,
                                                std::span<const std::size_t> keys) {
  const Table& target = table(relation);
  require_right(target, schema::Right::insert);
  const bool needs_locks = start_writing(target);
  set_system_values(target, nullptr, [&] { return statement_time(); }, row);
  admit(target, row);
  for (const std::size_t key : keys) {
    const Row values = schema::project(row, target.stored.binding.keys[key].columns);
    if (has_null(values)) continue;
    if (needs_locks)
      locks().value(target.stored, key, target.stored.binding.keys[key].encode(row), LockMode::exclusive);
    if (const auto record = table_reader(target, Reading::locked).find(key, values))
      return surrogate(relation, *record);
  }
  return std::nullopt;
}

void Session::update(Surrogate record, Row row, MemberPolicy members, std::span<const Placement> placements) {
  require_right(table(record), schema::Right::update);
  const Row before = claim(record);
  require_retention(table(record).stored, before, row);
  update_one(table(record), {record.key, &before, placements}, std::move(row), members);
  run_referential_actions(members);
}

void Session::erase(Surrogate record, MemberPolicy members) {
  require_right(table(record), schema::Right::erase);
  erase_one(table(record), record.key, claim(record), members);
  run_referential_actions(members);
}

void Session::erase(Surrogate record, CascadePolicy cascade_policy) {
  require_right(table(record), schema::Right::erase);
  erase_one(table(record), record.key, claim(record), MemberPolicy::follow);
  run_referential_actions(MemberPolicy::follow, &cascade_policy);
}

void Session::update_one(const Table& table, const Change& update, Row row, MemberPolicy members) {
  const Row& before = *update.before;
  set_system_values(table, &before, [&] { return statement_time(); }, row);
  admit(table, row);
  if (!update.is_declared) require_fields(table, before, row);
  if (table.persistence() == Persistence::logged) {
    locks().for_change(table.stored, &before, &row);
    lock_occurrences(table, before, &row);
  }
  require_unique(table, row, &before);
  place_in_sets(table, update, row);
  change(table, {.kind = Kind::update, .record = *update.record, .before = before, .after = row});
  for (const StoredSet* set : table.stored.owner_of) {
    const std::vector<std::size_t>& key = set->binding.owner_columns.columns;
    if (!layout::differ(before, row, key)) continue;
    leave_members(*set, action_for(members, set->binding.set->on_update), schema::project(before, key),
                  schema::project(row, key));
  }
}

void Session::erase_one(const Table& table, EffectiveKey record, const Row& row, MemberPolicy members) {
  if (table.persistence() == Persistence::logged) {
    locks().for_change(table.stored, &row, nullptr);
    lock_occurrences(table, row, nullptr);
  }
  if (!change(table, {.kind = Kind::erase, .record = record, .before = row}).may_have_members) return;
  for (const StoredSet* set : table.stored.owner_of) {
    leave_members(*set, action_for(members, set->binding.set->on_delete),
                  schema::project(row, set->binding.owner_columns.columns), std::nullopt);
  }
}

void Session::leave_members(const StoredSet& set, ReferentialAction action, Row key, std::optional<Row> new_key) {
  if (!has_members(table(*set.member), set, key)) return;
  // The same statement may yet erase the members, or move them.
  if (action == ReferentialAction::restrict) return pending_owner_checks_.add(set, key, Cause::owner_was_restricted);
  // SET DEFAULT may leave the members where they are.
  if (action == ReferentialAction::no_action || action == ReferentialAction::set_default)
    pending_owner_checks_.add(set, key, Cause::owner_left);
  if (action != ReferentialAction::no_action)
    pending_actions_.push_back({&set, action, std::move(key), std::move(new_key)});
}

// The occurrence is locked, so its present members are committed or our own, whatever the snapshot has.
void Session::run_referential_actions(MemberPolicy members, const CascadePolicy* cascade_policy) {
  for (; !pending_actions_.empty(); pending_actions_.pop_front()) {
    const auto& [set, action, key, new_key] = pending_actions_.front();
    const std::vector<std::size_t>& columns = set->binding.member_columns.columns;
    const Table& target = table(*set->member);
    const TableReader present = table_reader(target, Reading::locked);
    const Path path{0, set, make_key(key)};
    // The user needs no right for what the schema itself asks.
    const ReferentialAction declared = new_key ? set->binding.set->on_update : set->binding.set->on_delete;
    KeyRange rest;
    Row before;
    while (const auto member = present.first_entry(path, rest, Direction::forward)) {
      rest.skip_through(member->key);
      start_writing(target);
      present.fetch(member->record, before);
      if (action == ReferentialAction::cascade && !new_key &&
          (cascade_policy == nullptr ||
           (*cascade_policy)(*set->binding.set, surrogate(target.id(), member->record), before))) {
        if (declared != ReferentialAction::cascade) require_right(target, schema::Right::erase);
        erase_one(target, member->record, before, members);
        continue;
      }
      const bool follows = action == ReferentialAction::cascade && new_key;
      const bool is_declared =
          declared == (action == ReferentialAction::cascade && !follows ? ReferentialAction::set_null : action);
      Row row = before;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        // A column that the record cannot do without stays; a NULL in any other ends the membership.
        if (cascade_policy != nullptr && !follows && target.stored.relation().attributes[columns[i]].not_null) continue;
        if (!new_key && cascade_policy == nullptr && !set->binding.set->clears_on_delete(set->binding.set->columns[i]))
          continue;
        row[columns[i]] = follows                                    ? (*new_key)[i]
                          : action == ReferentialAction::set_default ? default_unasked(target, columns[i])
                                                                     : Value();
      }
      update_one(target, {member->record, &before, {}, follows, is_declared}, std::move(row), members);
    }
  }
}

}  // namespace preci::core
