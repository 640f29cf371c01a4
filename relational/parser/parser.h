#pragma once

#include "relational/syntax/statement_syntax.h"

namespace preci::relational {

Statement parse_statement(const StatementText& statement);
Expression parse_expression(std::string_view text);
Query parse_query(const schema::View& view);

/// The rows of a long list are parsed only now, a stretch at a time, so that their trees are never all in memory.
void for_each_row(const ValuesList& list, FunctionRef<void(const Expression&)> visit);

}  // namespace preci::relational
