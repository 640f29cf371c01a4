// Roots, powers, logarithms and trigonometry.

#include <cmath>
#include <numbers>

#include <boost/multiprecision/cpp_dec_float.hpp>

#include "base/numbers/wide_decimal.h"
#include "base/support/error.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

/// It has digits enough for 38 to be right in the logarithm, or a high power, of a number as near to 1 as any can be.
using Precise = boost::multiprecision::number<boost::multiprecision::cpp_dec_float<90>, boost::multiprecision::et_off>;

/// A numeric result is given so many digits, as in PostgreSQL, unless an argument has a greater scale.
constexpr int significant_digits = 16;

void check_root(bool is_negative) {
  if (is_negative) throw Error(sqlstate::invalid_power, "a negative number has no square root");
}

void check_logarithm(bool is_positive) {
  if (!is_positive) throw Error(sqlstate::invalid_logarithm, "only a positive number has a logarithm");
}

template <class Number>
void check_power(const Number& a, const Number& b, bool is_whole_power) {
  if (a == Number() && b < Number()) throw Error(sqlstate::invalid_power, "zero has no negative power");
  if (a < Number() && !is_whole_power) throw Error(sqlstate::invalid_power, "a negative number has only whole powers");
}

/// For a result that only an infinite argument may make infinite, and only a zero one zero.
double in_range(double result, bool may_be_extreme) {
  if ((std::isinf(result) || result == 0) && !may_be_extreme)
    throw Error(sqlstate::out_of_range, "double precision out of range");
  return result;
}

double floating_root(double a) {
  check_root(a < 0);
  return std::sqrt(a);
}

double power(double a, double b) {
  check_power(a, b, b == std::floor(b) || std::isnan(b));
  return in_range(std::pow(a, b), a == 0 || std::isinf(a) || std::isinf(b));
}

double exponential(double a) {
  return in_range(std::exp(a), std::isinf(a));
}

template <double (*of)(double)>
double logarithm(double a) {
  check_logarithm(a > 0 || std::isnan(a));
  return of(a);
}

template <double (*of)(double)>
double within_domain(double a) {
  const double result = of(a);
  if (std::isnan(result) && !std::isnan(a)) throw Error(sqlstate::out_of_range, "{} is out of the function's range", a);
  return result;
}

double angle(double y, double x) {
  return std::atan2(y, x);
}
double cotangent(double a) {
  return 1 / std::tan(a);
}
double degrees(double a) {
  return in_range(a / (std::numbers::pi / 180), a == 0 || std::isinf(a));
}
double radians(double a) {
  return in_range(a * (std::numbers::pi / 180), a == 0 || std::isinf(a));
}

Precise precise(const Decimal& number) {
  return Precise(number.to_string());
}

/// `whole_digits` is about the logarithm of the result.
Decimal exact(const Precise& result, int whole_digits, int least_scale) {
  if (abs(result) >= Precise("1e38")) throw Error(sqlstate::out_of_range, "numeric out of range");
  const int scale = std::max(significant_digits - whole_digits, least_scale);
  // An exact half, as in a power of 0.5, may have been worked out as a trifle less.
  static const Precise nudge = 1 + Precise("1e-80");
  const Precise units = round(result * nudge * pow(Precise(10), scale));
  // Boost's conversion of a zero overflows an int.
  if (units.is_zero()) return WideDecimal{0, scale}.narrowed();
  return WideDecimal{units.convert_to<WideDecimal::Units>(), scale}.narrowed();
}

Decimal exact_root(const Decimal& a) {
  check_root(a.is_negative());
  const int groups = a.is_zero() ? 1 : static_cast<int>(std::floor((a.digits() - a.scale() - 1) / 4.0)) + 1;
  return exact(sqrt(precise(a)), 2 * groups - 1, a.scale());
}

Precise bounded_exponential(const Precise& a) {
  return a < -500 ? Precise(0) : exp(std::min(a, Precise(200)));
}

/// About the decimal logarithm of e to this power.
int digits_of_exponential(double exponent) {
  return static_cast<int>(std::clamp(exponent / std::numbers::ln10, -150.0, 150.0));
}

Decimal exact_exponential(const Decimal& a) {
  return exact(bounded_exponential(precise(a)), digits_of_exponential(a.to_double()), a.scale());
}

/// About the logarithm of the size of ln(a).
int logarithm_digits(const Decimal& a) {
  if (a < Decimal(9, 1) || a > Decimal(11, 1)) return static_cast<int>(std::log10(std::abs(std::log(a.to_double()))));
  const Decimal excess = a - Decimal(1);
  return excess.is_zero() ? 0 : excess.digits() - excess.scale() - 1;
}

Decimal exact_natural(const Decimal& a) {
  check_logarithm(a > Decimal());
  return exact(log(precise(a)), logarithm_digits(a), a.scale());
}

Decimal exact_logarithm(const Decimal& base, const Decimal& a) {
  check_logarithm(a > Decimal() && base > Decimal());
  if (base == Decimal(1)) fail_division_by_zero();
  return exact(log(precise(a)) / log(precise(base)), logarithm_digits(a) - logarithm_digits(base),
               std::max(a.scale(), base.scale()));
}

Decimal exact_common(const Decimal& a) {
  return exact_logarithm(Decimal(10), a);
}

Decimal exact_power(const Decimal& a, const Decimal& b) {
  const bool is_whole = b.truncated(0) == b;
  check_power(a, b, is_whole);
  // PostgreSQL chooses the scale in another way if the power is an integer.
  const bool is_integer = is_whole && b >= Decimal(INT32_MIN) && b <= Decimal(INT32_MAX);
  if (a.is_zero()) return exact(Precise(b.is_zero() ? 1 : 0), 0, is_integer ? a.scale() : 0);
  const Precise exponent = log(abs(precise(a))) * precise(b);
  const Precise size = bounded_exponential(exponent);
  const Precise result = a.is_negative() && !(b % Decimal(2)).is_zero() ? -size : size;
  if (is_integer) return exact(result, 0, a.scale());
  return exact(result, digits_of_exponential(exponent.convert_to<double>()), std::max(a.scale(), b.scale()));
}

}  // namespace

Decimal square_root(const Decimal& number, int scale) {
  return exact(sqrt(precise(number)), significant_digits, scale);
}

void add_maths_functions(std::vector<Function>& library) {
  constexpr TypeId floating = TypeId::double_precision;
  constexpr TypeId numeric = TypeId::numeric;
  const std::tuple<std::string_view, Kernel, Kernel> singles[] = {
      {"sqrt", lifted<floating_root>, lifted<exact_root>},
      {"exp", lifted<exponential>, lifted<exact_exponential>},
      {"ln", lifted<logarithm<std::log>>, lifted<exact_natural>},
      {"log", lifted<logarithm<std::log10>>, lifted<exact_common>},
      {"log10", lifted<logarithm<std::log10>>, lifted<exact_common>},
      {"cbrt", lifted<within_domain<std::cbrt>>, nullptr},
      {"degrees", lifted<degrees>, nullptr},
      {"radians", lifted<radians>, nullptr},
      {"sin", lifted<within_domain<std::sin>>, nullptr},
      {"cos", lifted<within_domain<std::cos>>, nullptr},
      {"tan", lifted<within_domain<std::tan>>, nullptr},
      {"cot", lifted<within_domain<cotangent>>, nullptr},
      {"asin", lifted<within_domain<std::asin>>, nullptr},
      {"acos", lifted<within_domain<std::acos>>, nullptr},
      {"atan", lifted<within_domain<std::atan>>, nullptr},
      {"sinh", lifted<within_domain<std::sinh>>, nullptr},
      {"cosh", lifted<within_domain<std::cosh>>, nullptr},
      {"tanh", lifted<within_domain<std::tanh>>, nullptr}};
  for (const auto& [name, on_floating, on_numeric] : singles) {
    library.push_back({name, {floating}, floating, on_floating});
    if (on_numeric != nullptr) library.push_back({name, {numeric}, numeric, on_numeric});
  }
  for (const std::string_view name : {"^", "power", "pow"}) {
    library.push_back({name, {floating, floating}, floating, lifted<power>});
    library.push_back({name, {numeric, numeric}, numeric, lifted<exact_power>});
  }
  library.push_back({"log", {numeric, numeric}, numeric, lifted<exact_logarithm>});
  library.push_back({"atan2", {floating, floating}, floating, lifted<angle>});
}

}  // namespace preci::query
