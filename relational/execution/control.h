#pragma once

#include "interfaces/environment.h"
#include "relational/syntax/control_syntax.h"

namespace preci::relational {

void run_control(const Control& statement, interfaces::Environment& environment);
/// The names of the columns that it gives, if it gives any.
std::optional<std::vector<std::string>> control_columns(const Control& statement,
                                                        const interfaces::Environment& environment);

}  // namespace preci::relational
