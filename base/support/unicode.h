#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

// Single characters. Their cases, classes and widths are those of the C library's locale C.UTF-8, as PostgreSQL's are.

namespace preci::inline base {

inline constexpr char32_t last_ascii = 0x7F;
inline constexpr char32_t last_code_point = 0x10FFFF;
inline constexpr std::size_t max_character_bytes = 4;
inline constexpr std::string_view byte_order_mark = "\uFEFF";

/// Whether a text may hold the character with this code: it is neither NUL nor a surrogate.
constexpr bool is_text_character(std::int64_t code) {
  return code > 0 && code <= last_code_point && (code < 0xD800 || code > 0xDFFF);
}

struct DecodedCharacter {
  char32_t code_point = 0;
  std::size_t bytes = 0;  ///< 0 if the sequence is not well-formed UTF-8.
};

/// Both require a text that is not empty. The second removes the character, and takes an ill-formed byte for U+0000.
DecodedCharacter decode_first(std::string_view text);
char32_t take_code_point(std::string_view& text);

bool is_ascii(std::string_view text);
/// The columns that a text takes on a terminal, where a Chinese character takes two and a combining accent none.
std::size_t display_width(std::string_view text);

char32_t to_lower_case(char32_t character);
char32_t to_upper_case(char32_t character);

/// POSIX's classes, and two more. A character of a word is a letter, a digit or an underscore.
enum class CharacterClass : std::uint8_t {
  alnum,
  alpha,
  ascii,
  blank,
  cntrl,
  digit,
  graph,
  lower,
  print,
  punct,
  space,
  upper,
  word,
  xdigit,
};

bool is_in_class(char32_t character, CharacterClass kind);

}  // namespace preci::inline base
