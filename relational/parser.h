#pragma once

#include "relational/script.h"
#include "relational/syntax.h"

namespace preci::relational {

Statement parse_statement(const StatementText& statement);

}  // namespace preci::relational
