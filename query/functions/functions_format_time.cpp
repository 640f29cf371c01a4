// to_char of times and intervals.

#include <cstdlib>
#include <optional>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/time/time_zone.h"
#include "query/functions/broken_down_time.h"
#include "query/functions/functions.h"
#include "query/functions/time_template.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;

std::string in_letter_case(Text lower, LetterCase letter_case) {
  if (letter_case == LetterCase::lower) return std::string(lower);
  if (letter_case == LetterCase::upper) return ascii_upper(lower);
  return ascii_upper(lower.substr(0, 1)).append(lower.substr(1));
}

Text ordinal_ending(Text digits) {
  if (digits.size() > 1 && digits[digits.size() - 2] == '1') return "th";
  switch (digits.back()) {
    case '1': return "st";
    case '2': return "nd";
    case '3': return "rd";
    default: return "th";
  }
}

Integer ten_to_the(int exponent) {
  Integer power = 1;
  for (int i = 0; i < exponent; ++i) power *= 10;
  return power;
}

/// Writes a time or an interval by a template. An interval's years, months and days stand in for a date.
class TemplateWriter {
 public:
  explicit TemplateWriter(BrokenDownTime moment, std::optional<Integer> instant = std::nullopt)
      : moment_(moment), instant_(instant) {}

  explicit TemplateWriter(const Interval& interval) : moment_(0), is_interval_(true) {
    moment_.time = interval.microseconds;
    moment_.date = {interval.months / 12, interval.months % 12, interval.days};
  }

  std::optional<std::string> write(Text pattern) const {
    if (pattern.empty()) return std::nullopt;
    std::string text;
    for (const TemplateElement& element : time_template(pattern)) {
      if (element.key == nullptr) {
        text += element.literal;
      } else if (element.key->is_number() && element.key->field != TimeField::zone_minute) {
        const std::string digits = number(element);
        text += digits;
        if (element.is_ordinal && !digits.empty()) text += in_letter_case(ordinal_ending(digits), element.ordinal_case);
      } else {
        text += word(element);
      }
    }
    return text;
  }

 private:
  /// For the keys that need a real day.
  const BrokenDownTime& calendar(const TemplateElement& element) const {
    if (is_interval_) throw Error(sqlstate::invalid_datetime, "an interval has no {}", element.key->name);
    return moment_;
  }

  Integer seconds_east(const TemplateElement& element) const {
    calendar(element);
    return instant_ ? TimeZone::current().seconds_east_at(*instant_) : 0;
  }

  Integer year_in_era(Integer year) const { return is_interval_ || year > 0 ? year : 1 - year; }

  Integer days_into_year() const {
    const CalendarDate& date = moment_.date;
    return is_interval_ ? (Integer{date.year} * 12 + date.month) * 30 + date.day : moment_.day_of_year();
  }

  std::string number(const TemplateElement& element) const {
    using enum TimeField;
    const int width = element.key->width;
    // A minus that belongs to `whole` is written beside the digits, and not in place of one.
    const auto padded = [&](Integer value, Integer whole = 0) {
      return fmt::format("{:0{}}", value, element.is_trimmed ? 1 : width + (whole < 0 ? 1 : 0));
    };
    const auto year_digits = [&](Integer full) {
      const Integer shown = year_in_era(full);
      if (width == 1) return std::to_string(shown % 10);
      return padded(width == 4 ? shown : shown % ten_to_the(width), shown);
    };
    const CalendarDate& date = moment_.date;
    const Integer hours = moment_.time / microseconds_per_hour;
    const Integer minutes = moment_.time / microseconds_per_minute % 60;
    const Integer seconds = moment_.time / microseconds_per_second;
    switch (element.key->field) {
      case hour_of_24: return padded(hours, hours);
      case hour_of_12: return padded(hours % 12 == 0 ? 12 : hours % 12, hours);
      case minute: return padded(minutes, minutes);
      case second: return padded(seconds % 60, seconds % 60);
      case second_of_day: return std::to_string(seconds);
      case fraction:
      case rounded_fraction:
        return fmt::format("{:0{}}", moment_.time % microseconds_per_second / ten_to_the(6 - width), width);
      case year: return year_digits(date.year);
      case year_with_comma:
        return fmt::format("{},{:03}", year_in_era(date.year) / 1000, year_in_era(date.year) % 1000);
      case century: {
        const Integer count = is_interval_ ? date.year / 100 : moment_.century();
        return padded(count, count);
      }
      case quarter: return date.month == 0 ? "" : std::to_string((date.month - 1) / 3 + 1);
      case month: return padded(date.month, date.month);
      case week_of_year: return padded((days_into_year() - 1) / 7 + 1);
      case week_of_month: return padded((Integer{date.day} - 1) / 7 + 1);
      case day_of_year: return padded(days_into_year());
      case day_of_month: return padded(date.day);
      case day_of_week: return padded(calendar(element).days_since_sunday() + 1);
      case julian_day: return padded(calendar(element).julian_day());
      case iso_year: return year_digits(calendar(element).thursday().date.year);
      case iso_week: return padded(calendar(element).iso_week());
      case iso_day_of_year: return padded(7 * (calendar(element).iso_week() - 1) + moment_.days_since_monday() + 1);
      case iso_day_of_week: return padded(calendar(element).days_since_monday() + 1);
      default: PRECI_UNREACHABLE();
    }
  }

  /// A negative interval counts its months back from December, and whole years are the twelfth.
  Text roman_month() const {
    const CalendarDate& date = moment_.date;
    if (date.month > 0) return roman_months[date.month - 1];
    if (date.month < 0) return roman_months[12 + date.month];
    return date.year > 0 ? "xii" : "i";
  }

  std::string word(const TemplateElement& element) const {
    const int width = element.key->width;
    const auto cased = [&](Text lower) { return in_letter_case(lower, element.letter_case); };
    const auto name = [&](Text lower) {
      return fmt::format("{:<{}}", cased(lower.substr(0, width)),
                         element.is_trimmed || element.is_translated ? 1 : width);
    };
    switch (element.key->field) {
      case TimeField::month_name: return name(month_names[calendar(element).date.month - 1]);
      case TimeField::day_name: return name(day_names[calendar(element).days_since_sunday()]);
      case TimeField::roman_month:
        if (moment_.date.year == 0 && moment_.date.month == 0) return "";
        return fmt::format("{:<{}}", cased(roman_month()), element.is_trimmed ? 1 : width);
      case TimeField::half_of_day:
        if (moment_.time / microseconds_per_hour % 24 < 12) return cased(width == 2 ? "am" : "a.m.");
        return cased(width == 2 ? "pm" : "p.m.");
      case TimeField::era:
        if (calendar(element).date.year > 0) return cased(width == 2 ? "ad" : "a.d.");
        return cased(width == 2 ? "bc" : "b.c.");
      case TimeField::exact_match: return "";
      default: return zone(element);
    }
  }

  std::string zone(const TemplateElement& element) const {
    const Integer east = seconds_east(element);
    const char sign = east < 0 ? '-' : '+';
    const Integer hours = std::abs(east) / 3600;
    const Integer minutes = std::abs(east) / 60 % 60;
    switch (element.key->field) {
      case TimeField::zone_hour: return fmt::format("{}{:02}", sign, hours);
      case TimeField::zone_minute: return fmt::format("{:02}", minutes);
      case TimeField::zone_offset:
        return fmt::format("{}{:0{}}", sign, hours, element.is_trimmed ? 1 : 2) +
               (east % 3600 != 0 ? fmt::format(":{:02}", minutes) : "");
      case TimeField::zone_abbreviation: {
        const std::string abbreviation = instant_ ? TimeZone::current().abbreviation_at(*instant_) : "";
        return element.letter_case == LetterCase::lower ? ascii_lower(abbreviation) : abbreviation;
      }
      default: PRECI_UNREACHABLE();
    }
  }

  BrokenDownTime moment_;
  std::optional<Integer> instant_;
  bool is_interval_ = false;
};

std::optional<std::string> show_timestamp(Integer timestamp, Text pattern) {
  return TemplateWriter(BrokenDownTime(timestamp)).write(pattern);
}
std::optional<std::string> show_instant(Integer instant, Text pattern) {
  return TemplateWriter(BrokenDownTime(TimeZone::current().to_local(instant)), instant).write(pattern);
}
std::optional<std::string> show_interval(const Interval& interval, Text pattern) {
  return TemplateWriter(interval).write(pattern);
}
std::optional<std::string> show_time(Integer time, Text pattern) {
  return show_interval({0, 0, time}, pattern);
}

}  // namespace

void add_time_formats(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"to_char", {timestamp, text}, text, lifted<show_timestamp>},
                                 {"to_char", {timestamp_with_zone, text}, text, lifted<show_instant>},
                                 {"to_char", {interval, text}, text, lifted<show_interval>},
                                 {"to_char", {time, text}, text, lifted<show_time>},
                                 {"to_date", {text, text}, date, lifted<date_by_template>},
                                 {"to_timestamp", {text, text}, timestamp_with_zone, lifted<instant_by_template>}});
}

}  // namespace preci::query
