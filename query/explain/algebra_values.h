#pragma once

#include <map>

#include "query/plan/expression.h"

// Values in the words of the textbook algebra, for algebra_form.cpp.

namespace preci::query {

/// How each column is written.
using ColumnTexts = std::map<ColumnId, std::string>;

/// Refuses a cast that changes how a value is shown, though perhaps not how it is held.
void require_same_showing(Type from, Type to);
std::string algebra_name(std::string_view name);
std::string algebra_literal(const Value& value, Type type);
std::string algebra_value(const Expr& value, const ColumnTexts& columns);

[[noreturn]] void fail_no_algebra(std::string_view what);

}  // namespace preci::query
