#include "storage/sync/lock_manager.h"

#include <algorithm>
#include <chrono>
#include <span>

#include "storage/sync/unlocked.h"

namespace preci::storage {
namespace {

constexpr std::chrono::milliseconds poll_interval{10};

/// For each mode, a bit for each mode that it conflicts with.
constexpr std::uint8_t conflicts[] = {0b10000, 0b11100, 0b11010, 0b11110, 0b11111};

std::uint8_t conflicts_of(LockMode mode) {
  return conflicts[static_cast<int>(mode)];
}

bool contains(const LockTarget& target, std::string_view key) {
  return target.is_range ? key >= target.key && (!target.limit || key < *target.limit) : key == target.key;
}

bool overlap(const LockTarget& a, const LockTarget& b) {
  return contains(a, b.key) || contains(b, a.key);
}

}  // namespace

bool conflict(LockMode a, LockMode b) {
  return (conflicts_of(a) >> static_cast<int>(b) & 1) != 0;
}

bool covers(LockMode held, LockMode wanted) {
  return (conflicts_of(wanted) & ~conflicts_of(held)) == 0;
}

LockMode as_share(LockMode mode) {
  return covers(mode, LockMode::share) ? LockMode::share : LockMode::intent_share;
}

bool LockManager::Space::any_overlap(const LockTarget& target, FunctionRef<bool(const Grant&)> visit) const {
  for (auto at = keys.lower_bound(target.key); at != keys.end() && contains(target, at->first); ++at) {
    if (visit(at->second)) return true;
  }
  for (const auto& [least, grant] : ranges) {
    if (least > target.key && !contains(target, least)) break;
    if ((!grant.limit || *grant.limit > target.key) && visit(grant)) return true;
  }
  return false;
}

bool LockManager::Space::any_blocker(const Request& request, FunctionRef<bool(Locker&)> visit) const {
  const Locker* own = request.set.locker_;
  const auto holds_against = [&](const Grant& grant) {
    Locker& holder = *grant.set->locker_;
    return &holder != own && conflict(grant.mode, request.mode) && !(own->passes_in_doubt && holder.is_in_doubt) &&
           visit(holder);
  };
  if (any_overlap(request.target, holds_against)) return true;
  // One who has a lock there already goes ahead of the queue, which may well be waiting for that very lock.
  const auto has_lock_on = [&](const LockTarget& target) {
    return any_overlap(target, [&](const Grant& grant) { return grant.set->locker_->leader_ == own->leader_; });
  };
  for (const Request* earlier : waiting) {
    if (earlier == &request) break;
    if (earlier->has_lost || !conflict(earlier->mode, request.mode) || !overlap(earlier->target, request.target))
      continue;
    if (!has_lock_on(earlier->target) && visit(*earlier->set.locker_)) return true;
  }
  return false;
}

LockManager::Grants::iterator LockManager::Space::grant(const Request& request, Grants::iterator hint) {
  const LockTarget& target = request.target;
  Grant given{&request.set, request.set.size(), request.mode, target.is_range, target.limit};
  return target.is_range ? ranges.emplace(target.key, std::move(given))
                         : keys.emplace_hint(hint, target.key, std::move(given));
}

void LockManager::Space::grant_waiting() {
  for (auto next = waiting.begin(); next != waiting.end();) {
    Request& request = **next;
    if (request.has_lost || any_blocker(request, [](Locker&) { return true; })) {
      ++next;
      continue;
    }
    request.granted = grant(request, keys.end());
    next = waiting.erase(next);
    request.set.locker_->waiting_ = nullptr;
    request.set.locker_->wakeup_.notify_one();
  }
}

std::vector<std::unique_lock<std::mutex>> LockManager::lock_all() {
  std::vector<std::unique_lock<std::mutex>> guards;
  guards.reserve(shards_.size());
  for (Shard& shard : shards_) guards.emplace_back(shard.mutex);
  return guards;
}

std::size_t LockManager::waiting_count() {
  const auto guards = lock_all();
  std::size_t count = 0;
  for (const Shard& shard : shards_) {
    for (const auto& [id, space] : shard.spaces)
      count += std::ranges::count_if(space.waiting,
                                     [](const Request* request) { return request->is_examined && !request->has_lost; });
  }
  return count;
}

/// Most who queue for a busy lock hold nothing that another wants, and need no search.
bool LockManager::may_be_awaited(const Locker& waiter) const {
  if (waiter.waiting_->space.waiting.back() != waiter.waiting_) return true;
  const auto is_waiters = [&](const Grant& grant) { return grant.set->locker_->leader_ == waiter.leader_; };
  for (const Shard& shard : shards_) {
    for (const auto& [id, space] : shard.spaces) {
      for (const Request* request : space.waiting) {
        if (space.any_overlap(request->target, is_waiters)) return true;
      }
    }
  }
  return false;
}

/// Extends a path of lockers, each waiting for the next, until it leads back to its first.
bool LockManager::find_cycle(std::vector<Locker*>& path, std::set<Locker*>& seen) {
  const Request* request = path.back()->waiting_;
  if (request == nullptr || request->has_lost) return false;
  return request->space.any_blocker(*request, [&](Locker& holder) {
    Locker& blocker = holder.leader_->waiter_ != nullptr ? *holder.leader_->waiter_ : holder;
    if (&blocker == path.front()) return true;
    if (!seen.insert(&blocker).second) return false;
    path.push_back(&blocker);
    if (find_cycle(path, seen)) return true;
    path.pop_back();
    return false;
  });
}

void LockManager::break_deadlocks(Locker& waiter) {
  const auto guards = lock_all();
  if (waiter.waiting_ == nullptr) return;
  waiter.waiting_->is_examined = true;
  if (!may_be_awaited(waiter)) return;
  std::set<Locker*> seen;
  for (std::vector<Locker*> cycle{&waiter}; find_cycle(cycle, seen); cycle = {&waiter}, seen.clear()) {
    const auto youngest = std::ranges::max_element(cycle, {}, &Locker::start_order);
    Locker& loser = **youngest;
    const Request& blocked = *(youngest == cycle.begin() ? cycle.back() : youngest[-1])->waiting_;
    loser.contested_.clear();
    blocked.space.any_overlap(blocked.target, [&](const Grant& grant) {
      if (grant.set->locker_ == &loser && conflict(grant.mode, blocked.mode))
        loser.contested_.push_back({grant.set, grant.position});
      return false;
    });
    loser.waiting_->has_lost = true;
    loser.wakeup_.notify_one();
  }
}

LockSet::Outcome LockSet::acquire(const LockTarget& target, LockMode mode, FunctionRef<bool()> keeps_waiting) {
  if (target.is_range && target.limit && *target.limit <= target.key) return Outcome::granted;
  if (held_.size() == held_.capacity()) held_.reserve(2 * held_.size() + 4);  // So that no grant can go unrecorded.
  LockManager::Shard& shard = manager_.shard_of(target.space);
  std::unique_lock guard(shard.mutex);
  LockManager::Space& space = shard.spaces[target.space];
  if (space.id != target.space) space.id = target.space;
  LockManager::Grants& alike = target.is_range ? space.ranges : space.keys;
  auto at = alike.empty() || alike.key_comp()(alike.rbegin()->first, target.key) ? alike.end()
                                                                                 : alike.lower_bound(target.key);
  bool is_untouched = !target.is_range && space.ranges.empty() && space.waiting.empty();
  for (; at != alike.end() && at->first == target.key; ++at) {
    is_untouched = false;
    const LockManager::Grant& grant = at->second;
    if (grant.set == this && grant.limit == target.limit && covers(grant.mode, mode)) return Outcome::granted;
  }
  LockManager::Request request{*this, space, target, mode};
  if (is_untouched || !space.any_blocker(request, [](Locker&) { return true; }))
    request.granted = space.grant(request, at);
  const Outcome outcome = request.granted ? Outcome::granted : wait(guard, request, keeps_waiting);
  if (outcome == Outcome::granted) held_.push_back({&space, *request.granted});
  return outcome;
}

LockSet::Outcome LockSet::wait(std::unique_lock<std::mutex>& guard, LockManager::Request& request,
                               FunctionRef<bool()> keeps_waiting) {
  if (!keeps_waiting()) return Outcome::gave_up;
  request.space.waiting.push_back(&request);
  locker_->waiting_ = &request;
  locker_->leader_->waiter_ = locker_;
  unlocked(guard, [&] { manager_.break_deadlocks(*locker_); });
  while (!request.granted && !request.has_lost && keeps_waiting()) locker_->wakeup_.wait_for(guard, poll_interval);
  locker_->leader_->waiter_ = nullptr;
  if (request.granted) return Outcome::granted;
  locker_->waiting_ = nullptr;
  request.space.waiting.remove(&request);
  request.space.grant_waiting();
  return request.has_lost ? Outcome::deadlock : Outcome::gave_up;
}

void LockSet::release_to(std::size_t size) {
  for (; held_.size() > size; held_.pop_back()) {
    const auto [space, grant] = held_.back();
    const std::lock_guard guard(manager_.shard_of(space->id).mutex);
    (grant->second.is_range ? space->ranges : space->keys).erase(grant);
    space->grant_waiting();
  }
}

void LockSet::downgrade_from(std::size_t size, FunctionRef<bool(std::uint64_t)> holds_data) {
  std::size_t kept = size;
  for (const Held held : std::span(held_).subspan(size)) {
    const std::lock_guard guard(manager_.shard_of(held.space->id).mutex);
    LockManager::Grant& grant = held.grant->second;
    LockManager::Grants& alike = grant.is_range ? held.space->ranges : held.space->keys;
    grant.mode = as_share(grant.mode);
    const auto [first, last] = alike.equal_range(held.grant->first);
    const bool is_redundant = std::any_of(first, last, [&](const auto& entry) {
      const LockManager::Grant& other = entry.second;
      return other.set == this && other.position < kept && other.limit == grant.limit && covers(other.mode, grant.mode);
    });
    if (is_redundant || !holds_data(held.space->id)) {
      alike.erase(held.grant);
    } else {
      grant.position = kept;
      held_[kept++] = held;
    }
    held.space->grant_waiting();
  }
  held_.resize(kept);
}

std::vector<std::pair<LockTarget, LockMode>> LockSet::list() const {
  std::vector<std::pair<LockTarget, LockMode>> locks;
  for (const auto& [space, grant] : held_) {
    locks.emplace_back(LockTarget{space->id, grant->first, grant->second.is_range, grant->second.limit},
                       grant->second.mode);
  }
  return locks;
}

void LockSet::hand_over(Locker& locker) {
  const auto guards = manager_.lock_all();
  locker_ = &locker;
  for (const Held& held : held_) held.space->grant_waiting();
}

}  // namespace preci::storage
