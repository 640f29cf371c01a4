#include <algorithm>

#include "base/text.h"
#include "query/aggregates.h"
#include "query/expression_walk.h"
#include "relational/binder.h"
#include "relational/call_forms.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;
using Kind = Expression::Kind;

constexpr std::size_t max_depth = 1200;

Expr choice(const Exprs& operands) {
  Exprs conditions;
  Exprs results;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    (i % 2 == 0 && i + 1 < operands.size() ? conditions : results).push_back(operands[i]);
  }
  return query::choice(conditions, std::move(results));
}

Expr literal(const Expression& written) {
  if (written.kind == Kind::boolean) return query::truth(written.text == "TRUE");
  if (written.kind != Kind::number)
    return query::constant(written.kind == Kind::null ? Value() : Value(written.text), {});
  TypedValue number = parse_number(written.text);
  return query::constant(std::move(number.value), number.type);
}

}  // namespace

Expr Binder::expression(const Expression& written, const Place& place) {
  if (depth_ == max_depth)
    throw Error(sqlstate::too_complex, "this expression is too deeply nested").at(written.offset);
  ++depth_;
  Expr bound = blame(written.offset, [&] { return bind(written, place); });
  --depth_;
  return bound;
}

Expr Binder::condition(const Expression& written, const Place& place) {
  return blame(written.offset, [&] { return query::condition(expression(written, place), place.clause); });
}

Exprs Binder::expressions(std::span<const Expression> written, const Place& place) {
  Exprs bound;
  for (const Expression& next : written) bound.push_back(expression(next, place));
  return bound;
}

Exprs Binder::fields(const Expression& written, const Place& place) {
  return written.kind == Kind::row ? expressions(written.operands, place) : Exprs{expression(written, place)};
}

Expr Binder::parameter(const Expression& written) {
  constexpr std::size_t most_parameters = 65'535;
  const std::size_t number = written.text.size() <= 5 ? std::stoul(written.text) : 0;
  if (number == 0 || number > (parameters_.values ? parameters_.values->size() : most_parameters)) {
    throw Error(sqlstate::unknown_parameter, "there is no parameter ${}", abbreviate(written.text));
  }
  if (parameters_.values) return query::constant((*parameters_.values)[number - 1], parameters_.types[number - 1]);
  if (parameters_.types.size() < number) parameters_.types.resize(number);
  Type& type = parameters_.types[number - 1];
  return query::assemble(query::Expression{.type = type, .inferred_type = &type});
}

Expr Binder::bind(const Expression& written, const Place& place) {
  const auto operand = [&](std::size_t number) { return expression(written.operands[number], place); };
  const auto subquery = [&] { return query(*written.query, &place.scope).plan; };
  switch (written.kind) {
    case Kind::null:
    case Kind::boolean:
    case Kind::number:
    case Kind::string: return literal(written);
    case Kind::parameter: return parameter(written);
    case Kind::use_default: throw Error(sqlstate::syntax_error, "DEFAULT is not allowed here");
    case Kind::row:
      throw Error(sqlstate::not_supported, "a row of values is supported only in a comparison or with IN");
    case Kind::column: return place.scope.resolve(written.qualifier, written.text).value;
    case Kind::call: return query::is_aggregate(written.text) ? aggregate(written, place) : call(written, place);
    case Kind::cast: return query::cast(operand(0), written.type, CastMode::explicit_cast);
    case Kind::comparison: {
      const Exprs left = fields(written.operands[0], place);
      return query::compare_rows(written.comparison, left, fields(written.operands[1], place));
    }
    case Kind::all_of: return query::all_of(expressions(written.operands, place));
    case Kind::any_of: return query::any_of(expressions(written.operands, place));
    case Kind::negation: return query::negation(operand(0));
    case Kind::is_null: return query::is_null(operand(0));
    case Kind::is_distinct: return query::is_distinct(operand(0), operand(1));
    case Kind::is_truth: return query::negation(query::is_distinct(query::condition(operand(0), "IS"), operand(1)));
    case Kind::in_list: return in_list(written, place);
    case Kind::choice: return choice(expressions(written.operands, place));
    case Kind::subquery: return query::scalar_subquery(subquery());
    case Kind::exists: return query::exists(subquery());
    case Kind::any_subquery:
      return query::any_subquery(written.comparison, fields(written.operands[0], place), subquery());
  }
  PRECI_UNREACHABLE();
}

Expr Binder::in_list(const Expression& written, const Place& place) {
  const Exprs left = fields(written.operands.front(), place);
  const auto items = std::span(written.operands).subspan(1);
  if (left.size() == 1) return query::in_list(left.front(), expressions(items, place));
  Exprs tests;
  for (const Expression& item : items)
    tests.push_back(query::compare_rows(Comparison::equal, left, fields(item, place)));
  return query::any_of(tests);
}

Expr Binder::call(const Expression& written, const Place& place) {
  const std::string& name = written.text;
  if (written.distinct)
    throw Error(sqlstate::wrong_object_type, "DISTINCT is given, but {} is not an aggregate function", name);
  return bind_call(name, expressions(written.operands, place), session_.transaction_time());
}

Expr Binder::aggregate(const Expression& written, const Place& place) {
  if (place.aggregates == nullptr)
    throw Error(sqlstate::grouping_error, "aggregate functions are not allowed in {}", place.clause);
  if (written.operands.size() > 1 || (written.operands.empty() && written.text != "count")) {
    throw Error(sqlstate::unknown_function, "{} takes one argument", written.text);
  }
  const Expr argument = written.operands.empty()
                            ? query::truth(true)
                            : expression(written.operands.front(), {place.scope, "another aggregate"});
  const query::ColumnSet used = query::references({argument});
  if (!used.empty() && std::ranges::none_of(place.scope.columns,
                                            [&](const ScopeColumn& own) { return query::uses_any(own.value, used); })) {
    throw Error(sqlstate::not_supported, "an aggregate of an outer query's columns is not supported in a subquery");
  }
  const auto [call, type] = query::aggregate_call(written.text, argument, written.distinct);
  Aggregates& known = *place.aggregates;
  for (std::size_t i = 0; i < known.calls.size(); ++i) {
    const query::AggregateCall& other = known.calls[i];
    if (other.function == call.function && other.distinct == call.distinct &&
        query::same_expression(other.argument, call.argument)) {
      return query::column(known.columns[i]);
    }
  }
  known.calls.push_back(call);
  return query::column(known.columns.emplace_back(query::PlanColumn::fresh(type)));
}

}  // namespace preci::relational
