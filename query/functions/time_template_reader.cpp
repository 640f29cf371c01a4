// to_date and to_timestamp: a text is read into fields by a template, and the fields are then made into a time.

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "base/support/error.h"
#include "base/time/datetime_scanner.h"
#include "base/time/time_zone.h"
#include "query/functions/broken_down_time.h"
#include "query/functions/time_template.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;

[[noreturn]] void fail_template_range() {
  throw Error(sqlstate::datetime_out_of_range, "a field of the date or time is out of range");
}

/// What a text has given. As in PostgreSQL, a field that is zero counts as not given.
struct TemplateFields {
  enum class Calendar : std::uint8_t { either, gregorian, iso_weeks };

  Calendar calendar = Calendar::either;
  Integer year = 0;
  bool is_year_of_century = false;
  Integer century = 0;
  Integer is_before_christ = 0;
  Integer month = 0;
  Integer day_of_month = 0;
  Integer day_of_year = 0;
  Integer day_of_week = 0;  ///< Sunday is 1.
  Integer week_of_year = 0;
  Integer week_of_month = 0;
  Integer julian_day = 0;

  Integer hour = 0;
  bool has_12_hours = false;
  Integer is_afternoon = 0;
  Integer minute = 0;
  Integer second = 0;
  Integer second_of_day = 0;
  Integer millisecond = 0;
  Integer microsecond = 0;
  int fraction_digits = 6;

  int zone_sign = 0;  ///< Zero if there is no zone.
  Integer zone_hour = 0;
  Integer zone_minute = 0;

  Integer time() const;
  Integer day() const;
  std::optional<Integer> seconds_east() const;

 private:
  int full_year() const;
};

Integer TemplateFields::time() const {
  Integer hours = hour != 0 ? hour : second_of_day / 3600;
  const Integer minutes = minute != 0 ? minute : second_of_day / 60 % 60;
  const Integer seconds = second != 0 ? second : second_of_day % 60;
  const Integer fraction = 1000 * millisecond + microsecond;
  if (has_12_hours) {
    if (hours < 1 || hours > 12)
      throw Error(sqlstate::invalid_datetime, "{} is no hour of a 12-hour clock", hours).hint("HH24 takes 0 to 23.");
    hours = hours % 12 + 12 * is_afternoon;
  }
  if (std::min({hours, minutes, seconds, fraction}) < 0 || hours > 23 || minutes > 59 || seconds > 59 ||
      fraction >= microseconds_per_second)
    fail_template_range();
  return ((hours * 60 + minutes) * 60 + seconds) * microseconds_per_second + fraction;
}

std::optional<Integer> TemplateFields::seconds_east() const {
  if (zone_sign == 0) return std::nullopt;
  if (zone_hour < 0 || zone_hour > 15 || zone_minute < 0 || zone_minute > 59)
    throw Error(sqlstate::invalid_zone_offset, "the offset from UTC is out of range");
  return zone_sign * (zone_hour * 3600 + zone_minute * 60);
}

/// As astronomers count. With no year at all it is 0, which is 1 BC.
int TemplateFields::full_year() const {
  const Integer sign = is_before_christ != 0 ? -1 : 1;
  const Integer signed_century = sign * century;
  Integer result = 0;
  if (century == 0 || (year != 0 && !is_year_of_century)) {
    result = sign * year < 0 ? sign * year + 1 : sign * year;
  } else if (year == 0) {
    result = 100 * (signed_century > 0 ? signed_century - 1 : signed_century) + 1;
  } else if (year % 100 == 0) {
    result = 100 * signed_century + (signed_century > 0 ? 0 : 1);
  } else {
    result = signed_century > 0 ? 100 * (signed_century - 1) + year % 100 : 100 * (signed_century + 1) - year % 100 + 1;
  }
  return static_cast<int>(std::clamp<Integer>(result, INT32_MIN, INT32_MAX));
}

Integer first_iso_monday(int year) {
  const BrokenDownTime fourth_of_january(days_since_epoch({year, 1, 4}) * microseconds_per_day);
  return fourth_of_january.day - fourth_of_january.days_since_monday();
}

/// Later fields override earlier ones: a Julian day, a week, and then a day and a month.
Integer TemplateFields::day() const {
  const bool is_iso = calendar == Calendar::iso_weeks;
  CalendarDate date{full_year(), 1, 1};
  if (julian_day != 0) date = to_calendar(checked_days(julian_day - julian_day_of_epoch));
  if (is_iso && week_of_year != 0) {
    const Integer weekday = day_of_week > 1 ? day_of_week - 2 : 6 * day_of_week;
    date = to_calendar(checked_days(first_iso_monday(date.year) + 7 * (week_of_year - 1) + weekday));
  }
  if (week_of_month != 0) {
    date.day = static_cast<int>(std::clamp<Integer>(7 * week_of_month - 6, 0, 32));
  } else if (day_of_month != 0) {
    date.day = static_cast<int>(day_of_month);
  }
  if (month != 0) date.month = static_cast<int>(month);
  const Integer count = !is_iso && week_of_year != 0 ? 7 * week_of_year - 6 : day_of_year;
  if (count == 0 || (date.month > 1 && date.day > 1)) return days_since_epoch(date);

  if (date.year == 0 && is_before_christ == 0)
    throw Error(sqlstate::invalid_datetime, "a day of the year needs a year");
  if (is_iso) return first_iso_monday(date.year) + count - 1;
  const CalendarDate counted = to_calendar(checked_days(days_since_epoch({date.year, 1, 1}) + count - 1));
  if (counted.year != date.year) fail_template_range();
  return days_since_epoch(
      {date.year, date.month > 1 ? date.month : counted.month, date.day > 1 ? date.day : counted.day});
}

/// Unless the template has FX, blanks around a field are passed over, and a separator matches any other or none.
class TemplateReader {
 public:
  TemplateReader(Text text, Text pattern) : text_(text), scanner_(text), elements_(time_template(pattern)) {}

  TemplateFields read() {
    for (; position_ < elements_.size() && !scanner_.at_end(); ++position_) {
      const TemplateElement& element = elements_[position_];
      if (element.key != nullptr && element.key->field == TimeField::exact_match) is_exact_ = true;
      if (!is_exact_ && (element.key != nullptr || position_ == 0))
        surplus_ += std::ssize(scanner_.take_while(is_blank));
      if (element.key == nullptr) {
        skip_literal(element);
        continue;
      }
      note_calendar(element.key->field);
      if (element.key->is_number()) {
        read_number(element);
      } else {
        read_word(element);
      }
      if (!is_exact_) surplus_ = std::ssize(scanner_.take_while(is_blank));
    }
    return fields_;
  }

 private:
  const TemplateKey& key() const { return *elements_[position_].key; }

  [[noreturn]] void fail() const {
    throw Error(sqlstate::invalid_datetime, "\"{}\" is no value for {}", abbreviate(scanner_.rest()), key().name);
  }

  void set(Integer& field, Integer value) const {
    if (field != 0 && field != value)
      throw Error(sqlstate::invalid_datetime, "the value for {} conflicts with an earlier one", key().name);
    field = value;
  }

  void skip_character() { scanner_.take(byte_offset(scanner_.rest(), 1)); }

  void skip_literal(const TemplateElement& element) {
    const auto is_separator = [](char c) { return is_blank(c) || is_punctuation(c); };
    const bool is_for_separator = !element.is_quoted && is_separator(element.literal.front());
    const bool has_character = is_for_separator ? is_separator(scanner_.peek()) : surplus_ <= 0;
    if (is_exact_ || has_character) {
      skip_character();
    } else {
      --surplus_;
    }
  }

  void note_calendar(TimeField field) {
    using enum TimeField;
    const bool is_iso = field >= iso_year && field <= iso_day_of_week;
    const bool is_gregorian = field == year || field == year_with_comma || (field >= month && field <= day_of_week) ||
                              field == month_name || field == roman_month;
    if (!is_iso && !is_gregorian) return;
    const auto wanted = is_iso ? TemplateFields::Calendar::iso_weeks : TemplateFields::Calendar::gregorian;
    if (fields_.calendar != TemplateFields::Calendar::either && fields_.calendar != wanted)
      throw Error(sqlstate::invalid_datetime, "a template cannot mix ISO weeks with the fields of an ordinary date");
    fields_.calendar = wanted;
  }

  /// Only a number that another follows at once must have just its usual digits.
  bool has_fixed_width() const {
    const TemplateElement& element = elements_[position_];
    if (element.is_trimmed || element.is_ordinal || position_ + 1 == elements_.size()) return false;
    const TemplateElement& next = elements_[position_ + 1];
    if (next.key == nullptr) return is_digit(next.literal.front());
    return next.key->is_number();
  }

  /// From at most `most` characters, of which it must take all if `fills`.
  Integer take_integer(std::size_t most, bool fills) {
    scanner_.take_while(is_blank);
    const Text field = scanner_.rest().substr(0, most);
    TimeScanner digits(field);
    const int sign = digits.take_sign();
    const std::optional<int> number = digits.take_number();
    const std::size_t used = field.size() - digits.rest().size();
    if (!number || (fills && used < most)) fail();
    if (*number == INT32_MAX) fail_template_range();
    scanner_.take(used);
    return Integer{sign} * *number;
  }

  Integer take_field() { return has_fixed_width() ? take_integer(key().width, true) : take_integer(Text::npos, false); }

  Integer take_year_with_comma() {
    const Integer thousands = take_integer(Text::npos, false);
    if (!scanner_.skip(',')) fail();
    return 1000 * thousands + take_integer(3, false);
  }

  /// With fewer than four digits in the key and in the text, it is the year nearest to 2020 that ends so.
  void set_year(Integer year, std::size_t digits) {
    set(fields_.year, year);
    fields_.is_year_of_century = key().width <= 2;
    if (key().width == 4 || digits >= 4) return;
    if (year < 70 || (year >= 100 && year < 520)) {
      fields_.year += 2000;
    } else {
      fields_.year += year < 100 ? 1900 : 1000;
    }
  }

  /// "5" is half a second.
  void set_fraction(Integer number, std::size_t digits) {
    const bool is_milliseconds = key().name == "MS";
    Integer& field = is_milliseconds ? fields_.millisecond : fields_.microsecond;
    set(field, number);
    for (; digits < (is_milliseconds ? 3U : 6U); ++digits) field *= 10;
    if (key().field == TimeField::rounded_fraction) fields_.fraction_digits = key().width;
  }

  void read_number(const TemplateElement& element) {
    using enum TimeField;
    const TimeField field = key().field;
    const std::size_t before = scanner_.rest().size();
    const Integer number = field == year_with_comma ? take_year_with_comma() : take_field();
    const std::size_t digits = before - scanner_.rest().size();
    if (field == hour_of_12) fields_.has_12_hours = true;
    if (field == zone_minute && fields_.zone_sign == 0) fields_.zone_sign = 1;
    switch (field) {
      case hour_of_24:
      case hour_of_12: set(fields_.hour, number); break;
      case minute: set(fields_.minute, number); break;
      case second: set(fields_.second, number); break;
      case second_of_day: set(fields_.second_of_day, number); break;
      case fraction:
      case rounded_fraction: set_fraction(number, digits); break;
      case year:
      case iso_year: set_year(number, digits); break;
      case year_with_comma: set_year(number, 4); break;
      case century: set(fields_.century, number); break;
      case quarter: break;  // It says too little to choose a day.
      case month: set(fields_.month, number); break;
      case week_of_year:
      case iso_week: set(fields_.week_of_year, number); break;
      case week_of_month: set(fields_.week_of_month, number); break;
      case day_of_year:
      case iso_day_of_year: set(fields_.day_of_year, number); break;
      case day_of_month: set(fields_.day_of_month, number); break;
      case day_of_week: set(fields_.day_of_week, number); break;
      case iso_day_of_week: set(fields_.day_of_week, number >= 7 ? 1 : number + 1); break;
      case julian_day: set(fields_.julian_day, number); break;
      case zone_minute: set(fields_.zone_minute, number); break;
      default: PRECI_UNREACHABLE();
    }
    if (element.is_ordinal && field != zone_minute) {
      skip_character();
      skip_character();
    }
  }

  /// The index of the longest that is next, of the names cut to the key's width.
  Integer take_name(std::span<const Text> names) {
    const std::string next = ascii_lower(scanner_.rest().substr(0, key().width));
    Text longest;
    Integer found = 0;
    for (Integer index = 0; index < std::ssize(names); ++index) {
      const Text name = names[index].substr(0, key().width);
      if (name.size() <= longest.size() || !next.starts_with(name)) continue;
      longest = name;
      found = index;
    }
    if (longest.empty()) fail();
    scanner_.take(longest.size());
    return found;
  }

  Integer take_either(Text first, Text second) {
    const Text names[] = {first, second};
    return take_name(names);
  }

  /// A minus may have been taken for a separator that the template lacks.
  void read_zone_hour() {
    const char next = scanner_.peek();
    const bool has_sign = next == '+' || next == '-' || next == ' ';
    const bool follows_minus = surplus_ > 0 && text_.substr(0, text_.size() - scanner_.rest().size()).ends_with('-');
    fields_.zone_sign = (has_sign ? next == '-' : follows_minus) ? -1 : 1;
    if (has_sign) scanner_.take(1);
    set(fields_.zone_hour, take_field());
  }

  void read_word(const TemplateElement& element) {
    const bool has_points = key().width == 4;
    switch (element.key->field) {
      case TimeField::month_name: set(fields_.month, take_name(month_names) + 1); break;
      case TimeField::roman_month: set(fields_.month, take_name(roman_months) + 1); break;
      case TimeField::day_name: set(fields_.day_of_week, take_name(day_names) + 1); break;
      case TimeField::era:
        set(fields_.is_before_christ, has_points ? take_either("a.d.", "b.c.") : take_either("ad", "bc"));
        break;
      case TimeField::half_of_day:
        set(fields_.is_afternoon, has_points ? take_either("a.m.", "p.m.") : take_either("am", "pm"));
        fields_.has_12_hours = true;
        break;
      case TimeField::zone_hour: read_zone_hour(); break;
      case TimeField::exact_match: break;
      default: throw Error(sqlstate::not_supported, "{} is not supported for reading a time", key().name);
    }
  }

  Text text_;
  TimeScanner scanner_;
  std::span<const TemplateElement> elements_;
  std::size_t position_ = 0;
  bool is_exact_ = false;
  Integer surplus_ = 0;  ///< How many more characters of the text than of the template have gone since the last field.
  TemplateFields fields_;
};

}  // namespace

Integer date_by_template(Text text, Text pattern) {
  const TemplateFields fields = TemplateReader(text, pattern).read();
  // These are checked, though not kept.
  fields.time();
  fields.seconds_east();
  return checked_days(fields.day());
}

Integer instant_by_template(Text text, Text pattern) {
  const TemplateFields fields = TemplateReader(text, pattern).read();
  const Integer time = fields.time();
  const Integer local = checked_days(fields.day()) * microseconds_per_day + time;
  const std::optional<Integer> east = fields.seconds_east();
  const Integer instant = east ? local - *east * microseconds_per_second : TimeZone::current().to_instant(local);
  return round_timestamp(instant, fields.fraction_digits);
}

}  // namespace preci::query
