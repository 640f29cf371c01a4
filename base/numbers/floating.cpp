#include "base/numbers/floating.h"

#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string_view>

#include "base/support/text.h"

namespace preci::inline base {
namespace {

/// Whether a whole number, such as 1.5e+23, lies just halfway between two values that have so many bits. It does if it
/// needs exactly one bit more, trailing zeros aside.
bool is_halfway(std::string_view scientific, int bits) {
  const std::size_t exponent_at = scientific.find("e+");
  int exponent = 0;
  std::from_chars(scientific.data() + exponent_at + 2, scientific.end(), exponent);
  std::uint64_t digits = 0;
  for (const char c : scientific.substr(0, exponent_at)) {
    if (!is_digit(c)) continue;
    if (digits != 0) --exponent;
    digits = 10 * digits + (c - '0');
  }
  // Ten is two times five, and the twos only add trailing zeros.
  std::uint64_t odd_part = digits >> std::countr_zero(digits);
  for (; exponent > 0 && odd_part >> (bits + 1) == 0; --exponent) odd_part *= 5;
  return exponent == 0 && odd_part >> bits == 1;
}

template <class Floating, class... Style>
std::string spelling_of(Floating number, Style... style) {
  char text[64];
  return {text, std::to_chars(std::begin(text), std::end(text), number, style...).ptr};
}

template <class Floating>
bool reads_back(std::string_view text, Floating number) {
  Floating read = 0;
  std::from_chars(text.begin(), text.end(), read);
  return read == number;
}

template <class Floating>
std::string shortest_spelling(Floating number, Floating exponent_from) {
  constexpr int bits = std::numeric_limits<Floating>::digits;
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return number < 0 ? "-Infinity" : "Infinity";
  const Floating size = std::abs(number);
  if (size == 0 || (size >= Floating(1e-4) && size < exponent_from))
    return spelling_of(number, std::chars_format::fixed);
  std::string text = spelling_of(number, std::chars_format::scientific);
  if (size < Floating(1ULL << bits) || !is_halfway(text, bits)) return text;
  // The library's shortest spelling relies on a tie being read as the even value, and PostgreSQL's never does.
  for (int places = 1; is_halfway(text, bits) || !reads_back(text, number); ++places)
    text = spelling_of(number, std::chars_format::scientific, places);
  return text;
}

}  // namespace

std::string format_floating(float number) {
  return shortest_spelling(number, 1e6F);
}

std::string format_floating(double number) {
  return shortest_spelling(number, 1e15);
}

}  // namespace preci::inline base
