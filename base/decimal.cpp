#include "base/decimal.h"

#include <array>
#include <charconv>

#include <boost/multiprecision/cpp_int.hpp>
#include <fmt/format.h>

#include "base/archive.h"
#include "base/error.h"
#include "base/text.h"

namespace preci::inline base {
namespace {

/// Holds any intermediate result: a 38-digit number shifted by two scales.
using Wide = boost::multiprecision::int1024_t;

constexpr int max_scale = 100;

constexpr auto powers_of_ten = [] {
  std::array<Int128, Decimal::max_digits + 1> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

Int128 magnitude(Int128 units) {
  return units < 0 ? -units : units;
}
bool fits(Int128 units) {
  return units < powers_of_ten.back() && units > -powers_of_ten.back();
}
Wide wide_power(int exponent) {
  return pow(Wide(10), static_cast<unsigned>(exponent));
}
Wide widen(const Decimal& number, int scale) {
  return Wide(number.units()) * wide_power(scale - number.scale());
}

[[noreturn]] void fail_overflow() {
  throw Error(sqlstate::out_of_range, "numeric value out of range: it has more than {} digits", Decimal::max_digits);
}

template <class Number>
Number divide_rounding(const Number& dividend, const Number& divisor) {
  const Number quotient = dividend / divisor;
  const Number remainder = dividend % divisor;
  const Number left = remainder < 0 ? Number(-remainder) : remainder;
  const Number whole = divisor < 0 ? Number(-divisor) : divisor;
  if (left < whole - left) return quotient;
  return quotient + ((dividend < 0) == (divisor < 0) ? 1 : -1);
}

/// Gives up as few fractional digits as it must for the number to fit.
Decimal narrow(const Wide& units, int scale) {
  const Wide limit = powers_of_ten.back();
  for (int dropped = std::max(0, scale - max_scale); dropped <= scale; ++dropped) {
    const Wide kept = divide_rounding(units, wide_power(dropped));
    if (abs(kept) < limit) return Decimal(static_cast<Int128>(kept), scale - dropped);
  }
  fail_overflow();
}

std::optional<Int128> units_at(const Decimal& number, int scale) {
  const int shift = scale - number.scale();
  Int128 units = number.units();
  if (shift == 0) return units;
  if (shift > Decimal::max_digits || __builtin_mul_overflow(units, powers_of_ten[shift], &units)) return std::nullopt;
  return units;
}

Decimal rescale(const Decimal& number, int scale, bool round) {
  scale = std::clamp(scale, -max_scale, max_scale);
  if (scale >= number.scale()) {
    const auto units = units_at(number, scale);
    return units && fits(*units) ? Decimal(*units, scale) : narrow(widen(number, scale), scale);
  }
  const int dropped = number.scale() - scale;
  if (dropped > Decimal::max_digits) return Decimal(0, std::max(scale, 0));
  const Int128 divisor = powers_of_ten[dropped];
  const Int128 units = round ? divide_rounding(number.units(), divisor) : number.units() / divisor;
  return scale >= 0 ? Decimal(units, scale) : narrow(Wide(units) * wide_power(-scale), 0);
}

/// The leading digit in base 10,000 and its place, from which PostgreSQL chooses a quotient's scale.
std::pair<int, int> leading_group(const Decimal& number) {
  if (number.is_zero()) return {0, 0};
  const int exponent = number.digits() - number.scale() - 1;
  const int place = exponent >= 0 ? exponent / 4 : -((3 - exponent) / 4);
  const int shift = number.scale() + 4 * place;
  const Int128 units = magnitude(number.units());
  return {place, static_cast<int>(shift >= 0 ? units / powers_of_ten[shift] : units * powers_of_ten[-shift])};
}

std::optional<int> parse_exponent(std::string_view text) {
  if (text.empty()) return 0;
  if (text[0] != 'e' && text[0] != 'E') return std::nullopt;
  text.remove_prefix(text.substr(1).starts_with('+') ? 2 : 1);
  int exponent = 0;
  const auto [end, fault] = std::from_chars(text.begin(), text.end(), exponent);
  if (fault == std::errc::invalid_argument || end != text.end()) return std::nullopt;
  if (fault != std::errc() || exponent > 1000 || exponent < -1000) fail_overflow();
  return exponent;
}

/// The number `digits` / 10^scale, where `digits` has no leading zero.
Decimal from_digits(std::string digits, std::int64_t scale) {
  const std::int64_t whole_digits = std::ssize(digits) - scale;
  if (whole_digits > Decimal::max_digits && !digits.empty()) fail_overflow();
  if (!digits.empty() && whole_digits <= -max_scale) {
    throw Error(sqlstate::out_of_range, "numeric value out of range: it has more than {} zeros after the point",
                max_scale);
  }
  if (digits.empty()) return Decimal(0, std::clamp<std::int64_t>(scale, 0, max_scale));
  if (scale < 0) digits.append(-std::exchange(scale, 0), '0');
  if (digits.size() <= Decimal::max_digits && scale <= max_scale) {
    Int128 units = 0;
    for (const char digit : digits) units = units * 10 + (digit - '0');
    return Decimal(units, static_cast<int>(scale));
  }
  digits.resize(std::min<std::size_t>(digits.size(), Decimal::max_digits + 1));
  return narrow(Wide(digits), static_cast<int>(std::ssize(digits) - whole_digits));
}

}  // namespace

std::optional<Decimal> Decimal::parse(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  std::string digits;
  std::int64_t scale = 0;
  bool seen_digit = false;
  bool seen_point = false;
  for (; !text.empty() && (is_digit(text[0]) || (text[0] == '.' && !seen_point)); text.remove_prefix(1)) {
    if (text[0] == '.') {
      seen_point = true;
      continue;
    }
    seen_digit = true;
    scale += seen_point;
    if (!digits.empty() || text[0] != '0') digits += text[0];
  }
  const auto exponent = seen_digit ? parse_exponent(text) : std::nullopt;
  if (!exponent) return std::nullopt;
  const Decimal number = from_digits(std::move(digits), scale - *exponent);
  return negative ? -number : number;
}

int Decimal::digits() const {
  return static_cast<int>(std::ranges::upper_bound(powers_of_ten, magnitude(units_)) - powers_of_ten.begin());
}

Decimal Decimal::rounded(int scale) const {
  return rescale(*this, scale, true);
}
Decimal Decimal::truncated(int scale) const {
  return rescale(*this, scale, false);
}

std::string Decimal::to_string() const {
  std::string text = fmt::format("{:0{}}", magnitude(units_), scale_ + 1);
  if (scale_ > 0) text.insert(text.size() - scale_, 1, '.');
  if (is_negative()) text.insert(0, 1, '-');
  return text;
}

double Decimal::to_double() const {
  const std::string text = to_string();
  double number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

Decimal Decimal::plus_long(const Decimal& other) const {
  const int scale = std::max(scale_, other.scale_);
  const auto left = units_at(*this, scale);
  const auto right = units_at(other, scale);
  Int128 sum = 0;
  if (left && right && !__builtin_add_overflow(*left, *right, &sum) && fits(sum)) return Decimal(sum, scale);
  return narrow(widen(*this, scale) + widen(other, scale), scale);
}

Decimal Decimal::times_long(const Decimal& other) const {
  const int scale = scale_ + other.scale_;
  Int128 product = 0;
  if (scale <= max_scale && !__builtin_mul_overflow(units_, other.units_, &product) && fits(product)) {
    return Decimal(product, scale);
  }
  return narrow(Wide(units_) * Wide(other.units_), scale);
}

Decimal operator/(const Decimal& a, const Decimal& b) {
  if (b.is_zero()) fail_division_by_zero();
  const auto [place_a, digit_a] = leading_group(a);
  const auto [place_b, digit_b] = leading_group(b);
  const int place = place_a - place_b - (digit_a <= digit_b ? 1 : 0);
  const int scale = std::min(std::max({16 - 4 * place, a.scale_, b.scale_}), max_scale);
  return narrow(divide_rounding(widen(a, scale + b.scale_), Wide(b.units_)), scale);
}

Decimal operator%(const Decimal& a, const Decimal& b) {
  if (b.is_zero()) fail_division_by_zero();
  const int scale = std::max(a.scale_, b.scale_);
  return narrow(widen(a, scale) % widen(b, scale), scale);
}

std::strong_ordering Decimal::compare_long(const Decimal& other) const {
  const int scale = std::max(scale_, other.scale_);
  const auto left = units_at(*this, scale);
  const auto right = units_at(other, scale);
  if (left && right) return *left <=> *right;
  return widen(*this, scale).compare(widen(other, scale)) <=> 0;
}

void Decimal::write_to(Writer& writer) const {
  writer.unsigned_number(2 * scale_ + !is_short());
  writer.signed_number(short_units());
  if (!is_short()) writer.signed_number(static_cast<std::int64_t>(units_ >> 64));
}

void fail_division_by_zero() {
  throw Error(sqlstate::division_by_zero, "division by zero");
}

}  // namespace preci::inline base
