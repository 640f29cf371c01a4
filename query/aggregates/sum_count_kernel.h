#pragma once

#include <unordered_map>

#include "query/aggregates/aggregates.h"

namespace preci::query {

/// The counts, or counts and exact sums, of one call for all groups. They take a third of the room of accumulators, and
/// are gathered in typed loops.
class SumCountKernel {
 public:
  static constexpr std::size_t bytes_per_group = 32;

  static bool serve(const AggregateCall& call);
  explicit SumCountKernel(const AggregateCall& call)
      : function_(*call.function), has_sums_(function_.name != "count") {}

  void resize(std::size_t groups);
  /// `values` are those of `rows`, and `groups` has a number for every row of their batch.
  void add(const Operand& values, const Selection& rows, const Selection& groups);
  void append_result(std::size_t group, Type type, Column& results) const;

 private:
  struct SumAndCount {
    Int128 units = 0;
    std::int64_t count = 0;
    int scale = 0;
  };
  static_assert(sizeof(SumAndCount) == bytes_per_group);

  void add_term(SumAndCount& total, const Decimal& term);

  const AggregateFunction& function_;
  bool has_sums_;
  std::vector<SumAndCount> sums_and_counts_;
  /// For the rare groups whose sums have been rounded, the state that an accumulator would have: what was lost.
  std::unordered_map<std::size_t, Accumulator> roundings_;
};

}  // namespace preci::query
