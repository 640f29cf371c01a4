#pragma once

#include "relational/binder.h"

// INSERT, UPDATE and DELETE.

namespace preci::relational {

/// A change that is bound, to be run in the same statement. It returns how many rows it affected.
using Modification = std::function<std::uint64_t()>;

Modification bind(const Insert& statement, Binder& binder);
Modification bind(const Update& statement, Binder& binder);
Modification bind(const Delete& statement, Binder& binder);

/// Converts a value that is assigned to the named column. A misfit names the column.
query::Expr assigned(const query::Expr& value, std::string_view column, Type type);

}  // namespace preci::relational
