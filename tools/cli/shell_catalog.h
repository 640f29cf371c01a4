#pragma once

#include "api/client/call.h"

// What the shell tells of the database. It asks in SQL, whichever language is chosen.

namespace preci::cli {

/// Empty for none. A subschema has no catalog to list relations or names from.
std::string chosen_subschema(api::Port& database);
void list_relations(api::Port& database, interfaces::Output& output);
/// Its columns and its indexes. The name is as the user typed it.
void describe_relation(api::Port& database, std::string_view name, interfaces::Output& output);
/// Those of relations and columns that begin with this, which is in lower case.
std::vector<std::string> names_starting(api::Port& database, const std::string& start);

}  // namespace preci::cli
