#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.h"

namespace preci::inline base {

class Reader;
class Writer;

/// A decimal number of up to 38 digits: units / 10^scale. The scale is kept, so 1.50 prints as 1.50 but equals 1.5.
///
/// A result whose whole part needs more than 38 digits is an error. One that needs more only because of its fraction
/// is rounded to 38. Rounding is half away from zero.
class Decimal {
 public:
  static constexpr int max_digits = 38;

  Decimal() = default;
  explicit Decimal(Int128 units, int scale = 0) : units_(units), scale_(scale) {}

  /// Digits with an optional sign, point and exponent; nothing if `text` is not that.
  static std::optional<Decimal> parse(std::string_view text);

  Int128 units() const { return units_; }
  int scale() const { return scale_; }
  bool is_zero() const { return units_ == 0; }
  bool is_negative() const { return units_ < 0; }
  /// How many digits the units have; none for zero.
  int digits() const;

  /// The value with `scale` digits after the point; a negative scale rounds to tens, hundreds and so on.
  Decimal rounded(int scale) const;
  Decimal truncated(int scale) const;

  std::string to_string() const;
  double to_double() const;

  Decimal operator-() const { return Decimal(-units_, scale_); }
  friend Decimal operator+(const Decimal& a, const Decimal& b);
  friend Decimal operator-(const Decimal& a, const Decimal& b) { return a + -b; }
  friend Decimal operator*(const Decimal& a, const Decimal& b);
  /// The quotient has at least 16 significant digits, and the scale that PostgreSQL would give it.
  friend Decimal operator/(const Decimal& a, const Decimal& b);
  friend Decimal operator%(const Decimal& a, const Decimal& b);
  friend std::strong_ordering operator<=>(const Decimal& a, const Decimal& b);
  friend bool operator==(const Decimal& a, const Decimal& b) { return std::is_eq(a <=> b); }

  void write_to(Writer& writer) const;
  void read_from(Reader& reader);

 private:
  Int128 units_ = 0;
  int scale_ = 0;
};

[[noreturn]] void fail_division_by_zero();

}  // namespace preci::inline base
