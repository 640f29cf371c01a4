#include <algorithm>
#include <cmath>
#include <functional>

#include "base/numbers/wide_decimal.h"
#include "base/support/error.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;

[[noreturn]] void fail_overflow(TypeId type) {
  throw Error(sqlstate::out_of_range, "{} out of range", Type{type}.name());
}

/// Computed in 128 bits, where nothing can overflow, and then held to the type's range.
template <TypeId type, class Native>
struct Integers {
  using Number = Integer;
  static constexpr TypeId id = type;

  static Integer checked(Int128 result) {
    if (result != static_cast<Native>(result)) fail_overflow(type);
    return static_cast<Integer>(result);
  }
  template <class Operation>
  static Integer apply(Integer a, Integer b) {
    return checked(Operation()(Int128{a}, Int128{b}));
  }
  static Integer divide(Integer a, Integer b) {
    if (b == 0) fail_division_by_zero();
    return b == -1 ? negate(a) : a / b;
  }
  static Integer remainder(Integer a, Integer b) {
    if (b == 0) fail_division_by_zero();
    return b == -1 ? 0 : a % b;
  }
  static Integer negate(Integer a) { return checked(-Int128{a}); }
};

template <TypeId type, class Native>
struct Floats {
  using Number = double;
  static constexpr TypeId id = type;

  template <class Operation>
  static double apply(double a, double b) {
    const Native result = Operation()(static_cast<Native>(a), static_cast<Native>(b));
    if (std::isinf(result) && std::isfinite(a) && std::isfinite(b)) fail_overflow(type);
    constexpr bool may_underflow =
        std::is_same_v<Operation, std::multiplies<>> || std::is_same_v<Operation, std::divides<>>;
    if (may_underflow && result == 0 && a != 0 && b != 0 && !std::isinf(b)) fail_overflow(type);
    return result;
  }
  static double divide(double a, double b) {
    if (b == 0 && !std::isnan(a)) fail_division_by_zero();
    return apply<std::divides<>>(a, b);
  }
  static double negate(double a) { return -a; }
};

struct Decimals {
  using Number = Decimal;
  static constexpr TypeId id = TypeId::numeric;

  template <class Operation>
  static Decimal apply(const Decimal& a, const Decimal& b) {
    return Operation()(a, b);
  }
  static Decimal divide(const Decimal& a, const Decimal& b) { return a / b; }
  static Decimal remainder(const Decimal& a, const Decimal& b) { return a % b; }
  static Decimal negate(const Decimal& a) { return -a; }
};

template <class Kind>
typename Kind::Number absolute(typename Kind::Number a) {
  if constexpr (std::is_floating_point_v<typename Kind::Number>) {
    return std::abs(a);
  } else {
    return a < typename Kind::Number() ? Kind::negate(a) : a;
  }
}

template <class Number>
Number itself(Number a) {
  return a;
}

template <class Number>
Number sign(Number a) {
  return Number((a > Number()) - (a < Number()));
}

/// Adds, subtracts or multiplies decimals that are kept as words. Returns false, with nothing appended, if it cannot.
template <class Operation>
bool apply_to_words(const Column& a, const Column& b, Column& result) {
  constexpr bool multiplies = std::is_same_v<Operation, std::multiplies<>>;
  constexpr int most_shift = 18;
  const int scale = multiplies ? a.scale() + b.scale() : std::max(a.scale(), b.scale());
  if (!a.has_words() || !b.has_words() || a.has_nulls() || b.has_nulls() || scale > Decimal::max_digits ||
      std::abs(a.scale() - b.scale()) > most_shift)
    return false;
  std::int64_t* const words = result.append_words(a.size(), scale);
  if (words == nullptr) return false;
  const auto factor_for = [&](const Column& column) {
    return multiplies ? 1 : Decimal(1).rounded(scale - column.scale()).short_units();
  };
  const std::int64_t a_factor = factor_for(a);
  const std::int64_t b_factor = factor_for(b);
  bool all_fit = true;
  for (std::size_t row = 0, rows = a.size(); row < rows; ++row) {
    const Int128 exact = multiplies ? Int128{a.words()[row]} * b.words()[row]
                                    : Operation()(Int128{a.words()[row]} * a_factor, Int128{b.words()[row]} * b_factor);
    words[row] = static_cast<std::int64_t>(exact);
    all_fit &= exact == words[row];
  }
  if (!all_fit) result.drop_words(result.size() - a.size());
  return all_fit;
}

template <class Kind, class Operation>
void arithmetic(std::span<const Column> arguments, Column& result) {
  if (Kind::id == TypeId::numeric && apply_to_words<Operation>(arguments[0], arguments[1], result)) return;
  lifted<Kind::template apply<Operation>>(arguments, result);
}

template <class Kind>
void add_arithmetic(std::vector<Function>& library) {
  constexpr TypeId id = Kind::id;
  library.insert(library.end(), {{"+", {id, id}, id, arithmetic<Kind, std::plus<>>},
                                 {"-", {id, id}, id, arithmetic<Kind, std::minus<>>},
                                 {"*", {id, id}, id, arithmetic<Kind, std::multiplies<>>},
                                 {"/", {id, id}, id, lifted<Kind::divide>},
                                 {"-", {id}, id, lifted<Kind::negate>},
                                 {"+", {id}, id, lifted<itself<typename Kind::Number>>},
                                 {"abs", {id}, id, lifted<absolute<Kind>>}});
  if constexpr (requires { Kind::remainder; }) {
    for (const std::string_view name : {"%", "mod"}) library.push_back({name, {id, id}, id, lifted<Kind::remainder>});
  }
}

int places(Integer count) {
  return static_cast<int>(std::clamp<Integer>(count, -1000, 1000));
}
Decimal round_to(const Decimal& a, Integer count) {
  return a.rounded(places(count));
}
Decimal truncate_to(const Decimal& a, Integer count) {
  return a.truncated(places(count));
}
Decimal round_decimal(const Decimal& a) {
  return a.rounded(0);
}
Decimal truncate_decimal(const Decimal& a) {
  return a.truncated(0);
}
Decimal floor_decimal(const Decimal& a) {
  return a.truncated(0) - Decimal(a < a.truncated(0) ? 1 : 0);
}
Decimal ceiling_decimal(const Decimal& a) {
  return -floor_decimal(-a);
}

double round_floating(double a) {
  return std::nearbyint(a);
}
double truncate_floating(double a) {
  return std::trunc(a);
}
double floor_floating(double a) {
  return std::floor(a);
}
double ceiling_floating(double a) {
  return std::ceil(a);
}

/// The operators on bits, and the divisors.
template <class Kind, class Native>
struct Bits {
  template <class Operation>
  static Integer apply(Integer a, Integer b) {
    return Operation()(a, b);
  }
  static Integer invert(Integer a) { return ~a; }
  static Integer distance(Integer count) { return count & (8 * std::max(sizeof(Native), sizeof(std::int32_t)) - 1); }
  static Integer shift_left(Integer a, Integer count) {
    return static_cast<Native>(static_cast<std::uint64_t>(a) << distance(count));
  }
  static Integer shift_right(Integer a, Integer count) { return a >> distance(count); }
  static Int128 divisor(Int128 a, Int128 b) { return b != 0 ? divisor(b, a % b) : a < 0 ? -a : a; }
  static Integer gcd(Integer a, Integer b) { return Kind::checked(divisor(a, b)); }
  static Integer lcm(Integer a, Integer b) {
    return a == 0 || b == 0 ? 0 : absolute<Kind>(Kind::checked(a / divisor(a, b) * b));
  }
};

template <TypeId id, class Native>
void add_integers(std::vector<Function>& library) {
  using Kind = Integers<id, Native>;
  using Bit = Bits<Kind, Native>;
  add_arithmetic<Kind>(library);
  library.insert(library.end(), {{"&", {id, id}, id, lifted<Bit::template apply<std::bit_and<>>>},
                                 {"|", {id, id}, id, lifted<Bit::template apply<std::bit_or<>>>},
                                 {"#", {id, id}, id, lifted<Bit::template apply<std::bit_xor<>>>},
                                 {"~", {id}, id, lifted<Bit::invert>},
                                 {"<<", {id, TypeId::integer}, id, lifted<Bit::shift_left>},
                                 {">>", {id, TypeId::integer}, id, lifted<Bit::shift_right>}});
  if (id == TypeId::smallint) return;
  library.insert(library.end(), {{"gcd", {id, id}, id, lifted<Bit::gcd>}, {"lcm", {id, id}, id, lifted<Bit::lcm>}});
}

Decimal whole_quotient(const Decimal& a, const Decimal& b) {
  return WideDecimal::of(a).whole_quotient(WideDecimal::of(b));
}
Integer scale_of(const Decimal& a) {
  return a.scale();
}

Decimal trim_scale(const Decimal& a) {
  Decimal trimmed = a;
  while (trimmed.scale() > 0 && trimmed.units() % 10 == 0) trimmed = Decimal(trimmed.units() / 10, trimmed.scale() - 1);
  return trimmed;
}

Decimal factorial(Integer n) {
  if (n < 0) throw Error(sqlstate::out_of_range, "a negative number has no factorial");
  Decimal product(1);
  for (Integer factor = 2; factor <= n; ++factor) product = product * Decimal(factor);
  return product;
}

/// Both require low <= value < high.
Integer bucket_within(const Decimal& value, const Decimal& low, const Decimal& high, Integer count) {
  const WideDecimal scaled = (WideDecimal::of(value) - WideDecimal::of(low)) * WideDecimal{count};
  return 1 + scaled.whole_quotient(WideDecimal::of(high) - WideDecimal::of(low)).short_units();
}

Integer bucket_within(double value, double low, double high, Integer count) {
  const double bucket = static_cast<double>(count) * (value - low) / (high - low) + 1;
  if (!std::isfinite(bucket) || !std::isfinite(high - low)) fail_overflow(TypeId::double_precision);
  return static_cast<Integer>(bucket);
}

template <class Number>
Integer width_bucket(Number value, Number low, Number high, Integer count) {
  bool is_valid = count > 0 && low != high;
  if constexpr (std::is_floating_point_v<Number>)
    is_valid &= !std::isnan(value) && std::isfinite(low) && std::isfinite(high);
  if (!is_valid)
    throw Error(sqlstate::invalid_bucket,
                "width_bucket needs a number, two different finite bounds and at least one bucket");
  if (high < low) return width_bucket<Number>(-value, -low, -high, count);
  if (value < low) return 0;
  return Integers<TypeId::integer, std::int32_t>::checked(value < high ? bucket_within(value, low, high, count)
                                                                       : count + 1);
}

}  // namespace

void add_number_functions(std::vector<Function>& library) {
  using enum TypeId;
  add_integers<integer, std::int32_t>(library);
  add_integers<smallint, std::int16_t>(library);
  add_integers<bigint, std::int64_t>(library);
  add_arithmetic<Decimals>(library);
  add_arithmetic<Floats<double_precision, double>>(library);
  add_arithmetic<Floats<real, float>>(library);
  const auto add_both = [&](std::string_view name, Kernel exact, Kernel floating) {
    library.push_back({name, {numeric}, numeric, exact});
    library.push_back({name, {double_precision}, double_precision, floating});
  };
  add_both("round", lifted<round_decimal>, lifted<round_floating>);
  add_both("trunc", lifted<truncate_decimal>, lifted<truncate_floating>);
  add_both("floor", lifted<floor_decimal>, lifted<floor_floating>);
  add_both("ceil", lifted<ceiling_decimal>, lifted<ceiling_floating>);
  add_both("ceiling", lifted<ceiling_decimal>, lifted<ceiling_floating>);
  add_both("sign", lifted<sign<Decimal>>, lifted<sign<double>>);
  library.insert(library.end(),
                 {{"round", {numeric, integer}, numeric, lifted<round_to>},
                  {"trunc", {numeric, integer}, numeric, lifted<truncate_to>},
                  {"div", {numeric, numeric}, numeric, lifted<whole_quotient>},
                  {"scale", {numeric}, integer, lifted<scale_of>},
                  {"trim_scale", {numeric}, numeric, lifted<trim_scale>},
                  {"factorial", {bigint}, numeric, lifted<factorial>},
                  {"width_bucket", {numeric, numeric, numeric, integer}, integer, lifted<width_bucket<Decimal>>},
                  {"width_bucket",
                   {double_precision, double_precision, double_precision, integer},
                   integer,
                   lifted<width_bucket<double>>}});
}

}  // namespace preci::query
