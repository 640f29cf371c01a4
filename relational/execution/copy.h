#pragma once

#include "interfaces/environment.h"
#include "relational/syntax/statement_syntax.h"

namespace preci::relational {

/// Returns how many rows were copied.
std::uint64_t run_copy(const Copy& statement, interfaces::Environment& environment);

}  // namespace preci::relational
