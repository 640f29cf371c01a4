#pragma once

#include "core/log_record.h"
#include "core/options.h"

namespace preci::core {

/// DO, UNDO and REDO: every change to the data passes through here, and is logged. README.md has the argument.
///
/// It enforces no rule, so that undo and redo cannot be refused. A failure in the middle of an action halts the
/// database, and reopening recovers it.
class Journal {
 public:
  /// Opens the database, and restarts it if it was not closed.
  Journal(const std::string& folder, const Options& options);

  layout::Layout& layout() const { return *layouts_.back(); }
  storage::Pager& pager() { return storage_.pager(); }
  const storage::Workspace& workspace() const { return workspace_; }

  TransactionId begin();
  TransactionId last_transaction() const { return last_transaction_; }
  /// The point that roll_back_to() returns to.
  storage::Lsn save_point(TransactionId transaction) const;
  void roll_back_to(TransactionId transaction, storage::Lsn point);
  void roll_back(TransactionId transaction);
  /// Returns once the transaction is durable.
  void commit(TransactionId transaction);

  storage::EffectiveKey insert(TransactionId transaction, schema::RelationId relation, const Row& row,
                               storage::Stamp oldest_holder, layout::OrphanVisitor orphaned);
  void update(TransactionId transaction, schema::RelationId relation, storage::EffectiveKey record, const Row& before,
              const Row& after, layout::OrphanVisitor orphaned);
  /// Returns how many members the record owned.
  std::uint32_t erase(TransactionId transaction, schema::RelationId relation, storage::EffectiveKey record,
                      const Row& row);
  /// Builds a new layout, lets `validate` refuse it, and switches to it. A refusal leaves everything as it was.
  void redefine(TransactionId transaction, const layout::DictionaryPointer& dictionary,
                const layout::RelationIds& reorganised, FunctionRef<void(const layout::Layout&)> validate);

  void checkpoint();
  /// Takes one if restart would otherwise have too much to repeat.
  void checkpoint_if_due();
  bool has_changes_since_checkpoint() const { return storage_.log_bytes_since_checkpoint() > 0; }

 private:
  /// A transaction that has logged something and has not ended.
  struct Writing {
    storage::Lsn first = storage::Lsn::none;
    storage::Lsn undo_next = storage::Lsn::none;

    static void fields(auto& self, auto& archive) { archive(self.first, self.undo_next); }
  };

  void restart(const Options& options);
  std::shared_ptr<layout::Layout> build(const LogRecord& redefinition);
  void redo(const LogRecord& action);
  void append(LogRecord action);
  void track(storage::Lsn lsn, const LogRecord& action);

  storage::Storage storage_;
  storage::Workspace workspace_;
  std::uint64_t checkpoint_log_bytes_;
  /// The committed layout, and then one for each change of schema that is not yet committed.
  std::vector<std::shared_ptr<layout::Layout>> layouts_;
  std::map<TransactionId, Writing> writers_;
  TransactionId last_transaction_ = 0;
  std::uint64_t rebuilt_records_ = 0;  ///< Since the last checkpoint: little log, but much to redo.
  std::string encoded_;
};

}  // namespace preci::core
