#pragma once

#include "relational/binder.h"

// INSERT, UPDATE and DELETE. Each returns how many rows it affected.

namespace preci::relational {

std::uint64_t run(const Insert& statement, Binder& binder);
std::uint64_t run(const Update& statement, Binder& binder);
std::uint64_t run(const Delete& statement, Binder& binder);

/// Converts a value that is assigned to the named column. A misfit names the column.
query::Expr assigned(const query::Expr& value, std::string_view column, Type type);

}  // namespace preci::relational
