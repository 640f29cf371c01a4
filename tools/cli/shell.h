#pragma once

#include "api/client.h"
#include "tools/cli/console.h"

namespace preci::cli {

/// Reads statements from the terminal and runs them, until the end of input or `\q`. An error ends only its statement.
void run_shell(api::Client& client, const interfaces::Interface& language, Console& console);

}  // namespace preci::cli
