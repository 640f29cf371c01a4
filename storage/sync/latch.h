#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <shared_mutex>

namespace preci::storage {

/// Guards memory and pages for the length of one step, shared or exclusively. Nobody waits for a lock or a commit while
/// holding one. Unlike std::shared_mutex it lets no stream of readers starve a writer, so it must never be taken twice;
/// and readers on different threads seldom write to the same cache line.
///
/// A reader counts itself and then looks for a writer; a writer shows itself and then looks for readers. So at least
/// one sees the other.
class Latch {
 public:
  void lock();
  void unlock() {
    has_writer_.store(false, std::memory_order_release);
    turn_.unlock();
  }
  /// How often it has been held exclusively. Requires that it is held.
  std::uint64_t writes() const { return writes_; }

  void lock_shared() {
    ++own_count();
    if (has_writer_) wait_for_writer();
  }
  void unlock_shared() {
    --own_count();
    if (has_writer_) wake_writer();
  }

 private:
  static constexpr std::size_t stripe_count = 8;
  struct alignas(64) Stripe {
    std::atomic<std::uint32_t> readers = 0;
  };

  std::atomic<std::uint32_t>& own_count() {
    if (thread_number_ == 0) thread_number_ = ++threads_;
    return stripes_[thread_number_ % stripe_count].readers;
  }
  void wait_for_writer();
  void wake_writer();

  static inline std::atomic<std::size_t> threads_ = 0;
  static inline thread_local std::size_t thread_number_ = 0;

  std::array<Stripe, stripe_count> stripes_;
  std::atomic<bool> has_writer_ = false;
  std::uint64_t writes_ = 0;
  std::mutex turn_;  ///< The writer has it throughout.
  std::mutex draining_;
  std::condition_variable drained_;
};

}  // namespace preci::storage
