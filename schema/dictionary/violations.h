#pragma once

#include "base/support/error.h"
#include "schema/dictionary/global_schema.h"

// The errors of broken constraints. Drivers parse their details, so those are worded as PostgreSQL's are.
// Tables and keys go by their full names, until the session has called qualified().

namespace preci::schema {

/// "Key (a, b)=(1, x)", given the values of those columns.
std::string key_detail(const Relation& relation, std::span<const std::size_t> columns, std::span<const Value> values);
/// "Failing row contains (1, x, null)."
std::string row_detail(const Relation& relation, std::span<const Value> row);

Error unique_violation(const Relation& relation, const std::string& key, std::span<const std::size_t> columns,
                       const Row& row);
/// The row is left out where it is not at hand.
Error not_null_violation(const Relation& relation, const Attribute& attribute, std::span<const Value> row = {});

/// Moves the schema's name out of those of the table and the constraint, and into its own field.
ErrorFields qualified(const GlobalSchema& global, ErrorFields fields);

}  // namespace preci::schema
