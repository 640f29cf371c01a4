// Calls: of plain, aggregate, window and set-returning functions.

#include <algorithm>

#include "query/window_functions.h"
#include "relational/call_forms.h"
#include "relational/grouping.h"
#include "relational/unsupported.h"
#include "relational/windows.h"

namespace preci::relational {

using query::Expr;
using query::Exprs;

Expr Binder::call(const Expression& written, const Place& place) {
  const std::string& name = written.text;
  refuse_if_unsupported(name);
  if (written.detail && written.detail->window) return window_call(written, place);
  if (query::find_aggregate(name) != nullptr || name == "grouping") return aggregate(written, place);
  if (query::find_window_function(name) != nullptr)
    throw Error(sqlstate::wrong_object_type, "{} is a window function, and needs OVER", name);
  if (written.detail)
    throw Error(sqlstate::wrong_object_type,
                "{} is not an aggregate function, so it takes no DISTINCT, ORDER BY or FILTER", name);
  if (name == "generate_series") return listed_series(written, place);
  if (Expr special = object_function(written, place)) return special;
  return bind_call(name, expressions(written.operands, place));
}

query::AggregateCall Binder::aggregate_call(const Expression& written, const Place& inner) {
  const CallDetail plain;
  const CallDetail& detail = written.detail ? *written.detail : plain;
  query::AggregateCall call{query::find_aggregate(written.text), expressions(written.operands, inner), detail.distinct,
                            detail.filter ? condition(*detail.filter, inner) : nullptr, orderings(detail.order, inner)};
  if (written.text == "count" && call.arguments.empty()) call.arguments.push_back(query::truth(true));
  if (detail.within_group != (call.function != nullptr && call.function->merge == nullptr))
    throw Error(sqlstate::wrong_object_type, "{} {} called WITHIN GROUP", written.text,
                detail.within_group ? "cannot be" : "must be");
  const auto is_argument = [&](const query::Ordering& key) {
    return std::ranges::any_of(call.arguments,
                               [&](const Expr& argument) { return query::same_expression(argument, key.value); });
  };
  if (call.distinct && !std::ranges::all_of(call.order, is_argument))
    throw Error(sqlstate::invalid_column_reference, "with DISTINCT, an aggregate can be ordered only by its arguments");
  if (!detail.within_group) return call;
  if (!query::references(call.arguments).empty())
    throw Error(sqlstate::not_supported, "a percentile that uses a column is not supported");
  for (const query::Ordering& key : call.order) call.arguments.insert(call.arguments.begin(), key.value);
  return call;
}

Expr Binder::aggregate(const Expression& written, const Place& place) {
  if (place.grouping == nullptr)
    throw Error(sqlstate::grouping_error, "aggregate functions are not allowed in {}", place.clause);
  const Place inner{place.scope, "another aggregate"};
  if (written.text == "grouping") return place.grouping->add_grouping_call(expressions(written.operands, inner));
  query::AggregateCall call = aggregate_call(written, inner);
  const query::ColumnSet used = query::references(query::Plan{query::Aggregate{{}, {call}}}.expressions());
  if (!used.empty() && std::ranges::none_of(place.scope.columns,
                                            [&](const ScopeColumn& own) { return query::uses_any(own.value, used); })) {
    throw Error(sqlstate::not_supported, "an aggregate of an outer query's columns is not supported in a subquery");
  }
  return place.grouping->add_aggregate(std::move(call));
}

Expr Binder::window_call(const Expression& written, const Place& place) {
  const query::WindowFunction* function = query::find_window_function(written.text);
  if (function == nullptr && query::find_aggregate(written.text) == nullptr) {
    bind_call(written.text, expressions(written.operands, place));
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

Expr Binder::listed_series(const Expression& written, const Place& place) {
  if (place.series == nullptr)
    throw Error(sqlstate::not_supported, "generate_series is not supported in {}", place.clause);
  const Exprs arguments = expressions(written.operands, {place.scope, "another series", place.grouping, place.windows});
  std::optional<ListedSeries>& series = *place.series;
  if (!series) series = {arguments, query::series(arguments)->columns.front()};
  if (!std::ranges::equal(series->arguments, arguments, query::same_expression))
    throw Error(sqlstate::not_supported, "more than one generate_series is supported only in FROM");
  return query::column(series->column);
}

}  // namespace preci::relational
