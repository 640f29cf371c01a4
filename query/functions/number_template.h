#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace preci::query {

/// A template of to_char or to_number for numbers, such as 'FM9,990.00'. The locale is C.
struct NumberTemplate {
  enum class Kind : std::uint8_t {
    nine,      ///< A digit, unless it is a leading zero.
    zero,      ///< A digit.
    point,     ///< . or D
    group,     ///< , or G
    currency,  ///< L, which is a space.
    minus,     ///< MI
    plus,      ///< PL
    sign,      ///< SG
    literal,
  };

  struct Element {
    Kind kind;
    std::string_view text{};  ///< For a literal, its one character, in the pattern.

    /// Whether it takes the next character of the number.
    bool is_numeric() const { return kind <= Kind::point; }
  };

  /// The sign that goes next to the digits.
  enum class Sign : std::uint8_t {
    usual,     ///< A minus or a space, before them.
    leading,   ///< S: a minus or a plus, before them.
    trailing,  ///< S, after them.
    brackets,  ///< PR
    none,      ///< MI or SG shows it instead.
  };

  /// Refuses what PostgreSQL does, and the forms B, C, EEEE, RN, TH and V.
  static NumberTemplate parse(std::string_view pattern);

  std::vector<Element> places;
  int whole_digits = 0;
  int fraction_digits = 0;
  int first_zero = -1;          ///< Which digit is the first 0, if that comes before the point.
  int digits_to_last_zero = 0;  ///< How many digits there are up to the last 0.
  Sign sign = Sign::usual;
  bool has_point = false;
  bool has_placed_sign = false;  ///< MI, PL or SG.
  bool is_trimmed = false;       ///< FM
};

}  // namespace preci::query
