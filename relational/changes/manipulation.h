#pragma once

#include "query/execution/modification.h"
#include "relational/binder/binder.h"
#include "relational/syntax/statement_syntax.h"

// INSERT, UPDATE and DELETE.

namespace preci::relational {

struct BoundChange {
  query::Change change;
  std::vector<std::string> names;  ///< Of what it returns.
};

BoundChange bind(const Insert& statement, Binder& binder);
BoundChange bind(const UpdateOrDelete& statement, Binder& binder);

/// Converts a value that is assigned to the named column. A misfit names the column.
query::Expr assigned(const query::Expr& value, std::string_view column, Type type);

}  // namespace preci::relational
