#pragma once

#include "schema/dictionary/dictionary.h"

// The dictionary as relations. Each is a view that has no text; a name stands for one if nothing else has that name.
// System R's are here, and in no schema. SQL's are in sql_catalog_columns.h.

namespace preci::schema {

/// Null if there is none.
const View* find_catalog(std::string_view name);
const View* find_catalog(ObjectId id);
inline bool is_catalog(ObjectId id) {
  constexpr std::uint32_t reserved_ids = 1000;
  return id > ObjectId{last_shared_id - reserved_ids} && !is_temporary(id);
}

struct CatalogContents {
  std::vector<Type> types;
  std::vector<Row> rows;
};

/// The user's own part of one of System R's.
CatalogContents read_catalog(const Dictionary& dictionary, const View& catalog, UserId user);

}  // namespace preci::schema
