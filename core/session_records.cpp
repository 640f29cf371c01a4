#include "core/session.h"

namespace preci::core {
namespace {

using layout::StoredRelation;
using layout::StoredSet;
using schema::Action;
using schema::Role;
using storage::EffectiveKey;

Surrogate surrogate_of(const StoredRelation& stored, EffectiveKey key) {
  return {stored.relation().id, stored.epoch, key};
}

std::optional<Surrogate> surrogate_of(const StoredRelation& stored, std::optional<EffectiveKey> key) {
  return key ? std::optional(surrogate_of(stored, *key)) : std::nullopt;
}

Action action_for(Members members, Action declared) {
  return members == Members::follow ? Action::cascade : members == Members::protect ? Action::restrict : declared;
}

/// One more than the greatest hidden identifier in use.
std::int64_t next_hidden_identifier(const StoredRelation& stored, std::size_t column) {
  std::optional<EffectiveKey> last;
  const Direction from_greatest = stored.binding.storage->descending ? Direction::forward : Direction::backward;
  stored.indexes.front()->scan({}, from_greatest, [&](std::string_view, storage::IndexEntry entry) {
    last = entry.record;
    return false;
  });
  Row row;
  return last && stored.store->fetch(*last, row) ? row[column].integer() + 1 : 1;
}

/// Gives their values to the attributes that the core looks after. `before` is missing for a new record.
void set_system_values(const StoredRelation& stored, const Row* before, std::int64_t now, Row& row) {
  for (std::size_t column = 0; column < row.size(); ++column) {
    const Role role = stored.relation().attributes[column].role;
    if (role == Role::ordinary) continue;
    if (before != nullptr && role != Role::update_time) {
      row[column] = (*before)[column];
    } else {
      row[column] = Value(role == Role::hidden_identifier ? next_hidden_identifier(stored, column) : now);
    }
  }
}

}  // namespace

StoredRelation& Session::stored(schema::RelationId relation) const {
  PRECI_ASSERT(in_statement_);
  return journal_.layout().relation(relation);
}

StoredRelation& Session::stored(Surrogate record) const {
  const StoredRelation* found = journal_.layout().find_relation(record.relation);
  if (found == nullptr || found->epoch != record.epoch) {
    throw Error(sqlstate::invalid_cursor_state, "a record was held while its relation was reorganised or dropped");
  }
  return stored(record.relation);
}

bool Session::fetch(Surrogate record, Row& row) const {
  return stored(record).store->fetch(record.key, row);
}

Row Session::existing_row(Surrogate record) const {
  Row row;
  if (fetch(record, row)) return row;
  throw Error(sqlstate::invalid_cursor_state, "this record of \"{}\" has been erased", stored(record).relation().name);
}

std::optional<Surrogate> Session::find(schema::RelationId relation, std::size_t key, const Row& values,
                                       Row* row) const {
  const StoredRelation& target = stored(relation);
  return has_null(values) ? std::nullopt : surrogate_of(target, target.find(key, values, row));
}

std::optional<Surrogate> Session::step(schema::RelationId relation, std::optional<Surrogate> from,
                                       Direction direction) const {
  const StoredRelation& target = from ? stored(*from) : stored(relation);
  return surrogate_of(target, target.store->step(from ? std::optional(from->key) : std::nullopt, direction));
}

std::optional<Member> Session::step(schema::SetId id, const Row& owner_key, const std::string* from,
                                    Direction direction) const {
  PRECI_ASSERT(in_statement_);
  const StoredSet& set = *journal_.layout().find_set(id);
  KeyRange range;
  if (from != nullptr && direction == Direction::forward) range.start_after(*from);
  if (from != nullptr && direction == Direction::backward) range.high = *from;
  std::optional<Member> next;
  set.linkset->scan(make_key(owner_key), range, direction, [&](std::string_view order, EffectiveKey member) {
    next = Member{surrogate_of(*set.member, member), std::string(order)};
    return false;
  });
  return next;
}

std::string Session::order_in(schema::SetId set, const Row& row) const {
  return journal_.layout().find_set(set)->binding.order.encode(row);
}

TransactionId Session::writing(schema::RelationId relation) {
  database_.changed_relations_.insert(relation);
  return *transaction_;
}

void Session::note_orphan(const StoredSet& set, const Row& row) {
  doubtful_.add(set, schema::project(row, set.binding.member_columns.columns),
                DoubtfulOccurrences::Cause::member_joined);
}

Surrogate Session::insert(schema::RelationId relation, Row row) {
  const StoredRelation& target = stored(relation);
  set_system_values(target, nullptr, statement_time_, row);
  admit_values(target, row);
  if (const auto duplicate = find_duplicate(target, row, nullptr)) layout::fail_duplicate(target, duplicate->key, row);
  const storage::Stamp oldest_holder = database_.holds_.empty() ? *transaction_ : *database_.holds_.begin();
  const auto orphaned = [&](const StoredSet& set) { note_orphan(set, row); };
  return surrogate_of(target, journal_.insert(writing(relation), relation, row, oldest_holder, orphaned));
}

std::optional<Surrogate> Session::in_the_way_of(Surrogate record, Row row) const {
  const StoredRelation& target = stored(record);
  const Row before = existing_row(record);
  admit_values(target, row);
  const auto duplicate = find_duplicate(target, row, &before);
  return duplicate ? std::optional(surrogate_of(target, duplicate->record)) : std::nullopt;
}

void Session::update(Surrogate record, Row row, Members members) {
  update_one(record, std::move(row), members);
  work_off_consequences(members);
}

void Session::erase(Surrogate record, Members members) {
  erase_one(record, members);
  work_off_consequences(members);
}

void Session::update_one(Surrogate record, Row row, Members members) {
  const StoredRelation& target = stored(record);
  const Row before = existing_row(record);
  set_system_values(target, &before, statement_time_, row);
  admit_values(target, row);
  if (const auto duplicate = find_duplicate(target, row, &before)) layout::fail_duplicate(target, duplicate->key, row);
  journal_.update(writing(record.relation), record.relation, record.key, before, row,
                  [&](const StoredSet& set) { note_orphan(set, row); });
  for (const StoredSet* set : target.owner_of) {
    const std::vector<std::size_t>& key = set->binding.owner_columns.columns;
    if (!layout::differ(before, row, key)) continue;
    leave_members(*set, action_for(members, set->binding.set->on_update), schema::project(before, key),
                  schema::project(row, key));
  }
}

void Session::erase_one(Surrogate record, Members members) {
  const Row row = existing_row(record);
  if (journal_.erase(writing(record.relation), record.relation, record.key, row) == 0) return;
  for (const StoredSet* set : stored(record).owner_of) {
    leave_members(*set, action_for(members, set->binding.set->on_delete),
                  schema::project(row, set->binding.owner_columns.columns), std::nullopt);
  }
}

void Session::leave_members(const StoredSet& set, Action action, Row key, std::optional<Row> new_key) {
  if (!set.has_members(key)) return;
  if (action == Action::restrict) fail_has_members(set, key);
  // SET DEFAULT may leave the members where they are.
  if (action == Action::no_action || action == Action::set_default) {
    doubtful_.add(set, key, DoubtfulOccurrences::Cause::owner_left);
  }
  if (action != Action::no_action) consequences_.push_back({&set, action, std::move(key), std::move(new_key)});
}

void Session::work_off_consequences(Members members) {
  for (; !consequences_.empty(); consequences_.pop_front()) {
    const auto& [set, action, key, new_key] = consequences_.front();
    const std::vector<std::size_t>& columns = set->binding.member_columns.columns;
    std::optional<Member> member;
    while ((member = step(set->binding.set->id, key, member ? &member->order : nullptr, Direction::forward))) {
      if (action == Action::cascade && !new_key) {
        erase_one(member->record, members);
        continue;
      }
      Row row = existing_row(member->record);
      for (std::size_t i = 0; i < columns.size(); ++i) {
        const Value& default_value = set->member->relation().attributes[columns[i]].default_value;
        row[columns[i]] = action == Action::cascade       ? (*new_key)[i]
                          : action == Action::set_default ? default_value
                                                          : Value();
      }
      update_one(member->record, std::move(row), members);
    }
  }
}

}  // namespace preci::core
