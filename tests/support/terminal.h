#pragma once

#include <csignal>
#include <utility>

#include <gmock/gmock.h>
#include <poll.h>
#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/process.h"

namespace preci::testing {

/// The built command, on a pseudo-terminal. Its history is kept in the workplace.
class Terminal {
 public:
  Terminal(const Workplace& place, const Words& words, const char* program = PRECI_COMMAND) {
    winsize size{24, 200};
    child_ = forkpty(&terminal_, nullptr, nullptr, &size);
    if (child_ != 0) return;
    setenv("PRECI_HISTORY", "history", 1);
    setenv("TERM", "xterm", 1);
    place.become(words, program);
  }
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() {
    if (child_ != 0) {
      kill(child_, SIGKILL);
      finish();
    }
  }

  /// Reads until it has shown this, and returns all that it showed. It types `keys` whenever the command is silent.
  std::string await(std::string_view wanted, std::string_view keys = {}) const {
    constexpr int most_pauses = 240;
    std::string shown;
    pollfd input{terminal_, POLLIN, 0};
    for (int pauses = 0; !shown.ends_with(wanted) && pauses < most_pauses;) {
      if (char c = 0; poll(&input, 1, 250) == 0) {
        ++pauses;
        type(keys);
      } else if (read(terminal_, &c, 1) == 1) {
        shown += c;
      } else {
        break;
      }
    }
    EXPECT_THAT(shown, ::testing::HasSubstr(wanted));
    return shown;
  }

  void type(std::string_view text) const { ASSERT_EQ(write(terminal_, text.data(), text.size()), std::ssize(text)); }

  pid_t process() const { return child_; }

  /// Waits for its end, and returns what waitpid() says of that.
  int finish() {
    int status = 0;
    waitpid(std::exchange(child_, 0), &status, 0);
    close(terminal_);
    return status;
  }

 private:
  int terminal_ = -1;
  pid_t child_ = 0;
};

}  // namespace preci::testing
