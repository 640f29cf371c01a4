#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <utility>

namespace preci::core {

/// Decides when a session's statement must stop: on a timeout, or because another thread asks.
class CancellationToken {
 public:
  using Clock = std::chrono::steady_clock;

  /// Zero is no limit. A statement is timed from its start, and each wait for a lock from its own.
  std::chrono::milliseconds statement_timeout{0};
  std::chrono::milliseconds lock_timeout{0};

  /// For the only session of a database, which could wait only for a transaction in doubt, and so for ever.
  bool never_waits = false;

  /// Any thread may call these three. A cancellation stops one statement; a termination stops every one.
  void cancel() { is_cancelled_ = true; }
  void terminate() { is_terminated_ = true; }
  void forget_cancellation() { is_cancelled_ = false; }

  /// From now on it is `leader` that is cancelled or terminated to stop this one's work. It must outlive this.
  void follow(CancellationToken& leader) { leader_ = leader.leader_; }

  /// Times a statement while it lasts, on the thread that runs it. One inside another does not move the deadline.
  class Timing {
   public:
    explicit Timing(CancellationToken& cancellation)
        : cancellation_(cancellation),
          outer_(cancellation.deadline_),
          outer_token_(std::exchange(of_this_thread_, &cancellation)) {
      if (!outer_) cancellation_.deadline_ = after(cancellation_.statement_timeout);
    }
    Timing(const Timing&) = delete;
    Timing& operator=(const Timing&) = delete;
    ~Timing() {
      cancellation_.deadline_ = outer_;
      of_this_thread_ = outer_token_;
    }

   private:
    CancellationToken& cancellation_;
    std::optional<Clock::time_point> outer_;
    CancellationToken* outer_token_;
  };

  static std::optional<Clock::time_point> after(std::chrono::milliseconds limit) {
    return limit.count() > 0 ? std::optional(Clock::now() + limit) : std::nullopt;
  }

  bool must_stop() const {
    return leader_->is_cancelled_ || leader_->is_terminated_ || (deadline_ && Clock::now() >= *deadline_);
  }
  /// Long work calls this often.
  void check() {
    if (must_stop()) stop();
  }
  /// For work that is not given the session: checks the statement that this thread is running, if there is one.
  static void check_this_thread() {
    if (of_this_thread_ != nullptr) of_this_thread_->check();
  }

 private:
  [[noreturn]] void stop();

  static inline thread_local CancellationToken* of_this_thread_ = nullptr;

  CancellationToken* leader_ = this;
  std::atomic<bool> is_cancelled_ = false;
  std::atomic<bool> is_terminated_ = false;
  std::optional<Clock::time_point> deadline_;
};

}  // namespace preci::core
