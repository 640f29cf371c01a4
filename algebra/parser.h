#pragma once

#include "algebra/syntax.h"

namespace preci::algebra {

/// The text is one statement, and begins at `start` in its source.
Statement parse_statement(std::string_view text, TextOffset start);

/// The text is in braces.
InlineTable read_inline_table(std::string_view text, TextOffset start);

}  // namespace preci::algebra
