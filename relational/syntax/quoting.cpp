#include "relational/syntax/quoting.h"

#include <charconv>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"

namespace preci::relational {
namespace {

/// The $tag$ that is here; empty if there is none.
std::string_view dollar_tag(std::string_view text, std::size_t at) {
  if (text[at] != '$' || (at > 0 && is_in_word(text[at - 1]))) return {};
  std::size_t end = at + 1;
  if (end < text.size() && is_digit(text[end])) return {};
  while (end < text.size() && text[end] != '$' && is_in_word(text[end])) ++end;
  return text.substr(end).starts_with('$') ? text.substr(at, end + 1 - at) : std::string_view();
}

bool has_escapes(std::string_view text, std::size_t quote) {
  return text[quote] == '\'' && quote > 0 && (text[quote - 1] | 0x20) == 'e' &&
         (quote == 1 || !is_in_word(text[quote - 2]));
}

/// Takes up to so many digits off the front, and says how many there were.
std::size_t take_digits(std::string_view& rest, std::size_t most, int base, std::uint32_t& number) {
  const std::size_t count =
      std::from_chars(rest.data(), rest.data() + std::min(most, rest.size()), number, base).ptr - rest.data();
  rest.remove_prefix(count);
  return count;
}

char32_t take_escaped_code_point(std::string_view& rest, std::size_t digits) {
  std::uint32_t code = 0;
  if (take_digits(rest, digits, 16, code) != digits)
    throw Error(sqlstate::invalid_escape, "a Unicode escape is written \\uXXXX or \\UXXXXXXXX");
  if (code >> 10 == 0xD800 >> 10 && rest.starts_with("\\u")) {
    rest.remove_prefix(2);
    std::uint32_t low = 0;
    if (take_digits(rest, 4, 16, low) == 4 && low >> 10 == 0xDC00 >> 10)
      code = 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
  }
  if (!is_text_character(code)) throw Error(sqlstate::syntax_error, "a Unicode escape names no character");
  return code;
}

/// `rest` begins after the backslash.
void take_escape(std::string_view& rest, std::string& value) {
  std::uint32_t byte = 0;
  if (take_digits(rest, 3, 8, byte) > 0) return value.push_back(static_cast<char>(byte));
  const char letter = rest.front();
  rest.remove_prefix(1);
  if (letter == 'x' && take_digits(rest, 2, 16, byte) > 0) return value.push_back(static_cast<char>(byte));
  if (letter == 'u' || letter == 'U') return append_utf8(value, take_escaped_code_point(rest, letter == 'u' ? 4 : 8));
  const std::size_t control = std::string_view("bfnrt").find(letter);
  value += control != std::string_view::npos ? "\b\f\n\r\t"[control] : letter;
}

}  // namespace

bool opens_quote(std::string_view text, std::size_t at) {
  return text[at] == '\'' || text[at] == '"' || !dollar_tag(text, at).empty();
}

std::size_t quoted_end(std::string_view text, std::size_t at) {
  if (const std::string_view tag = dollar_tag(text, at); !tag.empty()) {
    if (const std::size_t end = text.find(tag, at + tag.size()); end != text.npos) return end + tag.size();
    throw Error(sqlstate::syntax_error, "this quote is never closed").at(at);
  }
  const std::string_view stops = text[at] == '"' ? "\"" : has_escapes(text, at) ? "'\\" : "'";
  const auto stop_from = [&](std::size_t from) {
    return stops.size() == 1 ? text.find(stops[0], from) : text.find_first_of(stops, from);
  };
  for (std::size_t next = at + 1; (next = stop_from(next)) != text.npos; next += 2) {
    if (text[next] != '\\' && !text.substr(next + 1).starts_with(text[at])) return next + 1;
  }
  throw Error(sqlstate::syntax_error, "this quote is never closed").at(at);
}

std::string text_value(std::string_view token) {
  if (const std::string_view tag = dollar_tag(token, 0); !tag.empty()) {
    return std::string(token.substr(tag.size(), quoted_end(token, 0) - 2 * tag.size()));
  }
  const std::size_t quote = token.find('\'');
  if (!has_escapes(token, quote)) return unquote(token.substr(quote));
  std::string value;
  for (std::string_view rest = token.substr(quote + 1, token.size() - quote - 2); !rest.empty();) {
    const char c = rest.front();
    rest.remove_prefix(c == '\'' ? 2 : 1);
    if (c == '\\') {
      take_escape(rest, value);
    } else {
      value.push_back(c);
    }
  }
  if (find_invalid_utf8(value) || value.find('\0') != value.npos)
    throw Error(sqlstate::invalid_encoding, "the escapes in this text make bytes that are not UTF-8");
  return value;
}

}  // namespace preci::relational
