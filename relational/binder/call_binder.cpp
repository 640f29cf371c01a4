// Calls: of plain, aggregate, window and set-returning functions.

#include <algorithm>

#include "query/aggregates/window_functions.h"
#include "query/plan/arrays.h"
#include "query/plan/call_forms.h"
#include "query/plan/padding.h"
#include "relational/binder/grouping.h"
#include "relational/binder/windows.h"
#include "relational/parser/unsupported.h"

namespace preci::relational {

using query::Expr;
using query::Exprs;

Expr Binder::call(const Expression& written, const ExpressionContext& place) {
  const std::string& name = written.text;

  if (written.detail && written.detail->window) return window_call(written, place);
  if (query::find_aggregate(name) != nullptr || name == "grouping") return aggregate(written, place);
  if (query::find_window_function(name) != nullptr && written.detail && written.detail->within_group)
    throw Error(sqlstate::not_supported, "{} WITHIN GROUP is not supported", name);
  if (query::find_window_function(name) != nullptr)
    throw Error(sqlstate::wrong_object_type, "{} is a window function, and needs OVER", name);
  if (written.detail) refuse_if_unsupported(name);
  if (written.detail)
    throw Error(sqlstate::wrong_object_type,
                "{} is not an aggregate function, so it takes no DISTINCT, ORDER BY or FILTER", name);
  if (written.is_group_set()) throw Error(sqlstate::syntax_error, "SET() can only be compared, in HAVING");
  if ((name == "current_user" || name == "session_user") && written.operands.empty()) return user();
  if (returns_rows(name)) return listed_series(written, place);
  if (Expr special = object_function(written, place)) return special;
  try {
    return query::bind_call(name, expressions(written.operands, place));
  } catch (const Error& error) {
    if (error.state() == sqlstate::unknown_function && !error.offset()) refuse_if_unsupported(name);
    throw;
  }
}

// A view that shows each user another part must show a rule only the part of the rule's creator.
Expr Binder::user() {
  const bool is_read_control = views && !views->open.empty() && session_.authorizer().distrusts(views->open.back());
  return query::bind_call(is_read_control ? "current_user" : "user of session", {});
}

/// count takes a row, which is never NULL; its fields matter only for DISTINCT.
Exprs Binder::aggregated_values(const Expression& written, const ExpressionContext& inner) {
  if (written.text != "count") return expressions(written.operands, inner);
  if (written.operands.size() > 1) throw Error(sqlstate::unknown_function, "count takes one argument");
  if (written.operands.empty()) return {query::truth(true)};
  const Expression& operand = written.operands.front();
  if (operand.kind == Expression::Kind::column && operand.text == "*")
    return {inner.scope.presence_of(operand.qualifier)};
  Exprs values = operand.kind == Expression::Kind::row ? fields(operand, inner) : Exprs{expression(operand, inner)};
  if (operand.kind == Expression::Kind::row) values.insert(values.begin(), query::truth(true));
  return values;
}

query::AggregateCall Binder::aggregate_call(const Expression& written, const ExpressionContext& inner) {
  const CallDetail plain;
  const CallDetail& detail = written.detail ? *written.detail : plain;
  query::AggregateCall call{query::find_aggregate(written.text), aggregated_values(written, inner), detail.distinct,
                            detail.filter ? condition(*detail.filter, inner) : nullptr, orderings(detail.order, inner)};

  if (detail.within_group != (call.function != nullptr && call.function->merge == nullptr))
    throw Error(sqlstate::wrong_object_type, "{} {} called WITHIN GROUP", written.text,
                detail.within_group ? "cannot be" : "must be");
  const auto is_argument = [&](const query::Ordering& key) {
    return std::ranges::any_of(call.arguments,
                               [&](const Expr& argument) { return query::same_expression(argument, key.value); });
  };
  if (call.distinct && !std::ranges::all_of(call.order, is_argument))
    throw Error(sqlstate::invalid_column_reference, "with DISTINCT, an aggregate can be ordered only by its arguments");
  if (call.distinct) std::ranges::transform(call.arguments, call.arguments.begin(), query::without_padding);
  for (query::Ordering& key : call.order) key.value = query::without_padding(key.value);
  if (!detail.within_group) return call;
  if (!query::references(call.arguments).empty())
    throw Error(sqlstate::not_supported, "a percentile that uses a column is not supported");
  for (const query::Ordering& key : call.order) call.arguments.insert(call.arguments.begin(), key.value);
  return call;
}

// An aggregate belongs to the innermost query whose columns it uses.
Expr Binder::aggregate(const Expression& written, const ExpressionContext& place) {
  const ExpressionContext inner{place.scope, "another aggregate"};
  const bool is_grouping = written.text == "grouping";
  query::AggregateCall call = is_grouping ? query::AggregateCall{nullptr, expressions(written.operands, inner)}
                                          : aggregate_call(written, inner);
  const query::ColumnSet used = query::references(query::Plan{query::Aggregate{{}, {call}}}.expressions());
  const auto is_used = [&](const ScopeColumn& column) { return query::uses_any(column.value, used); };
  const Scope* owner = &place.scope;
  for (; owner != nullptr && std::ranges::none_of(owner->columns, is_used); owner = owner->outer) {
    const auto is_aggregated = [&](const Expr& argument) { return owner->grouping->is_used_by(argument); };
    if (owner->grouping != nullptr && std::ranges::any_of(call.arguments, is_aggregated))
      throw Error(sqlstate::grouping_error, "aggregate functions are not allowed in another aggregate");
  }
  const bool is_own = owner == nullptr || owner == &place.scope;
  Grouping* grouping = is_own ? place.grouping : owner->grouping;
  if (grouping == nullptr)
    throw Error(sqlstate::grouping_error, "aggregate functions are not allowed in {}",
                is_own ? place.clause : "this part of the outer query");
  if (is_grouping && !is_own)
    throw Error(sqlstate::not_supported, "GROUPING of an outer query's columns is not supported");
  return is_grouping ? grouping->add_grouping_call(call.arguments) : grouping->add_aggregate(std::move(call));
}

Expr Binder::window_call(const Expression& written, const ExpressionContext& place) {
  const query::WindowFunction* function = query::find_window_function(written.text);
  if (function == nullptr && query::find_aggregate(written.text) == nullptr) {
    query::bind_call(written.text, expressions(written.operands, place));
    throw Error(sqlstate::wrong_object_type, "{} is neither a window function nor an aggregate, so it takes no OVER",
                written.text);
  }
  if (place.windows == nullptr) {
    throw Error(place.clause == "another aggregate" ? sqlstate::grouping_error : sqlstate::window_error,
                "window functions are not allowed in {}", place.clause);
  }
  const CallDetail& detail = *written.detail;
  if (detail.distinct || !detail.order.empty() || (detail.filter && function != nullptr))
    throw Error(sqlstate::not_supported, "DISTINCT, ORDER BY or FILTER is not supported in this window function");
  return place.windows->add(
      {function, aggregate_call(written, {place.scope, "another window function", place.grouping})}, *detail.window);
}

bool Binder::returns_rows(std::string_view function) {
  constexpr std::string_view names[] = {"generate_series", "unnest", "generate_subscripts", "_pg_expandarray",
                                        "pg_partition_ancestors"};
  return std::ranges::count(names, function) > 0;
}

Expr Binder::rows_as_array(const Expression& written, const ExpressionContext& place) {
  const std::string& name = written.text;
  const Exprs arguments = expressions(written.operands, place);
  if (arguments.size() != (name == "generate_subscripts" ? 2 : 1))
    throw Error(sqlstate::unknown_function, "{} cannot be called with {} arguments", name, arguments.size());
  if (name == "generate_subscripts") return query::subscripts_of(arguments[0], arguments[1]);
  if (name == "_pg_expandarray") return query::entries_of(arguments[0]);
  if (name == "unnest") return query::require_array(arguments[0], name);
  return query::constant({}, Type{TypeId::object_name}.array());  // No table is a partition.
}

Expr Binder::listed_series(const Expression& written, const ExpressionContext& place) {
  if (place.series == nullptr)
    throw Error(sqlstate::not_supported, "{} is not supported in {}", written.text, place.clause);
  const ExpressionContext inner{place.scope, "another series", place.grouping, place.windows};
  const bool is_series = written.text == "generate_series";
  const Exprs arguments = is_series ? expressions(written.operands, inner) : Exprs{rows_as_array(written, inner)};
  std::optional<ListedSeries>& listed = *place.series;
  if (!listed) {
    listed = {arguments, (is_series ? query::series(arguments) : query::unnest(arguments))->columns};
  } else if (!is_series && listed->is_of_arrays()) {
    const auto same = std::ranges::find_if(
        listed->arguments, [&](const Expr& array) { return query::same_expression(array, arguments.front()); });
    if (same != listed->arguments.end()) return query::column(listed->columns[same - listed->arguments.begin()]);
    listed->arguments.push_back(arguments.front());
    listed->columns.push_back(query::PlanColumn::fresh(arguments.front()->type.element()));
  } else if (!std::ranges::equal(listed->arguments, arguments, query::same_expression)) {
    throw Error(sqlstate::not_supported, "generate_series beside another such function is supported only in FROM");
  }
  return query::column(listed->columns.back());
}

}  // namespace preci::relational
