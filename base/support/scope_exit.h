#pragma once

#include <utility>

namespace preci::inline base {

/// Runs an action when its scope is left, in whatever way. The action must not throw.
template <class Action>
class [[nodiscard]] ScopeExit {
 public:
  explicit ScopeExit(Action action) : action_(std::move(action)) {}
  ScopeExit(ScopeExit&& other) noexcept
      : action_(std::move(other.action_)), is_due_(std::exchange(other.is_due_, false)) {}
  ScopeExit& operator=(const ScopeExit&) = delete;
  ~ScopeExit() {
    if (is_due_) action_();
  }

 private:
  Action action_;
  bool is_due_ = true;
};

}  // namespace preci::inline base
