#pragma once

#include "core/locking/cancellation_token.h"
#include "layout/stored_relation.h"
#include "storage/sync/lock_manager.h"

namespace preci::core {

using storage::LockMode;

/// What to do when somebody else has the lock.
enum class IfLocked : std::uint8_t { wait, fail, skip };

/// Locks on the database's things, taken from the top of the hierarchy down: area, relation, and then values and ranges
/// of the relation's keys and occurrences of its sets. A record is locked by the value of its identifier.
///
/// Each function returns false only for IfLocked::skip. Losing a deadlock is error 40P01, and giving up is 55P03.
class Locks {
 public:
  /// `escalation` is how many locks inside one relation make it worth locking the whole.
  Locks(storage::LockManager& manager, storage::Locker& locker, CancellationToken* cancellation, std::size_t escalation)
      : set_(manager, locker), cancellation_(cancellation), escalation_(escalation) {}

  /// Changes of schema take this exclusively, so that there is one line of schema versions.
  bool schemas(LockMode mode, IfLocked if_locked = IfLocked::wait);
  /// Transactions that must check an assertion against other records take turns, from that check to their end.
  void assertion(const schema::ActiveRule& rule);
  bool area(const std::string& name, LockMode mode, IfLocked if_locked = IfLocked::wait);
  bool relation(const layout::StoredRelation& stored, LockMode mode, IfLocked if_locked = IfLocked::wait);

  /// These take the bytes that the key's or set's binding gives.
  bool value(const layout::StoredRelation& stored, std::size_t key, std::string bytes, LockMode mode,
             IfLocked if_locked = IfLocked::wait);
  bool range(const layout::StoredRelation& stored, std::size_t key, const KeyRange& range, LockMode mode,
             IfLocked if_locked = IfLocked::wait);
  bool occurrence(const layout::StoredSet& set, std::string owner, LockMode mode, IfLocked if_locked = IfLocked::wait);

  /// A share lock here keeps new members out of an occurrence, and lets those that it has be changed.
  bool member_insertion(const layout::StoredSet& set, std::string owner, LockMode mode,
                        IfLocked if_locked = IfLocked::wait);

  /// All that inserting, updating or erasing a record needs. `before` is missing for the first and `after` for the
  /// last.
  void for_change(const layout::StoredRelation& stored, const Row* before, const Row* after);
  /// Whether the whole relation is locked in a way that covers `mode`.
  bool has_whole(const layout::StoredRelation& stored, LockMode mode) const;

  /// For a relation that may have moved: the next lock in it takes its area's again.
  void forget(schema::RelationId relation) { relations_[relation].modes = 0; }

  /// While one is set, each lock that is asked for is also taken there, as a share lock.
  void set_cursor_hold_locks(Locks* locks) { cursor_hold_locks_ = locks; }
  bool has_cursor_hold_locks() const { return cursor_hold_locks_ != nullptr; }

  const storage::LockSet& set() const { return set_; }
  void release_to(std::size_t size);
  /// Turns the locks after the first so many into share locks. An exclusive lock may have stood for a read as well.
  void downgrade_from(std::size_t size);
  /// For a transaction in doubt, which has no session.
  void hand_over(storage::Locker& locker);
  void take_again(const std::vector<std::pair<storage::LockTarget, LockMode>>& locks);

 private:
  struct RelationLocks {
    std::uint8_t modes = 0;  ///< A bit for each that is held on the whole.
    std::size_t inner_count = 0;
    std::size_t next_escalation = 0;
    bool has_inner_writes = false;
  };

  bool acquire(const storage::LockTarget& target, LockMode mode, IfLocked if_locked,
               FunctionRef<std::string()> describe);
  bool inner(const layout::StoredRelation& stored, const storage::LockTarget& target, LockMode mode, IfLocked if_locked,
             FunctionRef<std::string()> describe);
  void forget_relation_locks();
  void escalate(const layout::StoredRelation& stored, RelationLocks& held, IfLocked if_locked);

  storage::LockSet set_;
  CancellationToken* cancellation_;
  std::size_t escalation_;
  std::map<schema::RelationId, RelationLocks> relations_;
  Locks* cursor_hold_locks_ = nullptr;
};

}  // namespace preci::core
