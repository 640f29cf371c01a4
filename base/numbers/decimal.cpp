#include "base/numbers/decimal.h"

#include <array>
#include <charconv>
#include <utility>

#include <fmt/format.h>

#include "base/numbers/wide_decimal.h"
#include "base/support/archive.h"
#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::inline base {
namespace {

using Wide = WideDecimal::Units;

constexpr int max_scale = WideDecimal::max_result_scale;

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

[[noreturn]] void fail_underflow() {
  throw Error(sqlstate::out_of_range, "numeric value out of range: it needs more than {} digits after the point",
              max_scale);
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

/// Gives up as few fractional digits as it must for the number to fit. A very small one becomes zero.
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
struct LeadingGroup {
  int place = 0;
  int digit = 0;
};

LeadingGroup leading_group(const WideDecimal& number) {
  if (number.units == 0) return {};
  Wide units = abs(number.units);
  int scale = number.scale;
  for (; units >= powers_of_ten.back(); --scale) units /= 10;
  const auto leading = static_cast<Int128>(units);
  const int exponent = Decimal(leading).digits() - scale - 1;
  const int place = exponent >= 0 ? exponent / 4 : -((3 - exponent) / 4);
  const int shift = scale + 4 * place;
  return {place, static_cast<int>(shift >= 0 ? leading / powers_of_ten[shift] : leading * powers_of_ten[-shift])};
}

std::optional<int> parse_exponent(std::string_view text) {
  if (text.empty()) return 0;
  if (text[0] != 'e' && text[0] != 'E') return std::nullopt;
  text.remove_prefix(text.size() > 2 && text[1] == '+' && is_digit(text[2]) ? 2 : 1);
  int exponent = 0;
  const auto [end, fault] = std::from_chars(text.begin(), text.end(), exponent);
  if (fault == std::errc::invalid_argument || end != text.end()) return std::nullopt;
  if (fault != std::errc() || exponent > 1000 || exponent < -1000) fail_overflow();
  return exponent;
}

/// The number `digits` / 10^scale, where `digits` has no leading zero. Refuses one so small that it would be rounded
/// to fewer than 38 digits.
Decimal from_digits(std::string digits, std::int64_t scale) {
  const std::int64_t whole_digits = std::ssize(digits) - scale;
  if (whole_digits > Decimal::max_digits && !digits.empty()) fail_overflow();
  if (digits.empty()) return Decimal(0, std::clamp<std::int64_t>(scale, 0, max_scale));
  const auto last_needed_place = static_cast<std::int64_t>(digits.find_last_not_of('0') + 1) - whole_digits;
  if (last_needed_place > max_scale && whole_digits + max_scale < Decimal::max_digits) fail_underflow();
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
  return WideDecimal::of(a).divided_by(WideDecimal::of(b));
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

WideDecimal& WideDecimal::operator+=(const WideDecimal& other) {
  if (other.scale > scale) units *= wide_power(other.scale - std::exchange(scale, other.scale));
  if (other.scale == scale) {
    units += other.units;
  } else {
    units += other.units * wide_power(scale - other.scale);
  }
  return *this;
}

int WideDecimal::quotient_scale(const WideDecimal& divisor) const {
  const LeadingGroup above = leading_group(*this);
  const LeadingGroup below = leading_group(divisor);
  const int place = above.place - below.place - (above.digit <= below.digit ? 1 : 0);
  return std::max({16 - 4 * place, scale, divisor.scale});
}

Decimal WideDecimal::divided_by(const WideDecimal& divisor) const {
  if (divisor.units == 0) fail_division_by_zero();
  const int wanted = quotient_scale(divisor);
  return narrow(divide_rounding(Wide(units * wide_power(wanted + divisor.scale - scale)), divisor.units), wanted);
}

Decimal WideDecimal::whole_quotient(const WideDecimal& divisor) const {
  if (divisor.units == 0) fail_division_by_zero();
  const int common = std::max(scale, divisor.scale);
  return narrow(units * wide_power(common - scale) / (divisor.units * wide_power(common - divisor.scale)), 0);
}

Decimal WideDecimal::narrowed() const {
  return narrow(units, scale);
}

void fail_division_by_zero() {
  throw Error(sqlstate::division_by_zero, "division by zero");
}

}  // namespace preci::inline base
