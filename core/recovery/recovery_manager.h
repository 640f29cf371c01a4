#pragma once

#include "core/mvcc/schema_version.h"
#include "core/recovery/log_record.h"
#include "core/recovery/options.h"
#include "core/recovery/redo.h"

namespace preci::core {

/// DO, UNDO and REDO: every logged change passes through here. README.md has the argument.
///
/// It enforces no rule and takes no lock, so that undo and redo cannot be refused. A failure in the middle of an action
/// halts the database, and reopening recovers it.
class RecoveryManager {
 public:
  /// A transaction that has begun to write and has not ended. Only its own thread uses it.
  struct ActiveTransaction {
    TransactionId id = 0;
    storage::Lsn first = storage::Lsn::none;
    storage::Lsn undo_next = storage::Lsn::none;  ///< Also the point that roll_back_to() returns to.
    storage::Lsn prepared = storage::Lsn::none;
    std::uint32_t redefinitions = 0;  ///< How many of the schema versions are its own. Only one writer has any.
    Relocations relocations;

    static void stored_fields(auto& self, auto& archive) {
      archive(self.id, self.first, self.undo_next, self.prepared, self.redefinitions);
      archive.added(self.relocations);
    }
  };

  /// How a checkpoint's state begins.
  struct Summary {
    TransactionId last_writer = 0;
    std::int64_t last_time = 0;  ///< Of the last commit that the checkpoint holds.
    std::vector<ActiveTransaction> writers;
    std::vector<schema::Dictionary> dictionaries;  ///< One for each schema version.
    std::map<schema::ObjectId, SequenceState> counters;

    static void stored_fields(auto& self, auto& archive) {
      archive(self.last_writer, self.last_time, self.writers, self.dictionaries, self.counters);
    }
  };

  static Summary summary_in(const storage::Checkpoint& checkpoint);

  /// Opens the database, restarts it if it was not closed, and brings it to the current format. Only transactions in
  /// doubt are left open.
  RecoveryManager(const std::string& folder, const Options& options);

  storage::Storage& storage() { return storage_; }
  storage::Pager& pager() { return storage_.pager(); }
  const storage::Workspace& workspace() const { return workspace_; }

  /// Requires that nobody is changing a schema.
  const std::vector<SchemaVersionPointer>& schema_versions() const { return schema_versions_; }

  // What restart found, for use before any session begins.

  TransactionId last_writer() const { return last_writer_; }
  std::map<TransactionId, ActiveTransaction>& writers() { return writers_; }

  // For any number of writers at once.

  ActiveTransaction& begin(TransactionId transaction);
  /// Runs `work` under the table's latches. It changes one record and completes `action`, which is then logged.
  void act(ActiveTransaction& active, const Table& table, LogRecord& action, FunctionRef<void()> work);
  /// Switches to a schema version that has been built from the latest. The caller holds the lock on the schemas.
  void redefine(ActiveTransaction& active, const SchemaVersionPointer& next, const layout::RelationIds& reorganised);
  /// Null if the writer has changed no schema.
  SchemaVersionPointer own_schema_version(const ActiveTransaction& active) const {
    return active.redefinitions > 0 ? schema_versions_.back() : nullptr;
  }

  /// `committed` is any schema version from after the writer took its locks.
  void roll_back_to(ActiveTransaction& active, storage::Lsn point, const SchemaVersion& committed);
  /// These two end `active`. They and prepare() return once the outcome is durable, if it needs to be.
  void roll_back(ActiveTransaction& active, const SchemaVersion& committed);
  void commit(ActiveTransaction& active);
  /// Returns the time that it was given.
  std::int64_t prepare(ActiveTransaction& active, const std::string& name, schema::UserId user,
                       const storage::LockSet& locks);

  /// Each returns the log record to sync() before the outcome is relied on.
  Counters::Drawn next_value(const schema::Sequence& sequence);
  storage::Lsn set_progress(const schema::Sequence& sequence, SequenceState progress);
  SequenceState progress(const schema::Sequence& sequence);
  void sync(storage::Lsn lsn) {
    pager().critical([&] { storage_.log().sync(lsn); });
  }

  /// In log bytes, the work that a restart would now have to do.
  std::uint64_t redo_work() const { return storage_.log_bytes() + extra_work_; }
  /// One at a time. Actions wait only while it is cut; `meanwhile` runs between that and the writing.
  storage::Checkpoint checkpoint(FunctionRef<void()> meanwhile);
  /// See Pager::pack_areas(). No checkpoint may be taken meanwhile.
  bool pack_areas(const std::set<std::string>& paths, FunctionRef<void()> poll);

 private:
  void restart(const Options& options);
  void upgrade(const std::string& folder, const Options& options);
  void load_checkpoint();
  void redo(ActiveTransaction& active, const LogRecord& action, const Options& options);
  SchemaVersionPointer rebuild(const LogRecord& redefinition, const Options& options);
  storage::Lsn append(ActiveTransaction& active, LogRecord& action);
  void track(ActiveTransaction& active, storage::Lsn lsn, const LogRecord& action);
  void add_schema_version(SchemaVersionPointer next);
  storage::Lsn append_count(const schema::Sequence& sequence, SequenceState progress);
  storage::Lsn append_outcome(ActiveTransaction& active, LogRecord& outcome);

  storage::Storage storage_;
  storage::Workspace workspace_;
  /// Shared by every action from before it begins until it is logged, and taken alone to cut a checkpoint.
  storage::Latch gate_;
  /// The committed schema version, and then one for each change of schema that is not yet committed.
  std::vector<SchemaVersionPointer> schema_versions_;
  std::mutex writers_mutex_;  ///< With the gate shared, it guards the next three.
  std::map<TransactionId, ActiveTransaction> writers_;
  TransactionId last_writer_ = 0;
  std::int64_t last_time_ = 0;
  std::mutex counters_mutex_;  ///< Likewise.
  Counters counters_;
  std::atomic<std::uint64_t> extra_work_ = 0;
};

}  // namespace preci::core
