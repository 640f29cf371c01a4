#pragma once

#include "query/plan/expression.h"
#include "relational/names/catalog_types.h"

// The functions that tell of the schema and the settings, and the casts to regclass and its like.

namespace preci::relational {

bool is_catalog_function(std::string_view name);
query::Expr catalog_call(std::string_view name, query::Exprs arguments);

/// As a regproc.
Value input_function_of(const CatalogType& type);

/// What the catalogs hold in place of a table's default or check, for pg_get_expr to spell. `part` is the number of the
/// attribute or of the constraint.
Value expression_handle(Oid table, Oid part);

}  // namespace preci::relational
