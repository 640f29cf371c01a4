#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <set>
#include <thread>

#include "schema/dictionary/dictionary.h"
#include "storage/io/file_system.h"

// How the data has been used, for `stats` and `advise`. No answer depends on it, so it is not logged.

namespace preci::core {

/// What a scan asked for.
struct ScanShape {
  std::set<schema::AttributeId> read;
  std::set<schema::AttributeId> equal;    ///< Compared with one value.
  std::set<schema::AttributeId> bounded;  ///< Compared with a limit.

  auto operator<=>(const ScanShape&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.read, self.equal, self.bounded); }
};

/// How often something was done, how many records it had to read, and how many of them were wanted.
struct AccessCounts {
  std::uint64_t times = 0;
  std::uint64_t read = 0;
  std::uint64_t wanted = 0;

  AccessCounts& operator+=(const AccessCounts& other);
  static void fields(auto& self, auto& archive) { archive(self.times, self.read, self.wanted); }
};

struct RelationUsage {
  std::uint64_t lookups = 0;  ///< Of a whole identifier.
  std::uint64_t changes = 0;
  std::uint64_t temporary_indexes = 0;
  AccessCounts realm_walks;
  std::map<std::string, AccessCounts> searches;  ///< By the name of the key.
  std::map<schema::SetId, AccessCounts> set_walks;
  std::map<ScanShape, AccessCounts> scans;
  /// The leading columns of temporary indexes that no path served, with how often.
  std::map<std::vector<schema::AttributeId>, std::uint64_t> missed_paths;
  /// For each secondary key, what `changes` was when it was made.
  std::map<std::string, std::uint64_t> changes_before;

  /// Past a limit on their number, all new shapes count as one that has no attributes.
  AccessCounts& scans_like(const ScanShape& shape);
  void add(const RelationUsage& other);
  static void stored_fields(auto& self, auto& archive) {
    archive(self.lookups, self.changes, self.temporary_indexes, self.realm_walks, self.searches, self.set_walks,
            self.scans, self.missed_paths, self.changes_before);
  }
};

template <class Key>
AccessCounts sum_of(const std::map<Key, AccessCounts>& efforts) {
  AccessCounts sum;
  for (const auto& [key, counts] : efforts) sum += counts;
  return sum;
}

using Usage = std::map<schema::RelationId, RelationUsage>;

class UsageMeter;

/// A database's usage: what its file had, what closed sessions left, and what the open ones have counted.
class UsageLedger {
 public:
  /// A file that cannot be read counts as empty.
  explicit UsageLedger(storage::Folder folder);

  Usage total();
  void reset();
  void note_new_indexes(const schema::Dictionary& before, const schema::Dictionary& after);
  /// Keeps what concerns these relations for the next opening, if it can.
  void save(const schema::GlobalSchema& global) noexcept;

 private:
  friend class UsageMeter;

  /// Requires the mutex.
  void collect(UsageMeter& meter);

  storage::Folder folder_;
  std::string saved_;
  std::mutex mutex_;  ///< Taken before a meter's.
  Usage collected_;
  std::set<UsageMeter*> meters_;
};

/// One session's counts. They have a lock of their own, so that sessions do not meet over them.
class UsageMeter {
 public:
  explicit UsageMeter(UsageLedger& ledger);
  UsageMeter(const UsageMeter&) = delete;
  UsageMeter& operator=(const UsageMeter&) = delete;
  ~UsageMeter();

  /// Others want it only to collect the counts, which is rare and quick.
  class SpinLock {
   public:
    void lock() {
      while (is_held_.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
    }
    void unlock() { is_held_.clear(std::memory_order_release); }

   private:
    std::atomic_flag is_held_;
  };
  struct RelationCounts {
    std::unique_lock<SpinLock> guard;
    RelationUsage& usage;

    RelationUsage* operator->() const { return &usage; }
  };
  RelationCounts of(schema::RelationId relation) { return {std::unique_lock(mutex_), usage_[relation]}; }

 private:
  friend class UsageLedger;

  UsageLedger& ledger_;
  SpinLock mutex_;
  Usage usage_;
};

}  // namespace preci::core
