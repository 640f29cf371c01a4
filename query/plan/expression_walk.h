#pragma once

#include <boost/container/flat_set.hpp>

#include "base/support/function_ref.h"
#include "query/plan/expression.h"

namespace preci::query {

using ColumnSet = boost::container::flat_set<ColumnId>;

ColumnSet ids_of(const std::vector<PlanColumn>& columns);
/// Adds the columns that the expression takes from its input or from outside, through subqueries too.
void add_references(const Expression& expression, ColumnSet& columns);
ColumnSet references(const Exprs& expressions);
bool uses_any(const Expr& expression, const ColumnSet& columns);

/// Whether it is NULL whenever any of its arguments is.
bool is_strict(const Expression& expression);
bool has_subquery(const Expr& expression);
/// Whether it may do more than give a value, as nextval does, or see what such a call has done. It then matters for
/// which rows it is evaluated, and in what order.
bool has_side_effects(const Expr& expression);
/// Visits every node once, those of subqueries and shared results too.
void for_each_node(const Plan& plan, FunctionRef<void(const Plan&)> visit);
/// Visits the outermost subqueries in an expression.
void for_each_subquery(const Expression& expression, FunctionRef<void(const Expression&)> visit);

/// Whether two expressions are the same in form, and so have the same value.
bool same_expression(const Expr& a, const Expr& b);
/// The parts of a conjunction; nothing for a missing or true condition.
Exprs conjuncts(const Expr& condition);

/// Rebuilds an expression from the top. Where `replacement` gives one, it is taken and not looked into. The insides
/// of subqueries are left alone.
Expr transform(const Expr& expression, FunctionRef<Expr(const Expr&)> replacement);
/// Puts each value in place of the corresponding column, in the type that the expression takes the column in.
Expr substitute(const Expr& expression, const std::vector<PlanColumn>& columns, const Exprs& values);

}  // namespace preci::query
