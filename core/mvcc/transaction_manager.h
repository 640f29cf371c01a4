#pragma once

#include <list>
#include <mutex>
#include <set>

#include "core/mvcc/schema_version.h"

namespace preci::core {

/// Which transactions have ended, which snapshots are being read, and so which old versions and freed surrogates are
/// still needed. Its mutex is held for a few instructions at a time.
class TransactionManager {
 public:
  /// `open` are the writers that outlived a restart.
  TransactionManager(SchemaVersionPointer schema_version, TransactionId last_writer, std::vector<TransactionId> open);

  /// One thread's means of keeping a snapshot readable. Readers write only to their own memory, so they do not meet.
  ///
  /// A reader shows its snapshot and then checks that it is still the latest; a writer replaces the latest and then
  /// looks at what the readers show. So at least one sees the other.
  class Pin {
   public:
    explicit Pin(TransactionManager& transaction_manager);
    Pin(const Pin&) = delete;
    Pin& operator=(const Pin&) = delete;
    ~Pin();

    /// Null while it has none.
    const Snapshot* snapshot() const { return snapshot_.load(std::memory_order_relaxed); }
    /// Requires that it has none.
    void take_latest();
    void release();

   private:
    friend class TransactionManager;

    TransactionManager& transaction_manager_;
    std::atomic<const Snapshot*> snapshot_ = nullptr;
  };

  /// Lets a run unit keep surrogates from one statement and transaction to the next. While it lasts, no surrogate that
  /// is freed is given out again, and no relation is reorganised unasked.
  class ReusePin {
   public:
    explicit ReusePin(TransactionManager& transaction_manager);
    ReusePin(const ReusePin&) = delete;
    ReusePin& operator=(const ReusePin&) = delete;
    ~ReusePin();

   private:
    TransactionManager& transaction_manager_;
    std::multiset<TransactionId>::iterator entry_;
  };

  /// The generations of versions that one writer has joined, each with its store.
  using Memberships = std::map<std::shared_ptr<Versions::Generation>, std::shared_ptr<StoreState>>;

  TransactionId begin_writing();
  /// Shows the writer's changes, and its schema version if it has one, to all later snapshots. If it was rolled back,
  /// what it shows is that nothing changed.
  void end_writing(TransactionId writer, const SchemaVersionPointer& schema_version, const Memberships& memberships);

  /// These two are the latest snapshot's.
  SchemaVersionPointer schema_version() const;
  std::uint64_t sequence() const;
  bool is_latest(const SchemaVersion& schema_version) const { return &schema_version == latest_schema_version_; }
  /// A surrogate that was freed by a writer before this one is known to nobody.
  storage::TransactionId reuse_horizon() const { return reuse_horizon_; }
  bool has_holds() const;

 private:
  using Guard = std::unique_lock<std::mutex>;

  void publish(SchemaVersionPointer schema_version, std::uint64_t sequence);
  /// Drops the snapshots that nobody can need, then whatever only they needed.
  void tidy(Guard guard);
  std::list<Snapshot> take_unpinned();
  void find_oldest_holder();

  mutable std::mutex mutex_;
  std::list<Snapshot> snapshots_;  ///< Those with readers, and then the latest.
  std::vector<const Pin*> pins_;
  std::vector<const Snapshot*> pinned_;  ///< Room for take_unpinned().
  TransactionId last_writer_;
  std::vector<TransactionId> open_;
  std::multiset<TransactionId> reuse_pins_;
  /// Generations that had no open writer when last seen, by the sequence number from which they are not needed.
  std::multimap<std::uint64_t, Memberships::value_type> waiting_;
  std::atomic<const Snapshot*> latest_ = nullptr;
  std::atomic<const SchemaVersion*> latest_schema_version_ = nullptr;
  std::atomic<storage::TransactionId> reuse_horizon_ = 0;
};

}  // namespace preci::core
