#pragma once

#include <string>
#include <string_view>

#include "base/support/text.h"

// Quoted texts and names. A text with E before its quote has backslash escapes.

namespace preci::relational {

/// Whether the byte can be part of a name that has no quotes.
constexpr bool is_in_word(char c) {
  return is_letter(c) || is_digit(c) || c == '_' || c == '$' || static_cast<unsigned char>(c) >= 0x80;
}
bool opens_quote(std::string_view text, std::size_t at);

/// The place after the quote that closes the one at `at`. Refuses one that is never closed.
std::size_t quoted_end(std::string_view text, std::size_t at);

/// What a quoted text, with any letter before it, stands for.
std::string text_value(std::string_view token);

}  // namespace preci::relational
