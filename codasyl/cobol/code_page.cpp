#include "codasyl/cobol/code_page.h"

#include <algorithm>
#include <bitset>
#include <cmath>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/text/encoding.h"

namespace preci::codasyl {
namespace {

constexpr int high_value = 0xFF;
constexpr int exponent_bias = 64;

std::string iconv_name(const std::string& name) {
  const std::string upper = ascii_upper(name);
  const std::string_view digits = std::string_view(upper).substr(upper.starts_with("CP") ? 2 : 0);
  if (upper == "EBCDIC") return "IBM037";
  const auto is_number = [](std::string_view text) { return !text.empty() && std::ranges::all_of(text, is_digit); };
  if (is_number(digits) && digits.size() <= 3) return fmt::format("IBM{:0>3}", digits);
  if (is_number(upper)) return "IBM" + upper;
  return upper.substr(0, upper.find_last_not_of('/') + 1);  // `iconv --list` may show a name with // after it.
}

bool is_control(std::string_view character) {
  const char32_t code = decode_first(character).code_point;
  return code < ' ' || (code >= 0x7F && code <= 0x9F);
}

}  // namespace

CodePage::CodePage(const std::string& name) : name_(iconv_name(name)), is_utf8_(name_ == "UTF-8" || name_ == "UTF8") {
  std::optional<TextDecoder> decoder = TextDecoder::open(is_utf8_ ? "ISO-8859-1" : name_);
  if (!decoder) {
    throw Error(sqlstate::invalid_parameter, "there is no encoding \"{}\"", abbreviate(name))
        .hint("Some are IBM037, IBM273, IBM285, IBM500, IBM1047, IBM1140, ISO-8859-1 and UTF-8.");
  }
  for (int number = 0; number <= high_value; ++number) {
    const char byte = static_cast<char>(number);
    std::string_view input(&byte, 1);
    std::string& character = characters_[number];
    if (decoder->decode(input, character) == TextDecoder::Stop::partial_character)
      throw Error(sqlstate::not_supported, "{} has characters of several bytes, which only UTF-8 may", name_);
    decoder->finish(character);
    if (!character.empty()) bytes_.emplace(character, byte);
  }
  is_ebcdic_ = characters_[0xF0] == "0";
  if (!is_ebcdic_ && characters_['0'] != "0")
    throw Error(sqlstate::not_supported, "{} is neither of EBCDIC's family nor of ASCII's", name_);
  pair_bytes();
}

/// Bytes that are not ASCII's characters take the places that are left, in order.
void CodePage::pair_bytes() {
  std::bitset<256> paired;
  std::bitset<256> taken;
  const auto pair = [&](int in_file, int in_program) {
    if (paired[in_file] || taken[in_program]) return;
    to_program_[in_file] = static_cast<char>(in_program);
    to_file_[in_program] = static_cast<char>(in_file);
    paired[in_file] = taken[in_program] = true;
  };
  pair(high_value, high_value);
  for (int byte = 0; byte < high_value; ++byte) {
    if (!is_ebcdic_) pair(byte, byte);
    if (characters_[byte].size() == 1) pair(byte, characters_[byte].front());
  }
  for (int byte = 0, free = high_value; byte < high_value; ++byte) {
    while (free > 0 && taken[free]) --free;
    pair(byte, free);
  }
}

std::optional<std::string> CodePage::decode(std::string_view bytes) const {
  if (is_utf8_) {
    const bool has_controls = std::ranges::any_of(bytes, [](char c) { return c >= 0 && c < ' '; });
    return has_controls || find_invalid_utf8(bytes) ? std::nullopt : std::optional(std::string(bytes));
  }
  std::string text;
  for (const unsigned char byte : bytes) {
    if (characters_[byte].empty() || is_control(characters_[byte])) return std::nullopt;
    text += characters_[byte];
  }
  return text;
}

std::string CodePage::encode(std::string_view text) const {
  if (is_utf8_) return std::string(text);
  std::string bytes;
  while (!text.empty()) {
    const std::string_view character = text.substr(0, byte_offset(text, 1));
    const auto found = bytes_.find(character);
    if (found == bytes_.end())
      throw Error(sqlstate::invalid_encoding, "{} has no character \"{}\"", name_, visible(character));
    bytes += found->second;
    text.remove_prefix(character.size());
  }
  return bytes;
}

// A sign, a power of 16 in seven bits, and a fraction.
double read_hexadecimal_float(std::string_view bytes) {
  const auto first = static_cast<unsigned char>(bytes.front());
  std::uint64_t fraction = 0;
  for (const unsigned char byte : bytes.substr(1)) fraction = fraction << 8 | byte;
  const int shift = 4 * ((first & 0x7F) - exponent_bias) - 8 * (static_cast<int>(bytes.size()) - 1);
  return std::ldexp(static_cast<double>(fraction), shift) * (first >= 0x80 ? -1 : 1);
}

std::string write_hexadecimal_float(double number, std::size_t size) {
  std::string bytes(size, '\0');
  if (number == 0) return bytes;
  const int bits = 8 * (static_cast<int>(size) - 1);
  int binary_exponent = 0;
  std::frexp(number, &binary_exponent);
  int exponent = static_cast<int>(std::ceil(binary_exponent / 4.0));
  std::uint64_t fraction = std::isfinite(number) ? std::llround(std::ldexp(std::abs(number), bits - 4 * exponent)) : 0;
  if (fraction >> bits != 0) {
    fraction >>= 4;
    ++exponent;
  }
  if (fraction == 0 || exponent < -exponent_bias || exponent >= exponent_bias)
    throw Error(sqlstate::out_of_range, "value {} is beyond a mainframe's floating point", number);
  for (std::size_t at = size - 1; at > 0; --at, fraction >>= 8) bytes[at] = static_cast<char>(fraction);
  bytes.front() = static_cast<char>((number < 0 ? 0x80 : 0) | (exponent + exponent_bias));
  return bytes;
}

}  // namespace preci::codasyl
