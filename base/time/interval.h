#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/support/bytes.h"

namespace preci::inline base {

/// A length of time, in three parts that no calendar converts exactly. For comparing, a month is 30 days and a day is
/// 24 hours; so "1 day" equals "24 hours", though adding them to a time can give different results.
struct Interval {
  std::int32_t months = 0;
  std::int32_t days = 0;
  std::int64_t microseconds = 0;

  /// Refuses parts that are too large.
  static Interval checked(Int128 months, Int128 days, Int128 microseconds);
  /// Takes "1 year 2 months ago", "1-2", "3 04:05:06" and "P1Y2MT3H".
  static Interval parse(std::string_view text);

  Int128 span() const;
  std::string to_string() const;
  /// Fractions of a month become days, and fractions of a day become time.
  Interval scaled(double factor, bool divides = false) const;

  Interval operator-() const { return checked(-Int128{months}, -Int128{days}, -Int128{microseconds}); }
  friend Interval operator+(const Interval& a, const Interval& b) {
    return checked(Int128{a.months} + b.months, Int128{a.days} + b.days, Int128{a.microseconds} + b.microseconds);
  }
  friend std::weak_ordering operator<=>(const Interval& a, const Interval& b) { return a.span() <=> b.span(); }
  friend bool operator==(const Interval& a, const Interval& b) { return a.span() == b.span(); }

  static void fields(auto& self, auto& archive) { archive(self.months, self.days, self.microseconds); }
};

/// The usual name of a unit of time, such as "month" for "mons"; or the word in lower case if it is none.
std::string time_unit(std::string_view word);

}  // namespace preci::inline base
