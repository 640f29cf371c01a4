// SEQUEL's comparisons of sets.

#include <algorithm>

#include "relational/binder/binder.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;
using query::PlanPointer;
using Kind = Expression::Kind;

bool is_query(const Expression& written) {
  return written.kind == Kind::subquery || written.is_group_set();
}
bool is_set(const Expression& written) {
  return is_query(written) || is_tuple_list(written);
}

/// Reads a plan any number of times. One that is the same for every outer row is run only once.
std::shared_ptr<query::SharedResult> shareable(const PlanPointer& plan) {
  return std::make_shared<query::SharedResult>(query::SharedResult{plan, "set", 0, !plan->outer_columns.empty()});
}

Expr is_subset(const PlanPointer& part, const PlanPointer& whole) {
  return query::negation(query::exists(query::set_operation(query::SetOperator::except_all, {part, whole},
                                                            "a comparison of sets", query::Repeats::remove)));
}

bool has_one_row(const query::Plan& plan) {
  const auto* totals = plan.as<query::Aggregate>();
  return totals != nullptr ? totals->groups.empty()
                           : plan.as<query::Project>() != nullptr && has_one_row(*plan.inputs.front());
}

Value any_value_of(Type type) {
  switch (type.representation()) {
    case Representation::integer: return Value(std::int64_t{0});
    case Representation::floating: return Value(0.0);
    case Representation::decimal: return Value(Decimal());
    case Representation::text: return Value(std::string());
    case Representation::interval: return Value(Interval());
  }
  PRECI_UNREACHABLE();
}

/// IS NOT DISTINCT FROM, as two equalities, which can be hashed.
Expr is_same(const Expr& a, const Expr& b) {
  const Expr filler = query::constant(any_value_of(a->type), a->type);
  return query::all_of({query::compare(Comparison::equal, query::is_null(a), query::is_null(b)),
                        query::compare(Comparison::equal, query::coalesce({a, filler}), query::coalesce({b, filler}))});
}

}  // namespace

// The query's rows are read again, and those of the group picked out.
PlanPointer Binder::group_set(const Expression& written, const ExpressionContext& place) {
  if (place.grouped == nullptr) throw Error(sqlstate::grouping_error, "SET() is not allowed in {}", place.clause);
  if (written.operands.empty() || written.detail) throw Error(sqlstate::syntax_error, "SET() takes a list of fields");
  const BoundFrom rows = chosen_rows(*place.grouped, place.scope.outer);
  const ExpressionContext inner{rows.scope, "SET()"};
  Exprs conditions;
  for (const Expression& group : place.grouped->groups) {
    if (group.kind != Kind::column)
      throw Error(sqlstate::not_supported, "with SET(), GROUP BY must be a list of fields").at(group.offset);
    conditions.push_back(is_same(expression(group, inner), expression(group, place)));
  }
  return query::project(query::filter(rows.plan, query::all_of(conditions)), expressions(written.operands, inner));
}

PlanPointer Binder::set(const Expression& written, const ExpressionContext& place, const std::vector<Type>& types) {
  if (is_query(written))
    return blame(written.offset, [&] { return written.query ? subquery(written, place) : group_set(written, place); });
  // Plain entries are one tuple, unless tuples have only one field.
  const bool is_list = is_tuple_list(written) || (written.kind == Kind::row && types.size() == 1);
  std::vector<Exprs> rows;
  for (const Expression& tuple : is_list ? std::span(written.operands) : std::span(&written, 1)) {
    const std::size_t degree = rows.emplace_back(fields(tuple, place)).size();
    const std::size_t wanted = types.empty() ? rows.front().size() : types.size();
    if (degree != wanted)
      throw Error(sqlstate::syntax_error, "a tuple of {} values cannot be compared with one of {}", degree, wanted)
          .at(tuple.offset);
  }
  for (std::size_t i = 0; i < rows.front().size(); ++i) {
    Exprs column;
    for (const Exprs& row : rows) column.push_back(row[i]);
    if (!types.empty()) column.push_back(query::constant({}, types[i]));
    const Type type = query::unify(column, "a list of tuples").unlimited();
    for (Exprs& row : rows) row[i] = query::cast(row[i], type, CastMode::assignment);
  }
  query::ValuesBuilder values;
  for (const Exprs& row : rows) values.add(row);
  return values.finish();
}

std::pair<PlanPointer, PlanPointer> Binder::sets(const Expression& a, const Expression& b,
                                                 const ExpressionContext& place) {
  const bool is_first_typed = is_query(a) || (!is_query(b) && is_set(a));
  const PlanPointer typed = set(is_first_typed ? a : b, place);
  const PlanPointer other = set(is_first_typed ? b : a, place, query::types_of(typed->columns));
  return is_first_typed ? std::pair(typed, other) : std::pair(other, typed);
}

// With no row it is unknown, as for a subquery of one row.
Expr Binder::any_row(Comparison comparison, const Expression& value, const Expression& rows,
                     const ExpressionContext& place) {
  const Exprs operands = fields(value, place);
  std::vector<Type> types;
  for (const Expr& operand : operands) types.push_back(operand->type);
  const PlanPointer plan = set(rows, place, types);
  if (operands.size() == 1 && has_one_row(*plan))
    return query::compare(comparison, operands.front(), query::scalar_subquery(plan));
  if (!rows.query) return query::any_subquery(comparison, operands, plan);
  // A small plan stands in both places, where the optimizer can see into it. Nested, that would double at each level.
  constexpr std::uint64_t largest_repeated_plan = 200;
  const auto result = shareable(plan);
  const auto reader = [&] { return plan->size <= largest_repeated_plan ? plan : query::shared(result); };
  const Expr unknown_if_empty =
      query::all_of({query::negation(query::exists(reader())), query::constant({}, {TypeId::boolean})});
  return query::any_of({query::any_subquery(comparison, operands, reader()), unknown_if_empty});
}

Expr Binder::inclusion(const Expression& written, const ExpressionContext& place) {
  const Expression& part = written.operands[0];
  const Expression& whole = written.operands[1];
  if (is_set(part) || (is_query(whole) && part.kind == Kind::row && set(whole, place)->columns.size() == 1)) {
    const auto [first, second] = sets(part, whole, place);
    return is_subset(query::shared(shareable(first)), query::shared(shareable(second)));
  }
  const Exprs operands = fields(part, place);
  std::vector<Type> types;
  for (const Expr& operand : operands) types.push_back(operand->type);
  return query::any_subquery(Comparison::equal, operands, set(whole, place, types));
}

Expr Binder::set_comparison(const Expression& written, const ExpressionContext& place) {
  const Expression& left = written.operands[0];
  const Expression& right = written.operands[1];
  const Comparison comparison = written.comparison;
  const bool is_equality = comparison == Comparison::equal || comparison == Comparison::not_equal;
  if (!left.is_group_set() && !right.is_group_set()) {
    if (!is_set(left) || (!is_equality && left.query && right.query)) return any_row(comparison, left, right, place);
    if (!is_set(right) && right.kind != Kind::row) return any_row(mirrored(comparison), right, left, place);
  }
  if (!is_equality) {
    throw Error(sqlstate::syntax_error, "sets have no order").hint("Compare them with =, <>, CONTAINS or IS IN.");
  }
  const auto [first, second] = sets(left, right, place);
  const auto a = shareable(first);
  const auto b = shareable(second);
  const Expr are_equal =
      query::all_of({is_subset(query::shared(a), query::shared(b)), is_subset(query::shared(b), query::shared(a))});
  return comparison == Comparison::equal ? are_equal : query::negation(are_equal);
}

}  // namespace preci::relational
