#pragma once

#include "core/monitoring/usage.h"
#include "core/recovery/checkpointer.h"
#include "core/session/transaction.h"

namespace preci::core {

/// An open database. Any number of threads may use it, each through a Session of its own. It must outlive them.
class Database {
 public:
  explicit Database(const std::string& folder, Options options = {});
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  /// Takes a checkpoint, so that the next opening has nothing to repeat.
  ~Database();

  storage::BufferPool& pool() { return recovery_manager_.pager().pool(); }
  storage::LockManager& lock_manager() { return lock_manager_; }
  storage::WorkerPool& workers() { return workers_; }
  const Thresholds& thresholds() const { return options_.thresholds; }
  TransactionManager& transaction_manager() { return transaction_manager_; }
  UsageLedger& usage() { return usage_; }
  /// Throws, with the cause, if a failure has stopped the database.
  void require_running() { recovery_manager_.pager().require_writable(); }

  /// Tells other processes that try to open the folder where it is served.
  void announce(const storage::Announcement& server) { recovery_manager_.storage().announce(server); }

  // Recovery. Work goes on during each of these.

  /// `meanwhile` runs once the checkpoint's contents are fixed, and before they are written.
  void checkpoint(std::function<void()> meanwhile = [] {}) {
    checkpointer_.checkpoint({.after_cut = std::move(meanwhile)});
  }
  /// Cuts free pages off the ends of the area files, after moving pages down in those that are `vacated`. It waits a
  /// moment for the readers of a schema version that is `superseded`.
  void give_space_back(const std::set<std::string>& vacated, const std::weak_ptr<const SchemaVersion>& superseded,
                       FunctionRef<void()> poll);
  /// Into a new or empty folder. `poll` may stop it by throwing.
  void back_up(const std::string& folder, FunctionRef<void()> poll);
  storage::LogPlaces log_places() { return recovery_manager_.storage().log_places(); }
  /// Each takes a new or empty folder, or an empty name for none, and lasts from one opening to the next.
  void set_log_copy(const std::string& folder);
  void set_log_archive(const std::string& folder);

  // Two-phase commit. Session::prepare() is the first phase.

  /// The name of each transaction in doubt, with the time at which it was prepared.
  std::map<std::string, std::int64_t> in_doubt() const;
  /// Only the user who prepared it may, and the owner.
  void decide(const std::string& name, bool commits, schema::UserId user = schema::owner_user);

 private:
  friend class Session;
  friend class Transaction;

  struct InDoubt {
    InDoubt() { locker.is_in_doubt = true; }

    storage::Locker locker;
    std::unique_ptr<Transaction> transaction;  ///< Null while it is being prepared or decided.
    std::int64_t time = 0;
    schema::UserId user{};
  };

  /// Leaves `transaction` as it is if the name is refused.
  void prepare(const std::string& name, schema::UserId user, std::unique_ptr<Transaction>& transaction);
  /// A time that is later than any given before, even if the clock is set back.
  std::int64_t next_time();

  Options options_;
  RecoveryManager recovery_manager_;
  storage::LockManager lock_manager_;
  TransactionManager transaction_manager_;
  UsageLedger usage_;
  storage::Latch deciding_;  ///< Taken alone to keep the transactions in doubt as they are.
  mutable std::mutex in_doubt_mutex_;
  std::map<std::string, std::unique_ptr<InDoubt>> in_doubt_;
  std::atomic<std::uint64_t> transactions_begun_ = 0;
  std::atomic<std::int64_t> last_time_ = 0;
  storage::WorkerPool workers_{options_.worker_threads};
  Checkpointer checkpointer_;
};

}  // namespace preci::core
