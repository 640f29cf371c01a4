#pragma once

#include "relational/syntax/statement_syntax.h"

namespace preci::relational {

/// Reads what follows \connect on its line.
DatabaseCommand parse_connect(std::string_view arguments);

}  // namespace preci::relational
