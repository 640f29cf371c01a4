#pragma once

#include "query/plan/expression.h"

namespace preci::algebra {

/// Makes two domains comparable part by part. If they have different numbers of parts, each becomes one text: its
/// parts side by side at their full widths, with zeros before numbers and blanks after texts.
void match_domains(query::Exprs& left, query::Exprs& right);

}  // namespace preci::algebra
