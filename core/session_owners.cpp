// Seeing that members have their owners: at the end of a statement, or for a deferred set at that of its transaction.

#include "core/session.h"

namespace preci::core {
namespace {

using layout::StoredSet;
using Cause = DoubtfulOccurrences::Cause;

}  // namespace

bool Session::is_deferred(const schema::SetType& set) const {
  if (deferrals_.is_reinstating) return true;
  if (set.timing == schema::Timing::immediate) return false;
  const auto said = deferrals_.sets.find(set.id);
  return said != deferrals_.sets.end() ? said->second
                                       : deferrals_.all.value_or(set.timing == schema::Timing::initially_deferred);
}

void Session::defer(const std::optional<std::vector<schema::SetId>>& sets, bool deferred) {
  const auto is_named = [&](const schema::SetType& set) { return !sets || std::ranges::count(*sets, set.id) > 0; };
  if (!deferred) settle_deferred(is_named);
  if (!sets) deferrals_ = {deferred};
  for (const schema::SetId set : sets.value_or(std::vector<schema::SetId>())) deferrals_.sets[set] = deferred;
}

void Session::settle(const StoredSet& set, const Row& key, Cause cause) {
  const Table& owner = table(*set.owner);
  if (owner.keeping() == schema::Keeping::logged) {
    lock_whole(locks(), owner, LockMode::intent_share);
    locks().value(owner.stored, set.binding.owner_key,
                  owner.stored.binding.keys[set.binding.owner_key].encode_prefix(key), LockMode::share);
  }
  if (view(owner, Reading::locked).find(set.binding.owner_key, key) || !has_members(table(*set.member), set, key))
    return;
  cause == Cause::member_joined ? fail_missing_owner(set, key) : fail_has_members(set, key);
}

void Session::settle_occurrences() {
  doubtful_.drain([&](schema::SetId id, const Row& key, Cause cause) {
    const StoredSet& set = stored_set(id);
    if (!is_deferred(*set.binding.set)) return settle(set, key, cause);
    transaction_->deferred().add(serialize(id, cause, key));
  });
}

// Entries stay, since going back to a save point may undo what put them right.
void Session::settle_deferred(FunctionRef<bool(const schema::SetType&)> is_chosen) {
  const storage::Spool& entries = transaction_->deferred();
  if (entries.end() == 0) return;
  const layout::DictionaryPointer schemas = dictionary();
  for (storage::Spool::Position position = 0; position < entries.end();) {
    watchdog_.check();
    schema::SetId id{};
    Cause cause{};
    Row key;
    Reader(entries.read(position))(id, cause, key);
    // A set that has been dropped needs no owners. Its types cannot change: both sides would have to at once.
    const auto set = schemas->global.sets.find(id);
    if (set != schemas->global.sets.end() && is_chosen(set->second)) settle(stored_set(id), key, cause);
  }
}

}  // namespace preci::core
