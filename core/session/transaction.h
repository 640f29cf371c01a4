#pragma once

#include "core/locking/locks.h"
#include "core/mvcc/transaction_manager.h"
#include "core/recovery/recovery_manager.h"
#include "storage/work/spool.h"

namespace preci::core {

class Database;

/// What one transaction has done and holds: its changes, with their versions and the means to undo them, and its locks.
/// It checks no rule, and takes no lock for itself. It must be ended by commit() or roll_back(), or be in doubt.
class Transaction {
 public:
  /// `temporary` is the session's schema version of temporary relations, or null if it has had none.
  Transaction(Database& database, storage::Locker& locker, CancellationToken* cancellation,
              SchemaVersionPointer temporary);

  /// Zero until it writes.
  TransactionId id() const { return id_; }
  Locks& locks() { return locks_; }
  /// Null unless it has changed a schema.
  SchemaVersionPointer own_schema_version() const {
    return active_ != nullptr ? recovery_manager_.own_schema_version(*active_) : nullptr;
  }
  const SchemaVersionPointer& temporary_schema_version() const { return temporary_; }
  bool has_unlogged_work() const { return has_unlogged_work_; }

  /// What the session must check before it commits. Undoing cuts it back.
  storage::Spool& deferred() { return deferred_; }
  /// The same for the changes to records that have assertions.
  storage::Spool& asserted() { return asserted_; }

  /// What an action came upon.
  struct Effect {
    storage::EffectiveKey record{};
    bool may_have_members = false;  ///< Of an erased record.
    bool wants_reorganising = false;
  };
  /// Inserts, updates or erases one record of a table of `schema_version`.
  Effect change(const SchemaVersionPointer& schema_version, const Table& table, LogRecord& action,
                layout::OrphanVisitor orphaned);
  /// Each takes a schema version that has been built from the transaction's latest of that kind.
  void redefine(const SchemaVersionPointer& next, const layout::RelationIds& reorganised);
  void redefine_temporary(SchemaVersionPointer next);

  struct Mark {
    storage::Lsn logged = storage::Lsn::none;
    storage::Spool::Position unlogged = 0;
    SchemaVersionPointer temporary;
    std::size_t locks = 0;
    storage::Spool::Position deferred = 0;
    storage::Spool::Position asserted = 0;
  };
  Mark mark() const;
  /// Undoes the changes made since, and keeps the locks.
  void undo_to(const Mark& mark);

  /// Returns once the changes are durable and visible. The locks go with the object.
  void commit();
  /// Never fails: if undoing does, the database halts, and the next opening completes it.
  void roll_back() noexcept;

  /// Makes it durable but undecided, and gives its locks to `heir`. Returns the time.
  std::int64_t prepare(const std::string& name, schema::UserId user, storage::Locker& heir);
  /// Takes up a prepared transaction after a restart, with its locks and versions. Returns its prepare record.
  LogRecord resume(RecoveryManager::ActiveTransaction& active);

 private:
  RecoveryManager::ActiveTransaction& active();
  void note_versions(const Table& table, const LogRecord& action);
  void remember_unlogged(const SchemaVersionPointer& schema_version, const LogRecord& action);
  void undo_unlogged_to(storage::Spool::Position position);

  Database& database_;
  RecoveryManager& recovery_manager_;
  Locks locks_;
  TransactionId id_ = 0;
  RecoveryManager::ActiveTransaction* active_ = nullptr;
  TransactionManager::Memberships memberships_;
  SchemaVersionPointer temporary_;

  /// Changes to relations that have no log are undone from here. Each entry names the one before it, and its schema
  /// version.
  storage::Spool unlogged_;
  storage::Spool::Position last_unlogged_ = 0;
  std::vector<SchemaVersionPointer> unlogged_schema_versions_;
  bool has_unlogged_work_ = false;
  storage::Spool deferred_;
  storage::Spool asserted_;
};

}  // namespace preci::core
