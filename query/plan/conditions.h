#pragma once

#include "query/plan/expression_walk.h"
#include "query/plan/plan.h"

// What the optimizer can tell about conditions from their form.

namespace preci::query {

bool is_column(const Expr& expression);
bool is_equality(const Expr& condition);

/// The parts of a condition, in the forms that serve best: what all the branches of an OR share is taken out of it,
/// equalities of one column with constants become a list, and NOT is moved inside comparisons.
Exprs simplified(const Expr& condition);
/// For an OR: a weaker condition on these columns alone, if there is one.
Expr implied_for(const Expr& condition, const ColumnSet& columns);
/// Whether it cannot be true when all these columns are NULL.
bool rejects_nulls(const Expr& condition, const ColumnSet& columns);

/// Whether it can neither fail nor have an effect, whatever the values in its columns.
bool is_leakproof(const Expr& value);

/// Sorts conditions into those that can be asked of a node's input, where `values` stand for `columns`, and the rest.
std::pair<Exprs, Exprs> push_through(const Exprs& conditions, const std::vector<PlanColumn>& columns,
                                     const Exprs& values);
/// The semi or anti join that does what an EXISTS, NOT EXISTS or IN condition does to `input`; null if it has none.
PlanPointer as_join(const PlanPointer& input, const Expr& condition);

/// Removes from `conditions`, and returns, those that pass the test.
Exprs take_if(Exprs& conditions, FunctionRef<bool(const Expr&)> test);
/// Moves into the join's keys the equalities between a value that uses only the right's columns and one that uses none.
void take_keys(Exprs& conditions, const ColumnSet& right, Join& node);

}  // namespace preci::query
