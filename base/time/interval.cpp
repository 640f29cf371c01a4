#include "base/time/interval.h"

#include <cmath>
#include <utility>

#include "base/numbers/decimal.h"
#include "base/support/error.h"
#include "base/time/datetime.h"

namespace preci::inline base {
namespace {

constexpr int days_per_month = 30;

[[noreturn]] void fail_interval_range() {
  throw Error(sqlstate::datetime_out_of_range, "interval out of range");
}

Int128 nearest(double number) {
  if (!(std::abs(number) < 1e30)) fail_interval_range();
  return static_cast<Int128>(std::nearbyint(number));
}

}  // namespace

Interval Interval::checked(Int128 months, Int128 days, Int128 microseconds) {
  const Interval result{static_cast<std::int32_t>(months), static_cast<std::int32_t>(days),
                        static_cast<std::int64_t>(microseconds)};
  if (result.months != months || result.days != days || result.microseconds != microseconds) fail_interval_range();
  return result;
}

Int128 Interval::span() const {
  return (Int128{months} * days_per_month + days) * microseconds_per_day + microseconds;
}

Interval Interval::scaled(double factor, bool divides) const {
  if (divides && factor == 0) fail_division_by_zero();
  const auto times = [&](double part) { return divides ? part / factor : part * factor; };
  // Rounding to millionths keeps a third of three months from being 29 days and some hours.
  const auto tidy = [](double number) { return std::nearbyint(number * 1e6) / 1e6; };
  const double month_count = times(months);
  const double day_count = times(days);
  const double carried_days = tidy((month_count - std::trunc(month_count)) * days_per_month);
  const double carried_seconds =
      tidy((day_count - std::trunc(day_count) + carried_days - std::trunc(carried_days)) * 86'400);
  const double further_days = std::trunc(carried_seconds / 86'400);
  return checked(nearest(std::trunc(month_count)),
                 nearest(std::trunc(day_count) + std::trunc(carried_days) + further_days),
                 nearest(times(static_cast<double>(microseconds)) + (carried_seconds - further_days * 86'400) * 1e6));
}

std::string Interval::to_string() const {
  std::string text;
  bool follows_negative = false;
  const auto lead = [&](std::int64_t count) {
    const bool needs_plus = std::exchange(follows_negative, count < 0) && count > 0;
    return std::string(text.empty() ? "" : " ") + (needs_plus ? "+" : "");
  };
  for (const auto& [count, unit] :
       {std::pair(months / 12, "year"), std::pair(months % 12, "mon"), std::pair(days, "day")}) {
    if (count != 0) text += fmt::format("{}{} {}{}", lead(count), count, unit, count == 1 ? "" : "s");
  }
  if (microseconds == 0 && !text.empty()) return text;
  const auto magnitude = static_cast<std::uint64_t>(microseconds < 0 ? -Int128{microseconds} : Int128{microseconds});
  return text + lead(microseconds) + (microseconds < 0 ? "-" : "") + format_time(magnitude);
}

}  // namespace preci::inline base
