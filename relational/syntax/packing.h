#pragma once

#include "relational/syntax/statement_syntax.h"

namespace preci::relational {

/// A syntax tree as bytes (base/parsing/tree_archive.h), and back. Nothing if they are not of this release.
std::string pack_statement(const Statement& statement);
std::optional<Statement> unpack_statement(std::string_view bytes);

}  // namespace preci::relational
