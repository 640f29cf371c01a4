// Seeing that members have their owners: at the end of a statement, or for a deferred set at that of its transaction.

#include "core/session/session.h"

namespace preci::core {
namespace {

using layout::StoredSet;
using Cause = PendingOwnerChecks::Cause;

}  // namespace

bool Session::Deferrals::defers(schema::ObjectId constraint, bool initially) const {
  const auto said = named.find(constraint);
  return said != named.end() ? said->second : all.value_or(initially);
}

bool Session::is_deferred(const schema::SetType& set) const {
  if (deferrals_.is_reinstating) return true;
  if (set.timing == schema::Timing::immediate) return false;
  return deferrals_.defers(schema::object_id(set.id), set.timing == schema::Timing::initially_deferred);
}

void Session::defer(const std::optional<std::vector<schema::ObjectId>>& constraints, bool deferred) {
  const auto is_named = [&](schema::ObjectId id) { return !constraints || std::ranges::count(*constraints, id) > 0; };
  if (!deferred) {
    check_deferred_owners([&](const schema::SetType& set) { return is_named(schema::object_id(set.id)); });
    active_rules_.check_deferred(is_named);
  }
  if (!constraints) {
    deferrals_ = {.all = deferred};
    return;
  }
  for (const schema::ObjectId id : *constraints) deferrals_.named[id] = deferred;
}

/// The member is this transaction's own, and so is locked. It may since have been erased, or put right.
void Session::require_whole_key(const StoredSet& set, const Row& identifier) {
  Row row;
  if (table_reader(table(*set.member), Reading::locked).find(0, identifier, &row) && breaks_full_match(set, row))
    fail_partial_key(set);
}

void Session::check_owner(const StoredSet& set, const Row& key, Cause cause) {
  if (cause == Cause::key_is_partial) return require_whole_key(set, key);
  if (cause == Cause::owner_was_restricted) {
    if (has_members(table(*set.member), set, key)) fail_has_members(dictionary()->global, set, key);
    return;
  }
  const Table& owner = table(*set.owner);
  if (owner.persistence() == schema::Persistence::logged) {
    lock_whole(locks(), owner, LockMode::intent_share);
    locks().value(owner.stored, set.binding.owner_key,
                  owner.stored.binding.keys[set.binding.owner_key].encode_prefix(key), LockMode::share);
  }
  if (table_reader(owner, Reading::locked).find(set.binding.owner_key, key) ||
      !has_members(table(*set.member), set, key))
    return;
  if (cause == Cause::member_joined) fail_missing_owner(dictionary()->global, set, key);
  fail_has_members(dictionary()->global, set, key);
}

void Session::check_pending_owners() {
  pending_owner_checks_.drain([&](schema::SetId id, const Row& key, Cause cause) {
    const StoredSet& set = stored_set(id);
    if (cause == Cause::owner_was_restricted || !is_deferred(*set.binding.set)) return check_owner(set, key, cause);
    transaction_->deferred().add(serialize(id, cause, key));
  });
}

// Entries stay, since going back to a save point may undo what put them right.
void Session::check_deferred_owners(FunctionRef<bool(const schema::SetType&)> is_chosen) {
  const storage::Spool& entries = transaction_->deferred();
  if (entries.end() == 0) return;
  const layout::DictionaryPointer schemas = dictionary();
  for (storage::Spool::Position position = 0; position < entries.end();) {
    cancellation_.check();
    schema::SetId id{};
    Cause cause{};
    Row key;
    Reader(entries.read(position))(id, cause, key);
    // A set that has been dropped needs no owners. Its types cannot change: both sides would have to at once.
    const auto set = schemas->global.sets.find(id);
    if (set != schemas->global.sets.end() && is_chosen(set->second)) check_owner(stored_set(id), key, cause);
  }
}

}  // namespace preci::core
