#include <algorithm>
#include <cmath>
#include <functional>

#include "base/error.h"
#include "query/functions.h"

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
    return result;
  }
  static double divide(double a, double b) {
    if (b == 0) fail_division_by_zero();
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
  return a < typename Kind::Number() ? Kind::negate(a) : a;
}

template <class Number>
Number itself(Number a) {
  return a;
}

template <class Number>
Number sign(Number a) {
  return Number((a > Number()) - (a < Number()));
}

template <class Kind>
void add_arithmetic(std::vector<Function>& library) {
  constexpr TypeId id = Kind::id;
  library.insert(library.end(), {{"+", {id, id}, id, lifted<Kind::template apply<std::plus<>>>},
                                 {"-", {id, id}, id, lifted<Kind::template apply<std::minus<>>>},
                                 {"*", {id, id}, id, lifted<Kind::template apply<std::multiplies<>>>},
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

double square_root(double a) {
  if (a < 0) throw Error(sqlstate::invalid_power, "a negative number has no square root");
  return std::sqrt(a);
}

double power(double a, double b) {
  if ((a == 0 && b < 0) || (a < 0 && b != std::floor(b)))
    throw Error(sqlstate::invalid_power, "{} to the power {} is undefined", a, b);
  const double result = std::pow(a, b);
  if (std::isinf(result) && std::isfinite(a) && std::isfinite(b)) fail_overflow(TypeId::double_precision);
  return result;
}

}  // namespace

void add_number_functions(std::vector<Function>& library) {
  using enum TypeId;
  add_arithmetic<Integers<integer, std::int32_t>>(library);
  add_arithmetic<Integers<smallint, std::int16_t>>(library);
  add_arithmetic<Integers<bigint, std::int64_t>>(library);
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
  library.insert(library.end(), {{"round", {numeric, integer}, numeric, lifted<round_to>},
                                 {"trunc", {numeric, integer}, numeric, lifted<truncate_to>},
                                 {"^", {double_precision, double_precision}, double_precision, lifted<power>},
                                 {"sqrt", {double_precision}, double_precision, lifted<square_root>},
                                 {"power", {double_precision, double_precision}, double_precision, lifted<power>}});
}

}  // namespace preci::query
