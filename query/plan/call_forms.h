#pragma once

#include "query/plan/expression.h"

namespace preci::query {

/// A call of any function or operator that is no aggregate, those that are made of others too. `now` is when the
/// transaction began.
Expr bind_call(const std::string& name, const Exprs& operands);

}  // namespace preci::query
