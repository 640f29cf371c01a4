#pragma once

#include "algebra/parser/syntax.h"

namespace preci::interfaces {
class Placeholders;
}

namespace preci::algebra {

/// The text is one statement, and begins at `start` in its source. Only one that is prepared has `placeholders`.
Statement parse_statement(std::string_view text, TextOffset start, interfaces::Placeholders* placeholders = nullptr);

/// The text is in braces.
InlineTable read_inline_table(std::string_view text, TextOffset start);

}  // namespace preci::algebra
