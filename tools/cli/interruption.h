#pragma once

#include <csignal>
#include <functional>

namespace preci::cli {

/// While it lasts, Ctrl-C does not end the process, but calls a function, which must be safe in a signal handler.
class Interruption {
 public:
  /// With no function, Ctrl-C only breaks off a wait for input.
  explicit Interruption(std::function<void()> action = {});
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption();

 private:
  std::function<void()> action_;
  const std::function<void()>* outer_action_;
  struct sigaction outer_handler_{};
};

}  // namespace preci::cli
