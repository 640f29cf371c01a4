#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/support/bytes.h"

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
  friend Decimal operator+(const Decimal& a, const Decimal& b) {
    const int scale = std::max(a.scale_, b.scale_);
    if (!a.is_short_at(scale) || !b.is_short_at(scale)) return a.plus_long(b);
    return Decimal(a.short_units_at(scale) + b.short_units_at(scale), scale);
  }
  friend Decimal operator-(const Decimal& a, const Decimal& b) { return a + -b; }
  friend Decimal operator*(const Decimal& a, const Decimal& b) {
    const int scale = a.scale_ + b.scale_;
    if (!a.is_short() || !b.is_short() || scale > max_digits) return a.times_long(b);
    return Decimal(Int128{a.short_units()} * b.short_units(), scale);
  }
  /// The quotient has at least 16 significant digits, and the scale that PostgreSQL would give it.
  friend Decimal operator/(const Decimal& a, const Decimal& b);
  friend Decimal operator%(const Decimal& a, const Decimal& b);
  friend std::strong_ordering operator<=>(const Decimal& a, const Decimal& b) {
    const int scale = std::max(a.scale_, b.scale_);
    if (!a.is_short_at(scale) || !b.is_short_at(scale)) return a.compare_long(b);
    return a.short_units_at(scale) <=> b.short_units_at(scale);
  }
  friend bool operator==(const Decimal& a, const Decimal& b) { return std::is_eq(a <=> b); }

  /// Whether the units fit one word.
  bool is_short() const { return units_ == short_units(); }
  std::int64_t short_units() const { return static_cast<std::int64_t>(units_); }

  /// The scale, doubled, with the low bit set if the units need a second word; and then the words.
  static constexpr std::uint64_t short_header(int scale) { return 2ULL * scale; }
  void write_to(Writer& writer) const;
  void read_from(auto& reader) {
    const std::uint64_t header = reader.small_number();
    scale_ = static_cast<int>(header / 2);
    units_ = reader.signed_number();
    if (header % 2 == 1) units_ = Int128{reader.signed_number()} << 64 | static_cast<std::uint64_t>(units_);
  }

 private:
  static constexpr std::array<std::int64_t, 9> short_powers{1,       10,        100,        1'000,      10'000,
                                                            100'000, 1'000'000, 10'000'000, 100'000'000};

  // Short numbers of near scales cannot overflow. The others take the long way.
  bool is_short_at(int scale) const { return is_short() && scale - scale_ < std::ssize(short_powers); }
  Int128 short_units_at(int scale) const { return Int128{short_units()} * short_powers[scale - scale_]; }
  Decimal plus_long(const Decimal& other) const;
  Decimal times_long(const Decimal& other) const;
  std::strong_ordering compare_long(const Decimal& other) const;

  Int128 units_ = 0;
  int scale_ = 0;
};

[[noreturn]] void fail_division_by_zero();

}  // namespace preci::inline base
