#pragma once

#include "query/plan/expression.h"

// Constants are worked out when a plan is made, and a plan outlives its transaction. A view's or a rule's is also made
// in the zone of its text, and run in the session's. These say which times must therefore wait until the plan runs.

namespace preci::query {

/// Whether the value, converted to `to`, is a time such as 'now' or 'tomorrow 10:00'.
bool reads_clock(const Value& value, Type from, Type to);

/// For an expression whose arguments are constants.
bool waits_for_run(const Expression& expression);
/// Whether that may have been so when the expression was made.
bool may_wait_for_run(const Expression& expression);

/// Whether a constant can be compared with the values of another type by converting it, and not them.
bool converts_for_comparing(const Value& constant, Type from, Type to);

}  // namespace preci::query
