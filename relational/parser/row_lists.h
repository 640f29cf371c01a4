#pragma once

#include "relational/syntax/syntax.h"

// The long lists of rows in a dump, which the grammar would be slow over.

namespace preci::relational {

/// For an INSERT of a list of VALUES: commas between its rows, about `stretch_bytes` apart, and then its end.
std::vector<std::size_t> row_list_cuts(std::string_view statement, std::size_t stretch_bytes);

/// Rows that hold only plain numbers, quoted texts, truth values and NULL. Nothing if there is anything else.
std::optional<std::vector<Expression>> read_literal_rows(const StatementText& stretch);

}  // namespace preci::relational
