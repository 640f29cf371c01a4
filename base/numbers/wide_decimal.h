#pragma once

#include <algorithm>

#include <boost/multiprecision/cpp_int.hpp>

#include "base/numbers/decimal.h"

namespace preci::inline base {

/// An exact intermediate result, units / 10^scale. Its 308 digits hold the product of any two decimals at any scale,
/// summed over all the rows of a table.
struct WideDecimal {
  using Units = boost::multiprecision::int1024_t;

  /// The most digits that a Decimal has after its point.
  static constexpr int max_result_scale = 100;

  Units units = 0;
  int scale = 0;

  static WideDecimal of(const Decimal& number) { return {number.units(), number.scale()}; }

  WideDecimal& operator+=(const WideDecimal& other);
  WideDecimal operator-(const WideDecimal& other) const { return WideDecimal{-other.units, other.scale} += *this; }
  WideDecimal operator*(const WideDecimal& other) const { return {units * other.units, scale + other.scale}; }

  /// The scale that PostgreSQL gives this number's quotient by `divisor`.
  int quotient_scale(const WideDecimal& divisor) const;
  /// These two round to 38 digits, and refuse a result that is too great or too small to have so many.
  Decimal divided_by(const WideDecimal& divisor) const;
  Decimal narrowed() const;
  /// Truncated towards zero.
  Decimal whole_quotient(const WideDecimal& divisor) const;
};

/// Whether adding `a` and `b` gave up digits of the fraction to make `sum`; and what was lost.
inline bool is_rounded_sum(const Decimal& sum, const Decimal& a, const Decimal& b) {
  return sum.scale() < std::max(a.scale(), b.scale());
}
inline WideDecimal lost_from_sum(const Decimal& sum, const Decimal& a, const Decimal& b) {
  return WideDecimal::of(a) - WideDecimal::of(sum) - WideDecimal::of(-b);
}

}  // namespace preci::inline base
