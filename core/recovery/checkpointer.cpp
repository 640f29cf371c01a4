#include "core/recovery/checkpointer.h"

#include "base/support/scope_exit.h"

namespace preci::core {
namespace {

constexpr std::chrono::milliseconds idle_interval{500};
/// The log is archived by checkpoints, so this also bounds how far the archive lags.
constexpr std::chrono::minutes checkpoint_interval{5};

}  // namespace

Checkpointer::~Checkpointer() {
  if (thread_.joinable()) {
    std::unique_lock guard(mutex_);
    is_stopping_ = true;
    guard.unlock();
    wakeup_.notify_one();
    thread_.join();
  }
  try {
    if (!recovery_manager_.pager().is_halted() && recovery_manager_.redo_work() > 0) checkpoint({});
    if (!recovery_manager_.pager().is_halted()) recovery_manager_.storage().log().trim();
  } catch (const std::exception& failure) {
    options_.notice(
        fmt::format("the closing checkpoint failed, but committed work is safe in the log: {}", failure.what()));
  }
}

void Checkpointer::note_work() {
  if (options_.has_checkpoint_thread) std::call_once(started_, [&] { thread_ = std::thread([this] { run(); }); });
  if (!is_due()) return;
  if (!options_.has_checkpoint_thread) {
    const std::unique_lock turn(checkpoint_mutex_, std::try_to_lock);
    if (turn && !is_checkpointing_) checkpoint({});
  } else if (!is_wanted_.exchange(true)) {
    const std::lock_guard guard(mutex_);
    wakeup_.notify_one();
  }
}

void Checkpointer::checkpoint(const Steps& steps) {
  const std::lock_guard turn(checkpoint_mutex_);
  // The steps may write, and so make another checkpoint due on this very thread.
  is_checkpointing_ = true;
  const ScopeExit finishing([this] { is_checkpointing_ = false; });
  steps.before();
  const storage::Checkpoint taken = recovery_manager_.checkpoint(steps.after_cut);
  steps.after(taken);
}

void Checkpointer::run() {
  auto last_checkpoint = std::chrono::steady_clock::now();
  std::uint64_t last_work = 0;
  try {
    while (!recovery_manager_.pager().is_halted()) {
      std::unique_lock guard(mutex_);
      wakeup_.wait_for(guard, idle_interval, [&] { return is_stopping_ || is_wanted_; });
      if (is_stopping_) return;
      guard.unlock();
      const std::uint64_t work = recovery_manager_.redo_work();
      if (is_due() || (work > 0 && std::chrono::steady_clock::now() - last_checkpoint >= checkpoint_interval)) {
        checkpoint({});
        last_checkpoint = std::chrono::steady_clock::now();
      } else if (std::exchange(last_work, work) == work) {
        recovery_manager_.pager().critical([&] { recovery_manager_.storage().log().seal(); });
      }
      is_wanted_ = false;
    }
  } catch (const std::exception& failure) {
    recovery_manager_.pager().halt(failure.what());
    options_.notice(fmt::format("the database has stopped, but committed work is safe in the log: {}", failure.what()));
  }
}

}  // namespace preci::core
