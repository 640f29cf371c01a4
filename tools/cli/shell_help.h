#pragma once

#include "interfaces/interface.h"

namespace preci::cli {

/// The shell's commands, and examples of the language that run on the sample club.
std::string shell_help(const interfaces::Interface& language);
/// The words in capitals that are offered for completion.
std::vector<std::string> keywords_of(const interfaces::Interface& language);

}  // namespace preci::cli
