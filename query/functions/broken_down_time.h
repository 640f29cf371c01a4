#pragma once

#include "base/time/datetime.h"
#include "base/time/interval.h"

namespace preci::query {

/// The quotient, rounded down. The divisor is positive.
constexpr std::int64_t floor_quotient(std::int64_t dividend, std::int64_t divisor) {
  return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

/// The first day of the month that is so many after January of the year 0.
inline CalendarDate month_start(std::int64_t months) {
  const std::int64_t year = floor_quotient(months, 12);
  return {static_cast<int>(year), static_cast<int>(months - 12 * year + 1), 1};
}

/// A local time taken apart.
struct BrokenDownTime {
  explicit BrokenDownTime(std::int64_t timestamp)
      : day(day_of(timestamp)), time(timestamp - day * microseconds_per_day), date(to_calendar(day)) {}

  std::int64_t day;
  std::int64_t time;
  CalendarDate date;

  std::int64_t days_since_monday() const { return ((day + 3) % 7 + 7) % 7; }
  std::int64_t days_since_sunday() const { return (days_since_monday() + 1) % 7; }
  std::int64_t day_of_year() const { return day - days_since_epoch({date.year, 1, 1}) + 1; }
  /// An ISO week belongs to the year of its Thursday.
  BrokenDownTime thursday() const { return BrokenDownTime((day - days_since_monday() + 3) * microseconds_per_day); }
  std::int64_t iso_week() const { return (thursday().day_of_year() + 6) / 7; }
  std::int64_t months() const { return 12LL * date.year + date.month - 1; }
  std::int64_t julian_day() const { return day + julian_day_of_epoch; }

  // Years, centuries and millennia count from 1, and before Christ from -1.
  std::int64_t signed_year() const { return period_of_years(1); }
  std::int64_t century() const { return period_of_years(100); }
  std::int64_t millennium() const { return period_of_years(1000); }

 private:
  std::int64_t period_of_years(int years) const {
    return date.year > 0 ? (date.year - 1) / years + 1 : date.year / years - 1;
  }
};

/// A day that the month lacks becomes its last.
std::int64_t add_to_timestamp(std::int64_t timestamp, const Interval& interval);
/// Months and days are added to the local time in the session's zone, and the rest to the instant.
std::int64_t add_to_instant(std::int64_t instant, const Interval& interval);

}  // namespace preci::query
