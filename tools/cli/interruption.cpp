#include "tools/cli/interruption.h"

#include <atomic>
#include <cerrno>

namespace preci::cli {
namespace {

std::atomic<const std::function<void()>*> present_action = nullptr;

void on_interruption(int) {
  const int interrupted_errno = errno;
  if (const auto* action = present_action.load(); action != nullptr && *action) (*action)();
  errno = interrupted_errno;
}

}  // namespace

Interruption::Interruption(std::function<void()> action)
    : action_(std::move(action)), outer_action_(present_action.exchange(&action_)) {
  struct sigaction handler{};
  handler.sa_handler = on_interruption;
  handler.sa_flags = action_ ? SA_RESTART : 0;
  sigaction(SIGINT, &handler, &outer_handler_);
}

Interruption::~Interruption() {
  sigaction(SIGINT, &outer_handler_, nullptr);
  present_action = outer_action_;
}

}  // namespace preci::cli
