#pragma once

#include <functional>

#include "codasyl/work_area.h"

// COBOL's values and conditions, compiled against a work area.

namespace preci::codasyl {

using Operand = std::function<TypedValue()>;
using Test = std::function<bool()>;

Operand compile_operand(const Expression& expression, WorkArea& work_area);
Test compile_test(const Expression& condition, WorkArea& work_area);

/// Arithmetic is decimal.
Decimal as_number(const TypedValue& operand);
std::int64_t as_whole_number(const TypedValue& operand);
TypedValue calculate(char sign, const TypedValue& left, const TypedValue& right);

}  // namespace preci::codasyl
