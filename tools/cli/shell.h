#pragma once

#include <functional>

#include "api/client/call.h"
#include "api/client/client.h"
#include "tools/cli/console.h"

namespace preci::cli {

/// One connection, in each of the ways that the shell uses it.
struct ShellConnection {
  api::Client& client;
  api::Port& port;
  /// Called before each piece of work. It gives what cancels that work, from a signal handler.
  std::function<std::function<void()>()> canceller;
};

/// Reads statements from the terminal and runs them, until the end of input or `\q`. An error ends only its statement.
void run_shell(const ShellConnection& connection, const interfaces::Interface& language, Console& console);

}  // namespace preci::cli
