#pragma once

#include <string>
#include <thread>

namespace preci::cli {

/// While it lasts, and from its first second on, a line on standard error says what is being done and for how long; but
/// only if that is a terminal. There is one at a time.
class ProgressIndicator {
 public:
  explicit ProgressIndicator(std::string doing);
  ProgressIndicator(const ProgressIndicator&) = delete;
  ProgressIndicator& operator=(const ProgressIndicator&) = delete;
  ~ProgressIndicator();

  static void describe(std::string doing);
  /// Takes the line away until its next second.
  static void hide();
  /// Takes it away for good, since something else has the terminal.
  static void give_way();

 private:
  std::jthread ticker_;
};

}  // namespace preci::cli
