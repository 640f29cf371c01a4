#pragma once

#include <compare>
#include <cstdint>
#include <string_view>

namespace preci::inline base {

enum class Comparison : std::uint8_t { equal, not_equal, less, less_or_equal, greater, greater_or_equal };

/// The comparison that a sign stands for, in any of the languages. Requires one of those signs.
constexpr Comparison comparison_for(std::string_view sign) {
  if (sign == "=") return Comparison::equal;
  if (sign == "<") return Comparison::less;
  if (sign == ">") return Comparison::greater;
  if (sign == "<=" || sign == "≤") return Comparison::less_or_equal;
  return sign == ">=" || sign == "≥" ? Comparison::greater_or_equal : Comparison::not_equal;
}

/// Whether two values pass the comparison, given the sign of their difference. It has no branch to mispredict.
constexpr bool sign_satisfies(int sign, Comparison comparison) {
  // An octal digit for each comparison, the first on the right. Its bits are for greater, equal and less.
  constexpr unsigned passing = 0643152;
  return (passing >> (3 * static_cast<int>(comparison) + sign + 1) & 1) != 0;
}

constexpr bool satisfies(std::weak_ordering order, Comparison comparison) {
  return sign_satisfies(int{std::is_gt(order)} - int{std::is_lt(order)}, comparison);
}

/// The comparison that says the same with its operands exchanged.
constexpr Comparison mirrored(Comparison comparison) {
  switch (comparison) {
    case Comparison::less: return Comparison::greater;
    case Comparison::less_or_equal: return Comparison::greater_or_equal;
    case Comparison::greater: return Comparison::less;
    case Comparison::greater_or_equal: return Comparison::less_or_equal;
    default: return comparison;
  }
}

/// The comparison that is true where this one is false.
constexpr Comparison negated(Comparison comparison) {
  switch (comparison) {
    case Comparison::equal: return Comparison::not_equal;
    case Comparison::not_equal: return Comparison::equal;
    case Comparison::less: return Comparison::greater_or_equal;
    case Comparison::less_or_equal: return Comparison::greater;
    case Comparison::greater: return Comparison::less_or_equal;
    case Comparison::greater_or_equal: return Comparison::less;
  }
  return comparison;
}

}  // namespace preci::inline base
