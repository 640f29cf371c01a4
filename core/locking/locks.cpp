#include "core/locking/locks.h"

#include <algorithm>

namespace preci::core {
namespace {

using layout::StoredRelation;
using storage::LockTarget;
using enum storage::LockMode;

/// These numbers are stored, with a prepared transaction's locks.
enum class SpaceKind : std::uint64_t {
  schemas = 0,
  area = 1,
  relation = 2,
  key = 3,
  set = 4,
  member_insertion = 5,
  assertion = 6
};

/// Every writer of a relation is compared with each of its ranges, so a range counts as many locks.
constexpr std::size_t range_weight = 20;
/// Escalation is first tried without waiting. At so many times the threshold it waits, to bound memory.
constexpr std::size_t forced_escalation_factor = 10;

template <class Id>
std::uint64_t space(SpaceKind kind, Id id, std::size_t part = 0) {
  return static_cast<std::uint64_t>(kind) << 60 | std::uint64_t{part} << 32 | static_cast<std::uint32_t>(id);
}

bool is_for_reading(LockMode mode) {
  return mode == share || mode == intent_share;
}
LockMode intention_for(LockMode mode) {
  return is_for_reading(mode) ? intent_share : intent_exclusive;
}

bool holds_data(std::uint64_t id) {
  const auto kind = static_cast<SpaceKind>(id >> 60);
  return kind != SpaceKind::schemas && kind != SpaceKind::assertion;
}

}  // namespace

bool Locks::acquire(const LockTarget& target, LockMode mode, IfLocked if_locked, FunctionRef<std::string()> describe) {
  if (if_locked == IfLocked::wait && cancellation_->never_waits) if_locked = IfLocked::fail;
  std::optional<CancellationToken::Clock::time_point> deadline;
  const auto outcome = set_.acquire(target, mode, [&] {
    if (if_locked != IfLocked::wait || cancellation_->must_stop()) return false;
    if (!deadline) deadline = CancellationToken::after(cancellation_->lock_timeout);
    return !deadline || CancellationToken::Clock::now() < *deadline;
  });
  if (outcome == storage::LockSet::Outcome::granted) return true;
  if (outcome == storage::LockSet::Outcome::deadlock) {
    throw Error(sqlstate::deadlock, "deadlock detected while waiting for {}; this transaction is the youngest in it",
                describe());
  }
  if (if_locked == IfLocked::skip) return false;
  if (if_locked == IfLocked::fail)
    throw Error(sqlstate::lock_not_available, "another transaction has locked {}", describe());
  cancellation_->check();
  throw Error(sqlstate::lock_not_available, "the lock timeout of {} ms ran out while waiting for {}",
              cancellation_->lock_timeout.count(), describe());
}

bool Locks::schemas(LockMode mode, IfLocked if_locked) {
  return acquire({space(SpaceKind::schemas, 0)}, mode, if_locked,
                 [] { return std::string("the right to change the schemas"); });
}

void Locks::assertion(const schema::ActiveRule& rule) {
  acquire({space(SpaceKind::assertion, rule.id)}, exclusive, IfLocked::wait,
          [&] { return fmt::format("the right to check assertion \"{}\"", rule.name); });
}

bool Locks::area(const std::string& name, LockMode mode, IfLocked if_locked) {
  return acquire({space(SpaceKind::area, 0), name}, mode, if_locked,
                 [&] { return name.empty() ? "the default area" : fmt::format("area \"{}\"", name); });
}

bool Locks::has_whole(const StoredRelation& stored, LockMode mode) const {
  const auto held = relations_.find(stored.relation().id);
  for (std::uint8_t modes = held == relations_.end() ? 0 : held->second.modes; modes != 0; modes &= modes - 1) {
    if (storage::covers(static_cast<LockMode>(std::countr_zero(modes)), mode)) return true;
  }
  return false;
}

bool Locks::relation(const StoredRelation& stored, LockMode mode, IfLocked if_locked) {
  const schema::Relation& relation = stored.relation();
  if (!has_whole(stored, mode)) {
    if (!area(stored.data_area().name, intention_for(mode), if_locked)) return false;
    if (!acquire({space(SpaceKind::relation, relation.id)}, mode, if_locked,
                 [&] { return fmt::format("relation \"{}\"", relation.name); }))
      return false;
    relations_[relation.id].modes |= 1U << static_cast<int>(mode);
  }
  return cursor_hold_locks_ == nullptr || cursor_hold_locks_->relation(stored, storage::as_share(mode));
}

bool Locks::inner(const StoredRelation& stored, const LockTarget& target, LockMode mode, IfLocked if_locked,
                  FunctionRef<std::string()> describe) {
  if (!has_whole(stored, is_for_reading(mode) ? share : exclusive)) {
    const std::size_t size = set_.size();
    if (!relation(stored, intention_for(mode), if_locked) || !acquire(target, mode, if_locked, describe)) return false;
    RelationLocks& held = relations_[stored.relation().id];
    if (set_.size() > size) held.inner_count += target.is_range ? range_weight : 1;
    held.has_inner_writes |= !is_for_reading(mode);
    if (held.inner_count >= std::max(escalation_, held.next_escalation)) escalate(stored, held, if_locked);
  }
  return cursor_hold_locks_ == nullptr || cursor_hold_locks_->inner(stored, target, share, IfLocked::wait, describe);
}

// The inner locks stay, so that going back to a save point can give the whole up again.
void Locks::escalate(const StoredRelation& stored, RelationLocks& held, IfLocked if_locked) {
  const bool must = held.inner_count >= forced_escalation_factor * escalation_;
  held.next_escalation = held.inner_count + escalation_ / 10;
  relation(stored, held.has_inner_writes ? exclusive : share,
           must && if_locked == IfLocked::wait ? IfLocked::wait : IfLocked::skip);
}

bool Locks::value(const StoredRelation& stored, std::size_t key, std::string bytes, LockMode mode, IfLocked if_locked) {
  bytes.resize(std::min(bytes.size(), storage::max_key_bytes));
  return inner(stored, {space(SpaceKind::key, stored.relation().id, key), std::move(bytes)}, mode, if_locked, [&] {
    return key == 0
               ? fmt::format("a record of \"{}\"", stored.relation().name)
               : fmt::format("a value of key \"{}\" of \"{}\"", stored.binding.keys[key].name, stored.relation().name);
  });
}

bool Locks::range(const StoredRelation& stored, std::size_t key, const KeyRange& range, LockMode mode,
                  IfLocked if_locked) {
  KeyRange cut = StoredRelation::index_range(range);
  return inner(
      stored, {space(SpaceKind::key, stored.relation().id, key), std::move(cut.low), true, std::move(cut.high)}, mode,
      if_locked, [&] {
        return fmt::format("a range of key \"{}\" of \"{}\"", stored.binding.keys[key].name, stored.relation().name);
      });
}

bool Locks::occurrence(const layout::StoredSet& set, std::string owner, LockMode mode, IfLocked if_locked) {
  return inner(*set.member, {space(SpaceKind::set, set.binding.set->id), std::move(owner)}, mode, if_locked, [&] {
    return fmt::format("an occurrence of set \"{}\" of \"{}\"", set.binding.set->name, set.member->relation().name);
  });
}

bool Locks::member_insertion(const layout::StoredSet& set, std::string owner, LockMode mode, IfLocked if_locked) {
  return inner(
      *set.member, {space(SpaceKind::member_insertion, set.binding.set->id), std::move(owner)}, mode, if_locked, [&] {
        return fmt::format("an owner in set \"{}\" of \"{}\"", set.binding.set->name, set.member->relation().name);
      });
}

// A writer marks the record's place in every key and set, so a reader need only lock the way by which it came.
// The marks are intention locks, which do not conflict with each other.
void Locks::for_change(const StoredRelation& stored, const Row* before, const Row* after) {
  if (has_whole(stored, exclusive)) return;
  const auto each_place = [&](const schema::KeyBinding& key,
                              FunctionRef<void(std::string, bool is_whole, bool moves)> visit) {
    const bool moves = before == nullptr || after == nullptr || layout::differ(*before, *after, key.columns);
    for (const Row* row : {before, moves ? after : nullptr}) {
      if (row == nullptr) continue;
      visit(key.encode(*row),
            std::ranges::none_of(key.columns, [&](std::size_t column) { return (*row)[column].is_null(); }), moves);
    }
  };
  for (std::size_t key = 0; key < stored.binding.keys.size(); ++key) {
    each_place(stored.binding.keys[key], [&](std::string bytes, bool is_whole, bool moves) {
      const bool is_claim = key == 0 || (stored.binding.keys[key].unique && is_whole && moves);
      value(stored, key, std::move(bytes), is_claim ? exclusive : intent_exclusive);
    });
  }
  for (const layout::StoredSet* set : stored.member_of) {
    each_place(set->binding.member_columns, [&](std::string owner, bool is_whole, bool moves) {
      if (is_whole && moves && after != nullptr && owner == set->binding.member_columns.encode(*after))
        member_insertion(*set, owner, intent_exclusive);
      if (is_whole) occurrence(*set, std::move(owner), intent_exclusive);
    });
  }
}

void Locks::release_to(std::size_t size) {
  if (size == set_.size()) return;
  set_.release_to(size);
  forget_relation_locks();
}

void Locks::downgrade_from(std::size_t size) {
  if (size == set_.size()) return;
  set_.downgrade_from(size, [](std::uint64_t id) { return holds_data(id); });
  forget_relation_locks();
}

/// Asking for a lock that is still held costs little, and finds that out again.
void Locks::forget_relation_locks() {
  for (auto& [id, held] : relations_)
    held = {.inner_count = std::min(held.inner_count, set_.size()), .has_inner_writes = held.has_inner_writes};
}

void Locks::hand_over(storage::Locker& locker) {
  set_.hand_over(locker);
  cancellation_ = nullptr;
}

void Locks::take_again(const std::vector<std::pair<LockTarget, LockMode>>& locks) {
  for (const auto& [target, mode] : locks) {
    const auto outcome = set_.acquire(target, mode, [] { return false; });
    PRECI_ASSERT(outcome == storage::LockSet::Outcome::granted);
  }
}

}  // namespace preci::core
