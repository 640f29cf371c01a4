// Roots, powers, logarithms and trigonometry.

#include <cmath>
#include <numbers>

#include <boost/multiprecision/cpp_dec_float.hpp>

#include "base/error.h"
#include "query/functions.h"

namespace preci::query {
namespace {

using Precise = boost::multiprecision::number<boost::multiprecision::cpp_dec_float<60>, boost::multiprecision::et_off>;

/// A numeric result is given so many digits, as in PostgreSQL, unless an argument has a greater scale.
constexpr int significant_digits = 16;

void check_root(bool is_negative) {
  if (is_negative) throw Error(sqlstate::invalid_power, "a negative number has no square root");
}

void check_logarithm(bool is_positive) {
  if (!is_positive) throw Error(sqlstate::invalid_logarithm, "only a positive number has a logarithm");
}

void check_power(double a, double b) {
  if ((a == 0 && b < 0) || (a < 0 && b != std::floor(b) && !std::isnan(b)))
    throw Error(sqlstate::invalid_power, "{} to the power {} is undefined", a, b);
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
  check_power(a, b);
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
  return a / (std::numbers::pi / 180);
}
double radians(double a) {
  return a * (std::numbers::pi / 180);
}

Precise precise(const Decimal& number) {
  return Precise(number.to_string());
}

/// `whole_digits` is about the logarithm of the result.
Decimal exact(const Precise& result, int whole_digits, int least_scale) {
  if (abs(result) >= Precise("1e38")) throw Error(sqlstate::out_of_range, "numeric out of range");
  const int scale =
      std::clamp(significant_digits - whole_digits, least_scale, std::max(least_scale, Decimal::max_digits));
  const Precise half = Precise(result < 0 ? "-0.5" : "0.5");
  const Precise unit = pow(Precise(10), scale);
  return Decimal::parse((trunc(result * unit + half) / unit).str(std::max(scale, 1), std::ios::fixed))
      .value()
      .rounded(scale);
}

Decimal exact_root(const Decimal& a) {
  check_root(a.is_negative());
  const int groups = a.is_zero() ? 1 : static_cast<int>(std::floor((a.digits() - a.scale() - 1) / 4.0)) + 1;
  return exact(sqrt(precise(a)), 2 * groups - 1, a.scale());
}

Precise bounded_exponential(const Precise& a) {
  return a < -200 ? Precise(0) : exp(std::min(a, Precise(200)));
}

Decimal exact_exponential(const Decimal& a) {
  return exact(bounded_exponential(precise(a)),
               static_cast<int>(std::clamp(a.to_double() / std::numbers::ln10, -99.0, 99.0)), a.scale());
}

/// About the logarithm of the size of ln(a).
int logarithm_digits(const Decimal& a) {
  const double near = a.to_double();
  const Decimal excess = a - Decimal(1);
  if (near < 0.9 || near > 1.1) return static_cast<int>(std::log10(std::abs(std::log(near))));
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
  check_power(a.to_double(), b.to_double());
  if (a.is_zero()) return exact(Precise(b.is_zero() ? 1 : 0), 0, b.truncated(0) == b ? a.scale() : 0);
  const Precise exponent = log(abs(precise(a))) * precise(b);
  const Precise size = bounded_exponential(exponent);
  if (b.truncated(0) == b) return exact(a.is_negative() && !(b % Decimal(2)).is_zero() ? -size : size, 0, a.scale());
  return exact(size, static_cast<int>(std::clamp(exponent.convert_to<double>() / std::numbers::ln10, -99.0, 99.0)),
               std::max(a.scale(), b.scale()));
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
