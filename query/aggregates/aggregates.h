#pragma once

#include <cstring>

#include "query/plan/evaluator.h"
#include "query/plan/plan.h"

namespace preci::query {

/// What one group has gathered for one call.
struct Accumulator {
  std::int64_t count = 0;
  std::int64_t expected = 0;  ///< For a call with an order, what the count will come to.
  Value value;
  std::string bytes;

  /// For a function that keeps a plain struct in `bytes`.
  template <class State>
  State state() const {
    State result{};
    std::memcpy(static_cast<void*>(&result), bytes.data(), bytes.size());
    return result;
  }
  template <class State>
  void set_state(const State& state) {
    bytes.assign(reinterpret_cast<const char*>(&state), sizeof state);
  }
};

using Arguments = std::span<const Column>;

struct AggregateFunction {
  std::string_view name;
  /// Converts the arguments, and returns the result's type; or nothing if the function does not take such.
  std::optional<Type> (*resolve)(Exprs& arguments);
  /// In both, the count is kept by the caller. The second takes two that are not empty, and is null for a function
  /// that is called WITHIN GROUP; the first argument of such a one is what it is ordered by.
  void (*add)(Accumulator& accumulator, Arguments arguments, std::size_t row);
  void (*merge)(Accumulator& accumulator, const Accumulator& later);
  Value (*finish)(const Accumulator& accumulator, Type result);
  std::size_t arguments = 1;
  std::size_t strict_arguments = 1;  ///< A row counts only if so many of the first are not NULL.

  bool counts(Arguments values, std::size_t row) const {
    return strict_arguments == 0 || (!values[0].is_null(row) && (strict_arguments == 1 || !values[1].is_null(row)));
  }
  void take(Accumulator& accumulator, Arguments values, std::size_t row) const {
    add(accumulator, values, row);
    ++accumulator.count;
  }
  void combine(Accumulator& accumulator, const Accumulator& later) const;
};

/// Null if there is none.
const AggregateFunction* find_aggregate(std::string_view name);
/// Checks and converts the arguments, and returns the result's type. count takes any number, and goes by the first.
Type resolve(AggregateCall& call);
bool same_order(const std::vector<Ordering>& a, const std::vector<Ordering>& b);
bool same_call(const AggregateCall& a, const AggregateCall& b);

/// In aggregates_statistical.cpp.
std::span<const AggregateFunction> statistical_aggregates();

}  // namespace preci::query
