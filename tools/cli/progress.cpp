#include "tools/cli/progress.h"

#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <utility>

#include <unistd.h>

namespace preci::cli {
namespace {

struct ProgressLine {
  std::mutex mutex;
  std::string doing;
  bool is_wanted = false;
  bool is_shown = false;
};

ProgressLine& the_line() {
  static ProgressLine line;
  return line;
}

// A job in the background does not have its terminal.
void tick(const std::stop_token& stop) {
  ProgressLine& line = the_line();
  std::condition_variable_any stopped;
  std::unique_lock lock(line.mutex);
  for (int seconds = 1; !stopped.wait_for(lock, stop, std::chrono::seconds(1), [&] { return stop.stop_requested(); });
       ++seconds) {
    if (!line.is_wanted || tcgetpgrp(STDERR_FILENO) != getpgrp()) continue;
    std::fprintf(stderr, "\r%s: %d s\x1B[K", line.doing.c_str(), seconds);
    line.is_shown = true;
  }
}

void erase(ProgressLine& line) {
  if (std::exchange(line.is_shown, false)) std::fputs("\r\x1B[K", stderr);
}

}  // namespace

ProgressIndicator::ProgressIndicator(std::string doing) {
  if (isatty(STDERR_FILENO) == 0) return;
  describe(std::move(doing));
  the_line().is_wanted = true;
  ticker_ = std::jthread(tick);
}

ProgressIndicator::~ProgressIndicator() {
  give_way();
}

void ProgressIndicator::describe(std::string doing) {
  const std::scoped_lock lock(the_line().mutex);
  the_line().doing = std::move(doing);
}

void ProgressIndicator::hide() {
  const std::scoped_lock lock(the_line().mutex);
  erase(the_line());
}

void ProgressIndicator::give_way() {
  const std::scoped_lock lock(the_line().mutex);
  the_line().is_wanted = false;
  erase(the_line());
}

}  // namespace preci::cli
