// Spread, correlation and percentiles.

#include <cmath>

#include "base/numbers/wide_decimal.h"
#include "query/aggregates/aggregates.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

constexpr Type floating{TypeId::double_precision};

bool convert_number(Expr& argument, Type type) {
  if (argument->type.family() != Family::number && argument->type.id != TypeId::unknown) return false;
  argument = cast(argument, type, CastMode::assignment);
  return true;
}

/// Sums, and sums of products of deviations, kept by Youngs and Cramer's method, which does not lose the digits that a
/// sum of squares would.
struct Moments {
  double x, y, xx, yy, xy;
};

/// Exact numbers keep every digit of these, since the variance is the small difference of two large products of them.
struct ExactSums {
  WideDecimal values;
  WideDecimal squares;
};

void add_exact_sums(Accumulator& accumulator, const WideDecimal& values, const WideDecimal& squares) {
  auto sums = accumulator.state<ExactSums>();
  sums.values += values;
  sums.squares += squares;
  accumulator.set_state(sums);
}

/// An infinite argument makes the deviations NaN, so an infinite one has overflowed.
void set_moments(Accumulator& accumulator, const Moments& sums) {
  if (std::isinf(sums.xx) || std::isinf(sums.yy) || std::isinf(sums.xy))
    throw Error(sqlstate::out_of_range, "double precision out of range");
  accumulator.set_state(sums);
}

std::optional<Type> spread_type(Exprs& arguments) {
  const Type given = arguments[0]->type;
  const Type type = given.is_integer() || given.id == TypeId::numeric ? Type{TypeId::numeric} : floating;
  return convert_number(arguments[0], type) ? std::optional(type) : std::nullopt;
}

std::optional<Type> pair_type(Exprs& arguments) {
  return convert_number(arguments[0], floating) && convert_number(arguments[1], floating) ? std::optional(floating)
                                                                                          : std::nullopt;
}

/// The dependent variable comes first.
void add_point(Accumulator& accumulator, Arguments arguments, std::size_t row) {
  if (arguments[0].representation() == Representation::decimal) {
    const WideDecimal x = WideDecimal::of(arguments[0].get<Decimal>(row));
    return add_exact_sums(accumulator, x, x * x);
  }
  auto sums = accumulator.state<Moments>();
  const auto n = static_cast<double>(accumulator.count + 1);
  const auto x = arguments.back().get<double>(row);
  const auto y = arguments.front().get<double>(row);
  const double dx = x * n - (sums.x += x);
  const double dy = y * n - (sums.y += y);
  const double weight = std::max(n * (n - 1), 1.0);
  sums.xx += arguments.size() == 1 ? dx * dx / weight : dx * dx * (1 / weight);
  sums.yy += dy * dy * (1 / weight);
  sums.xy += dx * dy * (1 / weight);
  if (!std::isfinite(sums.x)) sums.xx = sums.xy = NAN;
  if (!std::isfinite(sums.y)) sums.yy = sums.xy = NAN;
  set_moments(accumulator, sums);
}

void merge_points(Accumulator& accumulator, const Accumulator& later) {
  if (later.bytes.size() == sizeof(ExactSums)) {
    const auto sums = later.state<ExactSums>();
    return add_exact_sums(accumulator, sums.values, sums.squares);
  }
  const auto a = accumulator.state<Moments>();
  const auto b = later.state<Moments>();
  const auto m = static_cast<double>(accumulator.count);
  const auto n = static_cast<double>(later.count);
  const double dx = a.x / m - b.x / n;
  const double dy = a.y / m - b.y / n;
  const double weight = m * n / (m + n);
  accumulator.set_state(Moments{a.x + b.x, a.y + b.y, a.xx + b.xx + weight * dx * dx, a.yy + b.yy + weight * dy * dy,
                                a.xy + b.xy + weight * dx * dy});
}

/// `lost` is the degrees of freedom lost: 1 for a sample, 0 for a population.
template <int lost, bool takes_root>
Value finish_spread(const Accumulator& accumulator, Type result) {
  if (accumulator.count <= lost) return {};
  if (result == floating) {
    const double variance = accumulator.state<Moments>().xx / static_cast<double>(accumulator.count - lost);
    return Value(takes_root ? std::sqrt(variance) : variance);
  }
  const auto sums = accumulator.state<ExactSums>();
  const WideDecimal n{accumulator.count};
  const WideDecimal excess = n * sums.squares - sums.values * sums.values;
  if (excess.units == 0) return Value(Decimal());
  const WideDecimal divisor = n * WideDecimal{accumulator.count - lost};
  const Decimal variance = excess.divided_by(divisor);
  return Value(takes_root ? square_root(variance, excess.quotient_scale(divisor)) : variance);
}

using Statistic = std::optional<double> (*)(const Moments&, double count);

template <Statistic measure>
Value finish_pair(const Accumulator& accumulator, Type) {
  const auto result = accumulator.count == 0
                          ? std::nullopt
                          : measure(accumulator.state<Moments>(), static_cast<double>(accumulator.count));
  return result ? Value(*result) : Value();
}

std::optional<double> quotient(double dividend, double divisor) {
  return divisor == 0 ? std::nullopt : std::optional(dividend / divisor);
}
std::optional<double> correlation(const Moments& sums, double) {
  if (sums.xx == 0 || sums.yy == 0) return std::nullopt;
  return sums.xy / std::sqrt(sums.xx * sums.yy);
}
template <int lost>
std::optional<double> covariance(const Moments& sums, double count) {
  return quotient(sums.xy, count - lost);
}
std::optional<double> slope(const Moments& sums, double) {
  return quotient(sums.xy, sums.xx);
}
std::optional<double> intercept(const Moments& sums, double count) {
  return sums.xx == 0 ? std::nullopt : quotient(sums.y - sums.x * sums.xy / sums.xx, count);
}
std::optional<double> determination(const Moments& sums, double) {
  if (sums.xx == 0) return std::nullopt;
  return sums.yy == 0 ? 1 : sums.xy * sums.xy / (sums.xx * sums.yy);
}

std::optional<Type> ranked_type(Exprs& arguments) {
  if (arguments.size() > 1 && !convert_number(arguments[1], floating)) return std::nullopt;
  return arguments[0]->type.id == TypeId::unknown ? Type{TypeId::text} : arguments[0]->type;
}

std::optional<Type> interpolated_type(Exprs& arguments) {
  return arguments[0]->type.id == TypeId::interval || convert_number(arguments[0], floating) ? ranked_type(arguments)
                                                                                             : std::nullopt;
}

double fraction_in(Arguments arguments, std::size_t row) {
  const auto fraction = arguments[1].get<double>(row);
  if (fraction >= 0 && fraction <= 1) return fraction;
  throw Error(sqlstate::out_of_range, "the percentile {} is not between 0 and 1", fraction);
}

void add_discrete(Accumulator& accumulator, Arguments arguments, std::size_t row) {
  const double rank = std::ceil(fraction_in(arguments, row) * static_cast<double>(accumulator.expected));
  if (accumulator.count + 1 == std::max<std::int64_t>(std::llround(rank), 1))
    accumulator.value = arguments[0].value(row);
}

void add_continuous(Accumulator& accumulator, Arguments arguments, std::size_t row) {
  const double place = fraction_in(arguments, row) * static_cast<double>(accumulator.expected - 1);
  const double part = place - std::floor(place);
  const Value& low = accumulator.value;
  if (accumulator.count == std::llround(std::floor(place))) {
    accumulator.value = arguments[0].value(row);
  } else if (accumulator.count == std::llround(std::ceil(place))) {
    accumulator.value =
        low.representation() == Representation::floating
            ? Value(low.floating() + part * (arguments[0].get<double>(row) - low.floating()))
            : Value(low.interval() + (arguments[0].get<Interval>(row) + -low.interval()).scaled(part, false));
  }
}

/// The bytes are the longest run's length, the present run's, and the key of its value.
void add_to_mode(Accumulator& accumulator, Arguments arguments, std::size_t row) {
  std::int64_t longest = 0;
  std::int64_t run = 0;
  std::string previous;
  if (accumulator.count > 0) Reader(accumulator.bytes)(longest, run, previous);
  std::string key;
  arguments[0].append_key_of(row, key);
  run = key == previous ? run + 1 : 1;
  if (run > longest) accumulator.value = arguments[0].value(row);
  accumulator.bytes = serialize(std::max(longest, run), run, key);
}

Value finish_chosen(const Accumulator& accumulator, Type) {
  return accumulator.value;
}

template <int lost, bool takes_root>
constexpr AggregateFunction spread(std::string_view name) {
  return {name, spread_type, add_point, merge_points, finish_spread<lost, takes_root>};
}

template <Statistic measure>
constexpr AggregateFunction of_pairs(std::string_view name) {
  return {name, pair_type, add_point, merge_points, finish_pair<measure>, 2, 2};
}

constexpr AggregateFunction statistical_functions[] = {
    spread<1, false>("variance"),
    spread<1, false>("var_samp"),
    spread<0, false>("var_pop"),
    spread<1, true>("stddev"),
    spread<1, true>("stddev_samp"),
    spread<0, true>("stddev_pop"),
    of_pairs<correlation>("corr"),
    of_pairs<covariance<1>>("covar_samp"),
    of_pairs<covariance<0>>("covar_pop"),
    of_pairs<slope>("regr_slope"),
    of_pairs<intercept>("regr_intercept"),
    of_pairs<determination>("regr_r2"),
    {"percentile_disc", ranked_type, add_discrete, nullptr, finish_chosen, 2, 2},
    {"percentile_cont", interpolated_type, add_continuous, nullptr, finish_chosen, 2, 2},
    {"mode", ranked_type, add_to_mode, nullptr, finish_chosen},
};

}  // namespace

std::span<const AggregateFunction> statistical_aggregates() {
  return statistical_functions;
}

}  // namespace preci::query
