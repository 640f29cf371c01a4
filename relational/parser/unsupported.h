#pragma once

#include "relational/syntax/script.h"

namespace preci::relational {

/// For a statement that did not parse: if it uses a feature of PostgreSQL that we lack, refuses it by name.
void refuse_if_unsupported(const StatementText& statement, TextOffset error_offset);
/// The same for a function that we lack.
void refuse_if_unsupported(std::string_view function);

}  // namespace preci::relational
