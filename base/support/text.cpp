#include "base/support/text.h"

#include <algorithm>
#include <iterator>

#include <fmt/core.h>
#include <utf8.h>

#include "base/support/bytes.h"
#include "base/support/unicode.h"

namespace preci::inline base {
namespace {

std::string map_characters(std::string_view text, char32_t (*map)(char32_t)) {
  std::string result;
  while (!text.empty()) append_utf8(result, map(take_code_point(text)));
  return result;
}

std::string shift_letters(std::string_view text, char from, char to) {
  std::string result(text);
  for (char& c : result) {
    if (c >= from && c < from + 26) c = static_cast<char>(c - from + to);
  }
  return result;
}

}  // namespace

std::optional<std::size_t> find_invalid_utf8(std::string_view bytes) {
  // Most text is ASCII, which is passed over a word at a time. The library checks the rest.
  constexpr std::size_t word_bytes = sizeof(std::uint64_t);
  for (std::size_t at = 0; at < bytes.size();) {
    if (at + word_bytes <= bytes.size() && (load<std::uint64_t>(&bytes[at]) & 0x8080808080808080) == 0) {
      at += word_bytes;
    } else if (is_ascii_byte(bytes[at])) {
      ++at;
    } else {
      // If the window ends inside a character, the next begins with that character.
      const std::string_view window = bytes.substr(at, 32);
      const std::size_t valid = utf8::find_invalid(window.begin(), window.end()) - window.begin();
      if (valid == 0) return at;
      at += valid;
    }
  }
  return std::nullopt;
}

void append_utf8(std::string& text, char32_t code_point) {
  utf8::unchecked::append(code_point, std::back_inserter(text));
}

std::size_t character_count(std::string_view text) {
  return text.size() - std::ranges::count_if(text, is_continuation_byte);
}

std::size_t byte_offset(std::string_view text, std::size_t characters) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!is_continuation_byte(text[at]) && characters-- == 0) return at;
  }
  return text.size();
}

std::string_view clip_to_bytes(std::string_view text, std::size_t most_bytes) {
  if (text.size() <= most_bytes) return text;
  while (most_bytes > 0 && is_continuation_byte(text[most_bytes])) --most_bytes;
  return text.substr(0, most_bytes);
}

std::string ascii_lower(std::string_view text) {
  return shift_letters(text, 'A', 'a');
}
std::string ascii_upper(std::string_view text) {
  return shift_letters(text, 'a', 'A');
}
std::string unicode_lower(std::string_view text) {
  return is_ascii(text) ? ascii_lower(text) : map_characters(text, to_lower_case);
}
std::string unicode_upper(std::string_view text) {
  return is_ascii(text) ? ascii_upper(text) : map_characters(text, to_upper_case);
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view trim_trailing_spaces(std::string_view text) {
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) {
    if (&part != parts.data()) result += separator;
    result += part;
  }
  return result;
}

std::string quote(std::string_view text, char mark) {
  std::string result(1, mark);
  for (const char c : text) result.append(c == mark ? 2 : 1, c);
  return result + mark;
}

std::string unquote(std::string_view quoted) {
  std::string result;
  for (std::size_t at = 1; at + 1 < quoted.size(); ++at) {
    result += quoted[at];
    if (quoted[at] == quoted[0]) ++at;
  }
  return result;
}

std::string visible(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (static_cast<unsigned char>(c) >= ' ' && c != '\x7F') {
      result += c;
    } else if (c == '\n') {
      result += "\\n";
    } else if (c == '\t') {
      result += "\\t";
    } else {
      result += fmt::format("\\x{:02X}", static_cast<int>(c));
    }
  }
  return result;
}

std::string abbreviate(std::string_view text) {
  const std::size_t shown = byte_offset(text, 100);
  return std::string(text.substr(0, shown)) + (shown < text.size() ? "..." : "");
}

}  // namespace preci::inline base
