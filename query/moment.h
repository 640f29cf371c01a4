#pragma once

#include "base/datetime.h"
#include "base/interval.h"

namespace preci::query {

/// A local time taken apart.
struct Moment {
  explicit Moment(std::int64_t timestamp)
      : day(day_of(timestamp)), time(timestamp - day * microseconds_per_day), date(to_calendar(day)) {}

  std::int64_t day;
  std::int64_t time;
  CalendarDate date;

  std::int64_t days_since_monday() const { return ((day + 3) % 7 + 7) % 7; }
  std::int64_t day_of_year() const { return day - to_days({date.year, 1, 1}) + 1; }
  /// An ISO week belongs to the year of its Thursday.
  Moment thursday() const { return Moment((day - days_since_monday() + 3) * microseconds_per_day); }
  std::int64_t iso_week() const { return (thursday().day_of_year() + 6) / 7; }
  std::int64_t julian_day() const { return day + 2'440'588; }
};

/// A day that the month lacks becomes its last.
std::int64_t add_to_timestamp(std::int64_t timestamp, const Interval& interval);
/// Months and days are added to the local time in the session's zone, and the rest to the instant.
std::int64_t add_to_instant(std::int64_t instant, const Interval& interval);

}  // namespace preci::query
