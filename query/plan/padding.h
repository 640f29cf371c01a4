#pragma once

#include "query/plan/plan.h"

// The trailing blanks of char(n), which are shown but never compared.
//
// A char(n) is held without them, and its type says how many to show. Where values of several lengths come together, as
// in a CASE or a UNION, no type can say that, so each value carries its own. Whatever compares, sorts, groups or
// converts such a value takes it without_padding().

namespace preci::query {

/// PostgreSQL's bpchar. It differs from the unlimited char, whose values have no padding, only by its scale.
inline constexpr Type padded_type{TypeId::character, 0, 1};

/// A value that is neither of `padded_type` nor an array of that stays as it is.
Expr without_padding(const Expr& value);
/// A char of any kind becomes a text with the blanks that it is shown with. Other values stay as they are.
Expr with_padding(const Expr& value);
/// Converts to `padded_type`, with all the blanks that the value is shown with.
Expr as_padded(const Expr& value);

/// As aggregate(), for a node with groups of `padded_type`. Each group is shown with the padding of its first row.
PlanPointer aggregate_padded(const PlanPointer& input, Aggregate node, const std::vector<PlanColumn>& columns);

}  // namespace preci::query
