#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace preci::inline base {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
constexpr bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}
constexpr bool is_ascii_byte(char c) {
  return static_cast<unsigned char>(c) < 0x80;
}
constexpr bool is_continuation_byte(char c) {
  return (static_cast<unsigned char>(c) & 0xC0) == 0x80;
}

/// The offset of the first byte that is not well-formed UTF-8.
std::optional<std::size_t> find_invalid_utf8(std::string_view bytes);
void append_utf8(std::string& text, char32_t code_point);

std::size_t character_count(std::string_view text);
/// Where the character after the first `characters` begins; the size of `text` if it has no more.
std::size_t byte_offset(std::string_view text, std::size_t characters);
/// The longest start of `text` that has at most so many bytes, and does not end inside a character.
std::string_view clip_to_bytes(std::string_view text, std::size_t most_bytes);

/// Case conversion of ASCII letters alone, as for keywords and names.
std::string ascii_lower(std::string_view text);
std::string ascii_upper(std::string_view text);
/// Case conversion of all letters, as for data.
std::string unicode_lower(std::string_view text);
std::string unicode_upper(std::string_view text);

std::string_view trim(std::string_view text);
std::string_view trim_trailing_spaces(std::string_view text);
std::string join(std::span<const std::string> parts, std::string_view separator);

/// `text` between two `mark`s, with each mark inside it doubled; and the reverse, the mark being the first byte.
std::string quote(std::string_view text, char mark);
std::string unquote(std::string_view quoted);

/// `text` with its control characters spelt out, so that it can neither break a line nor command a terminal.
std::string visible(std::string_view text);
/// `text`, shortened if it is too long to stand in a message.
std::string abbreviate(std::string_view text);

}  // namespace preci::inline base
