// Arithmetic on times, and making them from parts.

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/time/time_zone.h"
#include "base/time/time_zone_abbreviations.h"
#include "query/functions/broken_down_time.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Addition = Integer (*)(Integer, const Interval&);

Integer narrowed(Int128 timestamp) {
  return checked_timestamp(static_cast<Integer>(std::clamp<Int128>(timestamp, INT64_MIN / 2, INT64_MAX / 2)));
}

Integer add_days(Integer date, Integer days) {
  return checked_days(date + days);
}
Integer subtract_days(Integer date, Integer days) {
  return checked_days(date - days);
}
Integer days_between(Integer later, Integer earlier) {
  return later - earlier;
}
Integer add_to_date(Integer date, const Interval& interval) {
  return add_to_timestamp(date * microseconds_per_day, interval);
}
Integer date_and_time(Integer date, Integer time) {
  return checked_timestamp(date * microseconds_per_day + time);
}
Integer time_and_date(Integer time, Integer date) {
  return date_and_time(date, time);
}

Integer date_less_time(Integer date, Integer time) {
  return date_and_time(date, -time);
}

Integer add_to_time(Integer time, const Interval& interval) {
  return (time + interval.microseconds % microseconds_per_day + microseconds_per_day) % microseconds_per_day;
}

template <Addition add>
Integer added_first(const Interval& interval, Integer time) {
  return add(time, interval);
}
template <Addition add>
Integer subtracted(Integer time, const Interval& interval) {
  return add(time, -interval);
}

Interval time_between(Integer later, Integer earlier) {
  return {0, 0, later - earlier};
}
Interval days_and_time_between(Integer later, Integer earlier) {
  return Interval::checked(0, (later - earlier) / microseconds_per_day, (later - earlier) % microseconds_per_day);
}

Interval add(const Interval& a, const Interval& b) {
  return a + b;
}
Interval subtract(const Interval& a, const Interval& b) {
  return a + -b;
}
Interval negate(const Interval& a) {
  return -a;
}
Interval multiply(const Interval& a, double factor) {
  return a.scaled(factor);
}
Interval multiply_first(double factor, const Interval& a) {
  return a.scaled(factor);
}
Interval divide_interval(const Interval& a, double divisor) {
  return a.scaled(divisor, true);
}

// Each of these moves whole larger units up, and leaves the parts with one sign.

Interval justify_hours(const Interval& a) {
  const Int128 total = Int128{a.days} * microseconds_per_day + a.microseconds;
  return Interval::checked(a.months, total / microseconds_per_day, total % microseconds_per_day);
}
Interval justify_days(const Interval& a) {
  const Int128 total = Int128{a.months} * 30 + a.days;
  return Interval::checked(total / 30, total % 30, a.microseconds);
}
Interval justify(const Interval& a) {
  const Int128 days = a.span() / microseconds_per_day;
  return Interval::checked(days / 30, days % 30, a.span() % microseconds_per_day);
}

/// Field by field, borrowing from the earlier time's own month.
Interval calendar_difference(const BrokenDownTime& later, const BrokenDownTime& earlier) {
  Interval result = Interval::checked(later.months() - earlier.months(), later.date.day - earlier.date.day,
                                      later.time - earlier.time);
  if (result.microseconds < 0) result = result + Interval{0, -1, microseconds_per_day};
  if (result.days < 0) result = result + Interval{-1, days_in_month(earlier.date.year, earlier.date.month), 0};
  return result;
}
Interval age(Integer a, Integer b) {
  return a < b ? -age(b, a) : calendar_difference(BrokenDownTime(a), BrokenDownTime(b));
}
Interval age_of_instants(Integer a, Integer b) {
  if (a < b) return -age_of_instants(b, a);
  return calendar_difference(BrokenDownTime(TimeZone::current().to_local(a)),
                             BrokenDownTime(TimeZone::current().to_local(b)));
}

Integer bin(const Interval& stride, Integer time, Integer origin) {
  if (stride.months != 0) throw Error(sqlstate::not_supported, "bins of months or years are not supported");
  const Int128 size = stride.span();
  if (size <= 0) throw Error(sqlstate::datetime_out_of_range, "a bin must be longer than nothing");
  return narrowed(time - ((time - origin) % size + size) % size);
}

Int128 microseconds_in(double seconds) {
  if (!(std::abs(seconds) < 1e15)) throw Error(sqlstate::datetime_out_of_range, "{} seconds is out of range", seconds);
  return static_cast<Int128>(std::nearbyint(seconds * microseconds_per_second));
}

/// Where a function takes a zone, an abbreviation comes before a name: CET has no summer time here.
const TimeZone& zone_named(std::string_view name) {
  thread_local std::pair<std::string, TimeZone> last{"UTC", {}};
  if (last.first != name) {
    const ZoneAbbreviation* abbreviation = find_zone_abbreviation(name);
    last = {std::string(name), abbreviation != nullptr ? abbreviation->meaning : TimeZone::named(name)};
  }
  return last.second;
}

/// For make_timestamptz alone, a number counts east of Greenwich, as it does in a literal.
std::optional<Integer> numeric_zone(std::string_view zone) {
  if (!zone.empty() && is_digit(zone.front()))
    throw Error(sqlstate::invalid_parameter, "the offset from UTC \"{}\" needs a sign", abbreviate(zone));
  try {
    return parse_offset(zone);
  } catch (const Error& error) {
    throw Error(sqlstate::invalid_parameter, "{}", error.what());
  }
}

Integer make_date(Integer year, Integer month, Integer day) {
  if (year == 0) throw Error(sqlstate::datetime_out_of_range, "there is no year 0: the year before 1 is -1");
  return to_days({static_cast<int>(year < 0 ? year + 1 : year), static_cast<int>(month), static_cast<int>(day)});
}

Integer make_time(Integer hour, Integer minute, double second) {
  const Int128 time = hour * microseconds_per_hour + minute * microseconds_per_minute + microseconds_in(second);
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60 || time > microseconds_per_day) {
    throw Error(sqlstate::datetime_out_of_range, "there is no time {}:{:02}:{}", hour, minute, second);
  }
  return static_cast<Integer>(time);
}

Integer make_timestamp(Integer year, Integer month, Integer day, Integer hour, Integer minute, double second) {
  return date_and_time(make_date(year, month, day), make_time(hour, minute, second));
}
Integer make_instant(Integer year, Integer month, Integer day, Integer hour, Integer minute, double second) {
  return TimeZone::current().to_instant(make_timestamp(year, month, day, hour, minute, second));
}
Integer make_instant_in(Integer year, Integer month, Integer day, Integer hour, Integer minute, double second,
                        std::string_view zone) {
  const Integer local = make_timestamp(year, month, day, hour, minute, second);
  if (const std::optional<Integer> east = numeric_zone(zone))
    return checked_timestamp(local - *east * microseconds_per_second);
  return zone_named(zone).to_instant(local);
}

Interval interval_of_fields(Integer years, Integer months, Integer weeks, Integer days, Integer hours, Integer minutes,
                            double seconds) {
  return Interval::checked(
      12 * years + months, 7 * weeks + days,
      hours * microseconds_per_hour + minutes * microseconds_per_minute + microseconds_in(seconds));
}

Integer from_epoch(double seconds) {
  // PostgreSQL counts from the year 2000, and so rounds as this does.
  constexpr Integer year_2000 = 946'684'800;
  return narrowed(microseconds_in(seconds - year_2000) + year_2000 * microseconds_per_second);
}

Integer local_time_in(std::string_view zone, Integer instant) {
  return zone_named(zone).to_local(instant);
}
Integer instant_in(std::string_view zone, Integer local) {
  return zone_named(zone).to_instant(local);
}

/// As a zone, an interval counts whole seconds east of Greenwich.
Int128 zone_shift(const Interval& zone) {
  if (zone.months != 0 || zone.days != 0)
    throw Error(sqlstate::invalid_parameter, "the interval \"{}\" is no time zone, since it has months or days",
                zone.to_string());
  return zone.microseconds - zone.microseconds % microseconds_per_second;
}
Integer local_time_at_offset(const Interval& zone, Integer instant) {
  return narrowed(instant + zone_shift(zone));
}
Integer instant_at_offset(const Interval& zone, Integer local) {
  return narrowed(local - zone_shift(zone));
}

template <TypeId type, TypeId result, Addition addition>
void add_shifting(std::vector<Function>& library) {
  library.insert(library.end(), {{"+", {type, TypeId::interval}, result, lifted<addition>},
                                 {"+", {TypeId::interval, type}, result, lifted<added_first<addition>>},
                                 {"-", {type, TypeId::interval}, result, lifted<subtracted<addition>>}});
}

}  // namespace

Integer add_to_timestamp(Integer timestamp, const Interval& interval) {
  if (interval.months != 0) {
    const BrokenDownTime moment(timestamp);
    CalendarDate date = month_start(moment.months() + interval.months);
    date.day = std::min(moment.date.day, days_in_month(date.year, date.month));
    timestamp = to_days(date) * microseconds_per_day + moment.time;
  }
  return narrowed(timestamp + Int128{interval.days} * microseconds_per_day + interval.microseconds);
}

Integer add_to_instant(Integer instant, const Interval& interval) {
  const TimeZone& zone = TimeZone::current();
  if (interval.months != 0)
    instant = zone.to_instant(add_to_timestamp(zone.to_local(instant), {.months = interval.months}));
  if (interval.days != 0) instant = zone.to_instant(add_to_timestamp(zone.to_local(instant), {.days = interval.days}));
  return narrowed(Int128{instant} + interval.microseconds);
}

void add_time_functions(std::vector<Function>& library) {
  using enum TypeId;
  constexpr TypeId instant = timestamp_with_zone;
  constexpr TypeId floating = double_precision;
  add_shifting<date, timestamp, add_to_date>(library);
  add_shifting<timestamp, timestamp, add_to_timestamp>(library);
  add_shifting<instant, instant, add_to_instant>(library);
  add_shifting<time, time, add_to_time>(library);
  library.insert(
      library.end(),
      {{"+", {date, integer}, date, lifted<add_days>},
       {"+", {integer, date}, date, lifted<add_days>},
       {"-", {date, date}, integer, lifted<days_between>},
       {"-", {date, integer}, date, lifted<subtract_days>},
       {"+", {date, time}, timestamp, lifted<date_and_time>},
       {"+", {time, date}, timestamp, lifted<time_and_date>},
       {"-", {date, time}, timestamp, lifted<date_less_time>},
       {"-", {time, time}, interval, lifted<time_between>},
       {"-", {timestamp, timestamp}, interval, lifted<days_and_time_between>},
       {"-", {instant, instant}, interval, lifted<days_and_time_between>},
       {"+", {interval, interval}, interval, lifted<add>},
       {"-", {interval, interval}, interval, lifted<subtract>},
       {"-", {interval}, interval, lifted<negate>},
       {"*", {interval, floating}, interval, lifted<multiply>},
       {"*", {floating, interval}, interval, lifted<multiply_first>},
       {"/", {interval, floating}, interval, lifted<divide_interval>},
       {"justify_hours", {interval}, interval, lifted<justify_hours>},
       {"justify_days", {interval}, interval, lifted<justify_days>},
       {"justify_interval", {interval}, interval, lifted<justify>},
       {"age", {timestamp, timestamp}, interval, lifted<age>},
       {"age", {instant, instant}, interval, lifted<age_of_instants>},
       {"date_bin", {interval, timestamp, timestamp}, timestamp, lifted<bin>},
       {"date_bin", {interval, instant, instant}, instant, lifted<bin>},
       {"make_date", {integer, integer, integer}, date, lifted<make_date>},
       {"make_time", {integer, integer, floating}, time, lifted<make_time>},
       {"make_timestamp", {integer, integer, integer, integer, integer, floating}, timestamp, lifted<make_timestamp>},
       {"make_timestamptz", {integer, integer, integer, integer, integer, floating}, instant, lifted<make_instant>},
       {"make_timestamptz",
        {integer, integer, integer, integer, integer, floating, text},
        instant,
        lifted<make_instant_in>},
       {"make_interval",
        {integer, integer, integer, integer, integer, integer, floating},
        interval,
        lifted<interval_of_fields>},
       {"to_timestamp", {floating}, instant, lifted<from_epoch>},
       {"timezone", {text, instant}, timestamp, lifted<local_time_in>},
       {"timezone", {text, timestamp}, instant, lifted<instant_in>},
       {"timezone", {interval, instant}, timestamp, lifted<local_time_at_offset>},
       {"timezone", {interval, timestamp}, instant, lifted<instant_at_offset>}});
}

}  // namespace preci::query
