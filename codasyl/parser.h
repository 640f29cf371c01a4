#pragma once

#include "codasyl/syntax.h"

namespace preci::codasyl {

Statements parse_program(std::string_view text);
SubschemaText parse_subschema(std::string_view text);

/// Blanks out the lines that begin with `*`, between sentences. Inside one, that could be a multiplication.
std::string without_comment_lines(std::string_view text);

/// A name as a subschema writes it: quoted if it is a reserved word, or could not be read back otherwise.
std::string subschema_spelling(std::string_view name);

}  // namespace preci::codasyl
