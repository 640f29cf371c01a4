#pragma once

#include "query/plan/expression.h"

// Expressions on arrays. These take elements of any type, so they are not in the function library.

namespace preci::query {

/// ARRAY[...]. With no elements it is a literal that has no type yet.
Expr array_of(Exprs elements);
/// ARRAY(query), in the order of the rows.
Expr array_subquery(const PlanPointer& plan);
/// Refuses what is not an array. `construct` names the context.
Expr require_array(const Expr& operand, std::string_view construct);
Expr subscript(const Expr& array, const Expr& index);
/// `operand comparison ANY (array)`.
Expr any_element(Comparison comparison, const Expr& operand, const Expr& array);
/// What is the same for equal arrays, and sorts as they do.
Expr comparable_array(const Expr& array);

/// These give arrays, whose elements are the rows of generate_subscripts and of _pg_expandarray.
Expr subscripts_of(const Expr& array, const Expr& dimension);
Expr entries_of(const Expr& array);
/// The field x or n of such an entry.
Expr entry_field(const Expr& entry, std::string_view field);

/// Null if the name and the arguments are not those of a function on arrays.
Expr array_call(std::string_view name, const Exprs& operands);

}  // namespace preci::query
