#pragma once

#include <condition_variable>
#include <thread>

#include "core/recovery/recovery_manager.h"

namespace preci::core {

/// Takes the checkpoints, one at a time: when asked, when the log has grown enough, after some minutes of slow change,
/// and at closing. It also seals the log when nothing is being written.
class Checkpointer {
 public:
  Checkpointer(RecoveryManager& recovery_manager, const Options& options)
      : recovery_manager_(recovery_manager), options_(options) {}
  Checkpointer(const Checkpointer&) = delete;
  Checkpointer& operator=(const Checkpointer&) = delete;
  ~Checkpointer();

  /// Writers call this after each action, with no latch held.
  void note_work();

  /// Takes a checkpoint now. No other is taken from the start of `before` to the end of `after`.
  struct Steps {
    std::function<void()> before = [] {};
    std::function<void()> after_cut = [] {};
    std::function<void(const storage::Checkpoint&)> after = [](const storage::Checkpoint&) {};
  };
  void checkpoint(const Steps& steps);

 private:
  bool is_due() const { return recovery_manager_.redo_work() >= options_.checkpoint_log_bytes; }
  void run();

  RecoveryManager& recovery_manager_;
  const Options& options_;
  std::recursive_mutex checkpoint_mutex_;
  bool is_checkpointing_ = false;
  std::once_flag started_;
  std::thread thread_;
  std::mutex mutex_;
  std::condition_variable wakeup_;
  std::atomic<bool> is_wanted_ = false;
  bool is_stopping_ = false;
};

}  // namespace preci::core
