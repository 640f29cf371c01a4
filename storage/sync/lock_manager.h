#pragma once

#include <array>
#include <condition_variable>
#include <cstdint>
#include <list>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/support/bytes.h"
#include "base/support/function_ref.h"

namespace preci::storage {

/// These numbers are stored.
enum class LockMode : std::uint8_t {
  intent_share = 0,
  intent_exclusive = 1,
  share = 2,
  share_intent_exclusive = 3,
  exclusive = 4
};

bool conflict(LockMode a, LockMode b);
/// Whether holding `held` gives all that `wanted` would.
bool covers(LockMode held, LockMode wanted);
/// The part of a mode that protects reading.
LockMode as_share(LockMode mode);

/// What a lock is on: one key of a space, or a range of its keys, whether or not anything has them. What spaces and
/// keys stand for is the caller's business.
struct LockTarget {
  std::uint64_t space = 0;
  std::string key;  ///< For a range, its least.
  bool is_range = false;
  std::optional<std::string> limit;  ///< The least key after a range, if there is one.

  static void fields(auto& self, auto& archive) { archive(self.space, self.key, self.is_range, self.limit); }
};

class LockSet;

/// Grants locks in order of arrival, and finds deadlocks as they form. README.md argues why none is missed.
class LockManager {
 public:
  class Locker;

  /// How many are waiting for a lock, and are in no deadlock.
  std::size_t waiting_count();

 private:
  friend class LockSet;

  struct Grant {
    LockSet* set;
    std::size_t position;  ///< In its set.
    LockMode mode;
    bool is_range;
    std::optional<std::string> limit;
  };
  struct KeyOrder {
    bool operator()(const std::string& a, const std::string& b) const { return compare_bytes(a, b) < 0; }
  };
  using Grants = std::multimap<std::string, Grant, KeyOrder>;

  struct Space;
  struct Request {
    LockSet& set;
    Space& space;
    const LockTarget& target;
    LockMode mode;
    std::optional<Grants::iterator> granted;
    bool is_examined = false;  ///< For deadlocks.
    bool has_lost = false;
  };

  struct Space {
    std::uint64_t id = 0;
    Grants keys;
    Grants ranges;
    std::list<Request*> waiting;

    /// Visits the grants that share a key with the target, until `visit` returns true. Returns whether it did.
    bool any_overlap(const LockTarget& target, FunctionRef<bool(const Grant&)> visit) const;
    /// The same for those that the request must wait for: holders, and whoever asked earlier.
    bool any_blocker(const Request& request, FunctionRef<bool(Locker&)> visit) const;
    /// `hint` is about where it belongs, among the keys.
    Grants::iterator grant(const Request& request, Grants::iterator hint);
    void grant_waiting();
  };

  /// Spaces are spread over shards, so that work on different ones takes different mutexes.
  struct alignas(64) Shard {
    std::mutex mutex;
    std::map<std::uint64_t, Space> spaces;
  };

  Shard& shard_of(std::uint64_t space) { return shards_[space * 0x9E3779B97F4A7C15 >> 60]; }
  std::vector<std::unique_lock<std::mutex>> lock_all();
  void break_deadlocks(Locker& waiter);
  bool may_be_awaited(const Locker& waiter) const;
  static bool find_cycle(std::vector<Locker*>& path, std::set<Locker*>& seen);

  std::array<Shard, 16> shards_;
};

/// One who holds locks and waits for them, on one thread at a time. Its own locks never stand in its way.
class LockManager::Locker {
 public:
  /// In a deadlock the greatest loses. Set it only while not waiting.
  std::uint64_t start_order = 0;

  /// A transaction in doubt changes nothing, so one who only inspects may pass its locks.
  bool is_in_doubt = false;
  bool passes_in_doubt = false;

  /// Says that this locker and `leader`, which must outlive it, take turns on one thread. While one of them waits, none
  /// can release a lock, so whoever waits for any of them waits for that one. Call it before taking a lock.
  void follow(Locker& leader) { leader_ = leader.leader_; }

  /// After losing: the locks that the next in the cycle was waiting for.
  struct Contested {
    const LockSet* set;
    std::size_t position;
  };
  const std::vector<Contested>& contested() const { return contested_; }

 private:
  friend class LockManager;
  friend class LockSet;

  Request* waiting_ = nullptr;
  Locker* leader_ = this;
  Locker* waiter_ = nullptr;  ///< Of a leader: itself or the follower, if one is waiting.
  std::condition_variable wakeup_;
  std::vector<Contested> contested_;
};

using Locker = LockManager::Locker;

/// Some of a locker's locks, in the order in which they were taken.
class LockSet {
 public:
  LockSet(LockManager& manager, Locker& locker) : manager_(manager), locker_(&locker) {}
  LockSet(const LockSet&) = delete;
  LockSet& operator=(const LockSet&) = delete;
  ~LockSet() { release_to(0); }

  enum class Outcome : std::uint8_t { granted, gave_up, deadlock };
  /// If it must wait, asks `keeps_waiting` at once and then many times a second. That must not throw.
  Outcome acquire(const LockTarget& target, LockMode mode, FunctionRef<bool()> keeps_waiting);

  std::size_t size() const { return held_.size(); }
  /// Keeps only the first so many.
  void release_to(std::size_t size);
  /// Leaves of each later lock only what reading needs: a share lock, or the intention of one. Those in a space that
  /// `holds_data` rejects are released.
  void downgrade_from(std::size_t size, FunctionRef<bool(std::uint64_t space)> holds_data);
  std::vector<std::pair<LockTarget, LockMode>> list() const;
  void hand_over(Locker& locker);

 private:
  friend class LockManager;

  struct Held {
    LockManager::Space* space;
    LockManager::Grants::iterator grant;
  };

  Outcome wait(std::unique_lock<std::mutex>& guard, LockManager::Request& request, FunctionRef<bool()> keeps_waiting);

  LockManager& manager_;
  Locker* locker_;
  std::vector<Held> held_;
};

}  // namespace preci::storage
