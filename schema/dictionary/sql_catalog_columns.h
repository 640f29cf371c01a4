#pragma once

#include "schema/dictionary/global_schema.h"

// The relations of pg_catalog and information_schema, as descriptions. Each is a view that has no text, and whose rows
// come from the interface that it names.

namespace preci::schema {

struct SqlCatalog {
  struct CatalogColumn {
    Type type;
    std::optional<Value> fixed;  ///< If it is the same in every row.
  };

  View view;
  std::vector<CatalogColumn> columns;
};

const std::vector<SqlCatalog>& sql_catalogs();
/// Null if there is none.
const SqlCatalog* find_sql_catalog(ObjectId id);
const SqlCatalog* find_sql_catalog(std::string_view full_name);

}  // namespace preci::schema
