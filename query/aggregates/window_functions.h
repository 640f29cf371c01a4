#pragma once

#include "query/aggregates/aggregates.h"

namespace preci::query {

struct RowRange {
  std::size_t begin = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - begin; }
};

/// Where a row stands. The numbers are those of the arguments' rows.
struct WindowPlace {
  std::size_t row = 0;
  RowRange partition;
  RowRange peers;
  std::size_t peer_group = 0;     ///< From 0, in the partition.
  std::array<RowRange, 3> frame;  ///< In pieces, since an exclusion may cut it.
};

struct WindowFunction {
  std::string_view name;
  /// As for an aggregate function.
  std::optional<Type> (*resolve)(Exprs& arguments);
  Value (*value)(const WindowPlace& place, Arguments arguments);
};

/// Null if there is none.
const WindowFunction* find_window_function(std::string_view name);
/// Adds a last column: that function of no arguments, over partitions in this order.
PlanPointer numbered(const PlanPointer& input, std::string_view function, std::vector<ColumnId> partition,
                     SortKeys order);
/// Checks and converts the arguments, and returns the result's type.
Type resolve(WindowCall& call);
/// Sets a bound that is `offset` before or after the row. For a range, `order` is the window's only ordering.
void set_offset(Frame::Bound& bound, Frame::Unit unit, const Value& offset, Type type, const Ordering* order);

}  // namespace preci::query
