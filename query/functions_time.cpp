#include <algorithm>

#include "base/datetime.h"
#include "base/error.h"
#include "base/text.h"
#include "query/functions.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;

constexpr Integer second = 1'000'000;
constexpr Integer minute = 60 * second;
constexpr Integer hour = 60 * minute;

Integer add_days(Integer date, Integer days) {
  return checked_days(date + days);
}
Integer subtract_days(Integer date, Integer days) {
  return checked_days(date - days);
}
Integer days_between(Integer later, Integer earlier) {
  return later - earlier;
}

/// A timestamp taken apart.
struct Moment {
  explicit Moment(Integer timestamp)
      : day(day_of(timestamp)), time(timestamp - day * microseconds_per_day), date(to_calendar(day)) {}

  Integer day;
  Integer time;
  CalendarDate date;

  Integer days_since_monday() const { return ((day + 3) % 7 + 7) % 7; }
  Integer start_of(int month) const { return to_days({date.year, month, 1}); }
  Integer cut_to(Integer unit) const { return day * microseconds_per_day + time - time % unit; }
};

template <class Result>
struct Field {
  std::string_view name;
  Result (*of)(const Moment&);
};

constexpr Field<Decimal> parts[] = {
    {"year", [](const Moment& m) { return Decimal(m.date.year); }},
    {"quarter", [](const Moment& m) { return Decimal((m.date.month + 2) / 3); }},
    {"month", [](const Moment& m) { return Decimal(m.date.month); }},
    {"day", [](const Moment& m) { return Decimal(m.date.day); }},
    {"dow", [](const Moment& m) { return Decimal((m.days_since_monday() + 1) % 7); }},
    {"isodow", [](const Moment& m) { return Decimal(m.days_since_monday() + 1); }},
    {"doy", [](const Moment& m) { return Decimal(m.day - m.start_of(1) + 1); }},
    {"hour", [](const Moment& m) { return Decimal(m.time / hour); }},
    {"minute", [](const Moment& m) { return Decimal(m.time % hour / minute); }},
    {"second", [](const Moment& m) { return Decimal(m.time % minute, 6); }},
    {"epoch", [](const Moment& m) { return Decimal(m.cut_to(1), 6); }},
};

constexpr Field<Integer> starts[] = {
    {"year", [](const Moment& m) { return m.start_of(1) * microseconds_per_day; }},
    {"quarter", [](const Moment& m) { return m.start_of((m.date.month - 1) / 3 * 3 + 1) * microseconds_per_day; }},
    {"month", [](const Moment& m) { return m.start_of(m.date.month) * microseconds_per_day; }},
    {"week", [](const Moment& m) { return (m.day - m.days_since_monday()) * microseconds_per_day; }},
    {"day", [](const Moment& m) { return m.cut_to(microseconds_per_day); }},
    {"hour", [](const Moment& m) { return m.cut_to(hour); }},
    {"minute", [](const Moment& m) { return m.cut_to(minute); }},
    {"second", [](const Moment& m) { return m.cut_to(second); }},
};

template <class Result>
Result field_of(std::span<const Field<Result>> fields, std::string_view name, Integer timestamp) {
  const auto field = std::ranges::find(fields, ascii_lower(name), &Field<Result>::name);
  if (field == fields.end()) throw Error(sqlstate::not_supported, "the unit \"{}\" is not supported", abbreviate(name));
  return field->of(Moment(timestamp));
}

Decimal extract(std::string_view name, Integer timestamp) {
  return field_of<Decimal>(parts, name, timestamp);
}
double date_part(std::string_view name, Integer timestamp) {
  return extract(name, timestamp).to_double();
}
Integer date_trunc(std::string_view name, Integer timestamp) {
  return field_of<Integer>(starts, name, timestamp);
}

}  // namespace

void add_time_functions(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"+", {date, integer}, date, lifted<add_days>},
                                 {"+", {integer, date}, date, lifted<add_days>},
                                 {"-", {date, date}, integer, lifted<days_between>},
                                 {"-", {date, integer}, date, lifted<subtract_days>},
                                 {"extract", {text, timestamp}, numeric, lifted<extract>},
                                 {"date_part", {text, timestamp}, double_precision, lifted<date_part>},
                                 {"date_trunc", {text, timestamp}, timestamp, lifted<date_trunc>}});
}

}  // namespace preci::query
