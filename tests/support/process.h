#pragma once

#include <string>
#include <vector>

#include <sys/types.h>

namespace preci::testing {

using Words = std::vector<std::string>;

/// A scratch folder on the real file system, and programs that run in it.
class Workplace {
 public:
  struct Result {
    int status;  ///< -1 if a signal ended it.
    std::string output;
    std::string errors;
  };

  Workplace();
  Workplace(const Workplace&) = delete;
  Workplace& operator=(const Workplace&) = delete;
  ~Workplace();

  void write(const std::string& name, const std::string& bytes) const;
  /// Runs the built command, or another program, to its end.
  Result run(const Words& words, const std::string& input = "", const std::string& program = PRECI_COMMAND) const;
  /// For a child process. It dies with the test.
  [[noreturn]] void become(Words words, const std::string& program = PRECI_COMMAND) const;

  std::string folder;
};

/// `preci serve db`, on a free loopback port.
class RunningServer {
 public:
  /// Returns once it is listening.
  explicit RunningServer(const Workplace& place, const Words& options = {}, bool trusts = true);
  RunningServer(const RunningServer&) = delete;
  RunningServer& operator=(const RunningServer&) = delete;
  /// Expects a clean stop, unless it has been stopped already.
  ~RunningServer();

  /// Returns the exit status, or -1.
  int stop(int signal);
  pid_t process() const { return process_; }

  std::string greeting;  ///< What it said before it listened.
  std::string address;
  int port = 0;

 private:
  pid_t process_ = 0;
  int errors_ = -1;
};

}  // namespace preci::testing
