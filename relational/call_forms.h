#pragma once

#include "query/expression.h"

namespace preci::relational {

/// A call of any function or operator that is no aggregate. `now` is when the transaction began.
query::Expr bind_call(const std::string& name, const query::Exprs& operands);

}  // namespace preci::relational
