#pragma once

#include "interfaces/environment.h"
#include "relational/syntax/statement_syntax.h"

// A folder holds one database, but scripts for PostgreSQL create theirs and connect to it by name. An empty database
// takes the name that a script connects to. Once it holds anything, a statement about another database is refused, so
// that what was meant for that one cannot harm this.

namespace preci::relational {

void run_database_command(const DatabaseCommand& command, interfaces::Environment& environment);

}  // namespace preci::relational
