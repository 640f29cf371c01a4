// extract, date_part and date_trunc.

#include <algorithm>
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
using Text = std::string_view;

template <class Whole>
struct DateField {
  Text name;
  Decimal (*of)(const Whole&);
};

constexpr DateField<Integer> clock_fields[] = {
    {"hour", [](const Integer& time) { return Decimal(time / microseconds_per_hour); }},
    {"minute", [](const Integer& time) { return Decimal(time % microseconds_per_hour / microseconds_per_minute); }},
    {"second", [](const Integer& time) { return Decimal(time % microseconds_per_minute, 6); }},
    {"millisecond", [](const Integer& time) { return Decimal(time % microseconds_per_minute, 3); }},
    {"microsecond", [](const Integer& time) { return Decimal(time % microseconds_per_minute); }},
};

constexpr DateField<BrokenDownTime> calendar_fields[] = {
    {"year", [](const BrokenDownTime& m) { return Decimal(m.signed_year()); }},
    {"month", [](const BrokenDownTime& m) { return Decimal(m.date.month); }},
    {"day", [](const BrokenDownTime& m) { return Decimal(m.date.day); }},
    {"quarter", [](const BrokenDownTime& m) { return Decimal((m.date.month + 2) / 3); }},
    {"week", [](const BrokenDownTime& m) { return Decimal(m.iso_week()); }},
    {"isoyear", [](const BrokenDownTime& m) { return Decimal(m.thursday().signed_year()); }},
    {"dow", [](const BrokenDownTime& m) { return Decimal(m.days_since_sunday()); }},
    {"isodow", [](const BrokenDownTime& m) { return Decimal(m.days_since_monday() + 1); }},
    {"doy", [](const BrokenDownTime& m) { return Decimal(m.day_of_year()); }},
    {"decade", [](const BrokenDownTime& m) { return Decimal(floor_quotient(m.date.year, 10)); }},
    {"century", [](const BrokenDownTime& m) { return Decimal(m.century()); }},
    {"millennium", [](const BrokenDownTime& m) { return Decimal(m.millennium()); }},
};

constexpr DateField<Interval> interval_fields[] = {
    {"year", [](const Interval& a) { return Decimal(a.months / 12); }},
    {"month", [](const Interval& a) { return Decimal(a.months % 12); }},
    {"day", [](const Interval& a) { return Decimal(a.days); }},
    {"quarter", [](const Interval& a) { return Decimal(a.months % 12 / 3 + 1); }},
    {"decade", [](const Interval& a) { return Decimal(a.months / 120); }},
    {"century", [](const Interval& a) { return Decimal(a.months / 1200); }},
    {"millennium", [](const Interval& a) { return Decimal(a.months / 12'000); }},
    // A year counts as 365.25 days, which is 5.25 more than its twelve months.
    {"epoch",
     [](const Interval& a) { return Decimal(a.span() + Int128{a.months / 12} * 126 * microseconds_per_hour, 6); }},
};

/// Of the units that are a fixed length, and of those that are a number of months.
constexpr std::pair<Text, Integer> fixed_units[] = {{"microsecond", 1},
                                                    {"millisecond", 1000},
                                                    {"second", microseconds_per_second},
                                                    {"minute", microseconds_per_minute},
                                                    {"hour", microseconds_per_hour}};
constexpr std::pair<Text, Integer> month_units[] = {{"month", 1},    {"quarter", 3},    {"year", 12},
                                                    {"decade", 120}, {"century", 1200}, {"millennium", 12'000}};

/// Every row usually names the same unit.
const std::string& unit_named(Text word) {
  thread_local std::pair<std::string, std::string> last;
  if (last.first != word) last = {std::string(word), time_unit(word)};
  return last.second;
}

template <class Whole, std::size_t count>
std::optional<Decimal> field_of(const DateField<Whole> (&fields)[count], Text unit, const Whole& whole) {
  const auto* field = std::ranges::find(fields, unit, &DateField<Whole>::name);
  return field != std::end(fields) ? std::optional(field->of(whole)) : std::nullopt;
}

Integer size_of(std::span<const std::pair<Text, Integer>> units, Text unit) {
  const auto found = std::ranges::find(units, unit, &std::pair<Text, Integer>::first);
  return found != units.end() ? found->second : 0;
}

[[noreturn]] void fail_unit(Text unit, TypeId type) {
  const bool is_unit = field_of(clock_fields, unit, Integer{}) || field_of(calendar_fields, unit, BrokenDownTime(0)) ||
                       unit == "epoch" || unit == "julian" || unit.starts_with("timezone");
  if (is_unit)
    throw Error(sqlstate::not_supported, "the unit \"{}\" is not supported for type {}", unit, Type{type}.name());
  throw Error(sqlstate::invalid_parameter, "there is no unit \"{}\"", abbreviate(unit));
}

Decimal or_fail(const std::optional<Decimal>& field, Text unit, TypeId type) {
  if (!field) fail_unit(unit, type);
  return *field;
}

Decimal of_date(Text word, Integer day) {
  const std::string& unit = unit_named(word);
  const BrokenDownTime moment(day * microseconds_per_day);
  if (unit == "epoch" || unit == "julian") return Decimal(unit == "epoch" ? day * 86'400 : moment.julian_day());
  return or_fail(field_of(calendar_fields, unit, moment), unit, TypeId::date);
}

Decimal of_time(Text word, Integer time) {
  const std::string& unit = unit_named(word);
  return unit == "epoch" ? Decimal(time, 6) : or_fail(field_of(clock_fields, unit, time), unit, TypeId::time);
}

Decimal of_timestamp(Text word, Integer timestamp) {
  const std::string& unit = unit_named(word);
  if (unit == "epoch") return Decimal(timestamp, 6);
  const BrokenDownTime moment(timestamp);
  if (unit == "julian") return Decimal(moment.julian_day()) + Decimal(moment.time) / Decimal(microseconds_per_day);
  const auto field = field_of(calendar_fields, unit, moment);
  return field ? *field : or_fail(field_of(clock_fields, unit, moment.time), unit, TypeId::timestamp);
}

Decimal of_instant(Text word, Integer instant) {
  const std::string& unit = unit_named(word);
  const Integer east = TimeZone::current().seconds_east_at(instant);
  if (unit == "timezone") return Decimal(east);
  if (unit == "timezone_hour") return Decimal(east / 3600);
  if (unit == "timezone_minute") return Decimal(east / 60 % 60);
  return of_timestamp(word, unit == "epoch" ? instant : instant + east * microseconds_per_second);
}

Decimal of_interval(Text word, const Interval& interval) {
  const std::string& unit = unit_named(word);
  const auto field = field_of(interval_fields, unit, interval);
  return field ? *field : or_fail(field_of(clock_fields, unit, interval.microseconds), unit, TypeId::interval);
}

// date_part adds a fraction to its whole part in floating point, as PostgreSQL does, which shows in the last digit.

double nearly(Text word, const Decimal& exact) {
  const std::string& unit = unit_named(word);
  if (unit != "second" && unit != "millisecond") return exact.to_double();
  const Integer seconds = exact.short_units() / microseconds_per_second;
  const auto fraction = static_cast<double>(exact.short_units() % microseconds_per_second);
  return unit == "second" ? static_cast<double>(seconds) + fraction / 1e6
                          : static_cast<double>(1000 * seconds) + fraction / 1e3;
}

double part_of_time(Text word, Integer time) {
  return nearly(word, of_time(word, time));
}

double part_of_timestamp(Text word, Integer timestamp) {
  const std::string& unit = unit_named(word);
  if (unit == "epoch") return static_cast<double>(timestamp) / 1e6;
  if (unit != "julian") return nearly(word, of_timestamp(word, timestamp));
  const BrokenDownTime moment(timestamp);
  return static_cast<double>(moment.julian_day()) + static_cast<double>(moment.time) / 1e6 / 86'400;
}

double part_of_date(Text word, Integer day) {
  return part_of_timestamp(word, day * microseconds_per_day);
}

double part_of_instant(Text word, Integer instant) {
  const std::string& unit = unit_named(word);
  if (unit == "epoch") return part_of_timestamp(word, instant);
  if (unit == "julian") return part_of_timestamp(word, TimeZone::current().to_local(instant));
  return nearly(word, of_instant(word, instant));
}

double part_of_interval(Text word, const Interval& interval) {
  if (unit_named(word) != "epoch") return nearly(word, of_interval(word, interval));
  const int years = interval.months / 12;
  return static_cast<double>(interval.microseconds) / 1e6 + 365.25 * 86'400 * years +
         30.0 * 86'400 * (interval.months % 12) + 86'400.0 * interval.days;
}

[[noreturn]] void fail_cut(Text unit, TypeId type) {
  if (unit == "week" || unit.starts_with("timezone")) fail_unit(unit, type);
  throw Error(sqlstate::invalid_parameter, "there is no unit \"{}\" to cut a time to", abbreviate(unit));
}

Integer cut_timestamp(Text word, Integer timestamp) {
  const std::string& unit = unit_named(word);
  const BrokenDownTime moment(timestamp);
  if (const Integer size = size_of(fixed_units, unit)) return timestamp - moment.time % size;
  if (unit == "day" || unit == "week")
    return checked_days(moment.day - (unit == "week" ? moment.days_since_monday() : 0)) * microseconds_per_day;
  const Integer size = size_of(month_units, unit);
  if (size == 0) fail_cut(unit, TypeId::timestamp);
  const Integer origin = size >= 1200 ? 12 : 0;  // Centuries begin with the year 1.
  return to_days(month_start(floor_quotient(moment.months() - origin, size) * size + origin)) * microseconds_per_day;
}

/// Within a day the offset stays, so that an hour which the clocks repeat is cut to the right one of the two.
Integer cut_in_zone(Text word, Integer instant, const TimeZone& zone) {
  const Integer local = zone.to_local(instant);
  const Integer cut = cut_timestamp(word, local);
  return size_of(fixed_units, unit_named(word)) != 0 ? instant - (local - cut) : zone.to_instant(cut);
}
Integer cut_instant(Text word, Integer instant) {
  return cut_in_zone(word, instant, TimeZone::current());
}
Integer cut_instant_in(Text word, Integer instant, Text zone) {
  const ZoneAbbreviation* abbreviation = find_zone_abbreviation(zone);
  return cut_in_zone(word, instant, abbreviation != nullptr ? abbreviation->home : TimeZone::named(zone));
}

Interval cut_interval(Text word, const Interval& interval) {
  const std::string& unit = unit_named(word);
  if (const Integer size = size_of(fixed_units, unit))
    return {interval.months, interval.days, interval.microseconds / size * size};
  if (unit == "day") return {interval.months, interval.days};
  const Integer size = size_of(month_units, unit);
  if (size == 0) fail_cut(unit, TypeId::interval);
  return {static_cast<std::int32_t>(interval.months / size * size)};
}

Interval cut_time(Text word, Integer time) {
  return cut_interval(word, {.microseconds = time});
}

}  // namespace

void add_field_functions(std::vector<Function>& library) {
  using enum TypeId;
  const std::tuple<TypeId, Kernel, Kernel> extractors[] = {
      {date, lifted<of_date>, lifted<part_of_date>},
      {time, lifted<of_time>, lifted<part_of_time>},
      {timestamp, lifted<of_timestamp>, lifted<part_of_timestamp>},
      {timestamp_with_zone, lifted<of_instant>, lifted<part_of_instant>},
      {interval, lifted<of_interval>, lifted<part_of_interval>}};
  for (const auto& [type, exact, floating] : extractors) {
    library.push_back({"extract", {text, type}, numeric, exact});
    library.push_back({"date_part", {text, type}, double_precision, floating});
  }
  library.insert(library.end(),
                 {{"date_trunc", {text, timestamp}, timestamp, lifted<cut_timestamp>},
                  {"date_trunc", {text, timestamp_with_zone}, timestamp_with_zone, lifted<cut_instant>},
                  {"date_trunc", {text, timestamp_with_zone, text}, timestamp_with_zone, lifted<cut_instant_in>},
                  {"date_trunc", {text, interval}, interval, lifted<cut_interval>},
                  {"date_trunc", {text, time}, interval, lifted<cut_time>}});
}

}  // namespace preci::query
