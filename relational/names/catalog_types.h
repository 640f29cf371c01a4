#pragma once

#include <vector>

#include "base/values/type.h"

// The types that pg_type lists: those of columns, those of the catalogs, and an array of each.

namespace preci::relational {

/// The number by which PostgreSQL's catalogs know a thing.
using Oid = std::uint32_t;

struct CatalogType {
  Oid oid = 0;
  std::string name;        ///< Such as "int4".
  std::string shown_name;  ///< Such as "integer".
  std::int16_t bytes = -1;
  char category = 'U';
  Oid element = 0;
  Oid array = 0;

  /// The function that PostgreSQL would read one with, by which clients tell arrays.
  std::string input_function() const { return category == 'A' && name.starts_with('_') ? "array_in" : name + "in"; }
};

const std::vector<CatalogType>& catalog_types();
/// Null if there is none.
const CatalogType* find_type(std::int64_t oid);
const CatalogType* find_type(std::string_view written);

Oid type_oid(Type type);
/// With no modifier, the name of the type in general.
std::string format_type(std::int64_t oid, std::optional<std::int32_t> modifier);

}  // namespace preci::relational
