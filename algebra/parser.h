#pragma once

#include "algebra/script.h"
#include "algebra/syntax.h"

namespace preci::algebra {

Statement parse_statement(const StatementText& statement);

}  // namespace preci::algebra
