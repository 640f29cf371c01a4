#pragma once

#include "query/plan.h"

namespace preci::query {

/// What one group has gathered for one call.
struct Accumulator {
  std::int64_t count = 0;
  Value value;
};

struct AggregateFunction {
  std::string_view name;
  /// The result's type, or nothing if the function does not take such an argument.
  std::optional<Type> (*result_type)(Type argument);
  /// Takes in a value that is not NULL. The count is kept by the caller.
  void (*add)(Accumulator& accumulator, const Column& values, std::size_t row);
  Value (*finish)(const Accumulator& accumulator, Type result);
};

bool is_aggregate(std::string_view name);

/// The call and its type. For count(*), pass any constant.
std::pair<AggregateCall, Type> aggregate_call(std::string_view name, Expr argument, bool distinct);

}  // namespace preci::query
