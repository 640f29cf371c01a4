#include "base/values/binary.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::inline base {
namespace {

constexpr std::string_view hex_digits = "0123456789abcdef";

std::size_t hex_value(char c) {
  return hex_digits.find(c >= 'A' && c <= 'F' ? static_cast<char>(c - 'A' + 'a') : c);
}

}  // namespace

std::string pack_bytes(std::string_view bytes) {
  std::string packed;
  packed.reserve(bytes.size());
  for (const char byte : bytes) {
    const bool is_special = byte == 0 || byte == 1;
    if (is_special) packed += '\1';
    packed += is_special ? static_cast<char>(byte + 1) : byte;
  }
  return packed;
}

std::string unpack_bytes(std::string_view packed) {
  std::string bytes;
  bytes.reserve(packed.size());
  for (std::size_t at = 0; at < packed.size(); ++at)
    bytes += packed[at] == 1 ? static_cast<char>(packed[++at] - 1) : packed[at];
  return bytes;
}

std::string to_hex(std::string_view bytes) {
  std::string digits;
  digits.reserve(2 * bytes.size());
  for (const unsigned char byte : bytes) digits.append({hex_digits[byte >> 4], hex_digits[byte & 15]});
  return digits;
}

bool is_encoding_blank(char c) {
  return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

std::string from_hex(std::string_view digits) {
  std::string bytes;
  for (std::size_t at = 0; at < digits.size(); ++at) {
    if (is_encoding_blank(digits[at])) continue;
    if (at + 1 == digits.size())
      throw Error(sqlstate::invalid_parameter, "there is an odd number of hexadecimal digits");
    const std::size_t high = hex_value(digits[at]);
    const std::size_t low = hex_value(digits[++at]);
    if (high > 15 || low > 15)
      throw Error(sqlstate::invalid_parameter, "\"{}\" is not all hexadecimal digits", abbreviate(digits));
    bytes += static_cast<char>(high << 4 | low);
  }
  return bytes;
}

std::string parse_bytea(std::string_view text) {
  if (text.starts_with("\\x")) return from_hex(text.substr(2));
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view next = text.substr(at + 1, 3);
    if (text[at] != '\\' || next.starts_with('\\')) {
      bytes += text[at];
      at += text[at] == '\\';
    } else if (next.size() == 3 && next[0] <= '3' && next.find_first_not_of("01234567") == next.npos) {
      bytes += static_cast<char>((next[0] - '0') << 6 | (next[1] - '0') << 3 | (next[2] - '0'));
      at += 3;
    } else {
      throw Error(sqlstate::invalid_text, "invalid input syntax for type bytea: \"{}\"", abbreviate(text));
    }
  }
  return bytes;
}

std::string parse_uuid(std::string_view text) {
  const std::string_view inner = text.starts_with('{') && text.ends_with('}') ? text.substr(1, text.size() - 2) : text;
  std::string digits;
  for (std::size_t at = 0; at < inner.size(); ++at) {
    const bool is_separator =
        inner[at] == '-' && at > 0 && inner[at - 1] != '-' && digits.size() % 4 == 0 && digits.size() < 32;
    if (!is_separator) digits += inner[at];
  }
  if (digits.size() == 32 && std::ranges::all_of(digits, [](char c) { return hex_value(c) <= 15; }))
    return from_hex(digits);
  throw Error(sqlstate::invalid_text, "invalid input syntax for type uuid: \"{}\"", abbreviate(text));
}

std::string format_uuid(std::string_view bytes) {
  std::string text = to_hex(bytes);
  for (const std::size_t at : {20, 16, 12, 8}) text.insert(at, 1, '-');
  return text;
}

}  // namespace preci::inline base
