// Reading dates and times. The parts of a text are taken from left to right, and each fills fields that are still
// empty; which ones depends on its shape and on the fields that are full. No field may be given twice.

#include <algorithm>
#include <utility>

#include "base/support/error.h"
#include "base/time/datetime.h"
#include "base/time/datetime_scanner.h"
#include "base/time/datetime_tokens.h"
#include "base/time/time_zone.h"
#include "base/time/time_zone_abbreviations.h"

namespace preci::inline base {
namespace {

class DateTimeReader {
 public:
  DateTimeReader(std::string_view written, std::string_view type_name)
      : written_(written), type_name_(type_name), text_(ascii_lower(trim(written))) {}

  /// Reads a text that must have a date.
  void read_timestamp() {
    read(split());
    finish_date();
  }

  /// Reads a text that must have a time of day. Where no date leads, a number is a time.
  void read_time() {
    const TimeTokens tokens = split();
    wants_date_ = begins_with_date(tokens);
    read(tokens);
    if (wants_date_) finish_date();
    if (!clock_) fail();
    if (!wants_date_ && zone_kind_ == ZoneKind::name && !zone_->is_fixed()) fail();
  }

  std::int64_t day() const { return days_; }

  std::int64_t time_of_day() const {
    Clock clock = clock_.value_or(Clock{});
    if (half_day_start_) {
      if (clock.hour > 12) fail_range();
      clock.hour = clock.hour % 12 + *half_day_start_;
    }
    if (clock.hour > 24 || clock.minute > 59 || clock.second > 60) fail_range();
    const std::int64_t time = clock.hour * microseconds_per_hour + clock.minute * microseconds_per_minute +
                              clock.second * microseconds_per_second + clock.microsecond;
    if (time > microseconds_per_day) fail_range();
    return time;
  }

  std::int64_t local() const { return days_ * microseconds_per_day + time_of_day(); }

  std::int64_t instant() const {
    if (seconds_east_) return checked_timestamp(local() - (*seconds_east_ + summer_seconds_) * microseconds_per_second);
    return (zone_ ? *zone_ : TimeZone::current()).to_instant(local());
  }

 private:
  using Kind = TimeToken::Kind;

  struct Clock {
    int hour = 0;
    int minute = 0;
    int second = 0;
    std::int64_t microsecond = 0;
  };
  enum class ZoneKind : std::uint8_t { none, standard_offset, abbreviation, name };
  enum class Era : std::uint8_t { before_christ, anno_domini };

  [[noreturn]] void fail() const {
    throw Error(sqlstate::invalid_datetime, "invalid input syntax for type {}: \"{}\"", type_name_,
                abbreviate(written_))
        .hint("Write it as 2024-12-31 or 2024-12-31 23:59:59.");
  }

  [[noreturn]] void fail_range() const {
    throw Error(sqlstate::datetime_out_of_range, "a field of the date or time \"{}\" is out of range",
                abbreviate(written_));
  }

  template <class Field>
  void fill(std::optional<Field>& field, Field value) const {
    if (field) fail();
    field = value;
  }

  int number(std::string_view digits) const {
    TimeScanner scanner(digits);
    const std::optional<int> result = scanner.take_number();
    if (!result || !scanner.at_end()) fail();
    return *result;
  }

  bool has_any_date() const { return year_ || month_ || day_; }
  bool lacks_date() const { return wants_date_ && !(year_ && month_ && day_); }

  TimeTokens split() const {
    const std::optional<TimeTokens> tokens = split_time(text_);
    if (!tokens || tokens->empty()) fail();
    return *tokens;
  }

  static bool begins_with_date(const TimeTokens& tokens) {
    const auto is_month = [](const TimeToken& token) { return token.kind == Kind::word && month_named(token.text); };
    if (std::ranges::any_of(tokens, is_month)) return true;
    if (tokens.size() < 2) return false;
    const bool precedes_clock = tokens[1].kind == Kind::clock || tokens[1].text == "t";
    if (tokens[0].kind == Kind::compound) return precedes_clock || tokens.back().kind == Kind::compound;
    return tokens[0].kind == Kind::number && precedes_clock;
  }

  void read(const TimeTokens& tokens) {
    for (const auto *token = tokens.data(), *end = token + tokens.size(); token != end; ++token) {
      const bool has_next = token + 1 != end;
      if (token->kind != Kind::word) {
        read_figures(*token);
      } else if (token->text == "t" && has_next) {
        read_marked_time(*++token);
      } else if (is_listed(token->text, "j jd julian") && has_next) {
        read_julian_day((++token)->text);
      } else {
        read_word(token->text);
      }
    }
    if (summer_seconds_ != 0 && zone_kind_ != ZoneKind::standard_offset) fail();
  }

  void read_figures(const TimeToken& token) {
    if (token.kind == Kind::clock) {
      read_clock(token.text);
    } else if (token.kind == Kind::offset) {
      read_offset(token.text);
    } else if (token.kind == Kind::number) {
      read_number(token.text);
    } else if (wants_date_ && !(month_ && day_)) {
      read_date(token.text);
    } else if (is_digit(token.text.front())) {
      read_compact_time(token.text);
    } else if (!read_zone_name(token.text)) {
      throw Error(sqlstate::invalid_parameter, "there is no time zone \"{}\"", abbreviate(token.text));
    }
  }

  void read_number(std::string_view text) {
    const bool has_point = text.find('.') != text.npos;
    if (has_point && lacks_date() && !has_any_date()) {
      read_date(text);
    } else if (has_point || !lacks_date()) {
      read_compact_time(text);
    } else if (text.size() >= 6) {
      set_year(text.substr(0, text.size() - 4));
      fill(month_, number(text.substr(text.size() - 4, 2)));
      fill(day_, number(text.substr(text.size() - 2)));
    } else {
      read_date_number(text);
    }
  }

  // Dates.

  /// A whole date in one token. The name of a month counts first, wherever it stands.
  void read_date(std::string_view text) {
    if (clock_ || has_weekday_ || era_ || half_day_start_) fail();
    for (TimeScanner scanner(text); !scanner.at_end();) {
      scanner.take_while([](char c) { return !is_letter(c); });
      if (scanner.at_end()) break;
      const std::optional<int> month = month_named(scanner.take_while(is_letter));
      if (!month || is_digit(scanner.peek())) fail();
      fill(month_, *month);
      has_month_name_ = true;
    }
    for (TimeScanner scanner(text); !scanner.at_end();) {
      scanner.take_while([](char c) { return !is_digit(c); });
      if (scanner.at_end()) break;
      read_date_number(scanner.take_while(is_digit));
      if (is_letter(scanner.peek())) fail();
    }
    if (lacks_date()) fail();
  }

  /// A number of three digits or more is a year, or after a year the day of that year.
  void read_date_number(std::string_view digits) {
    const int value = number(digits);
    const bool is_long = digits.size() >= 3;
    if (year_ && !month_ && !day_ && digits.size() == 3 && value >= 1 && value <= 366) {
      month_ = day_ = 1;
      later_days_ = value - 1;
    } else if ((month_ && day_) || (is_long && !year_ && (!month_ || has_month_name_))) {
      set_year(digits);
    } else if (!month_) {
      month_ = value;
      starts_with_month_number_ = !year_;
    } else {
      day_ = value;
    }
  }

  /// A number that was taken for the month turns out to be the day.
  void read_month_name(int month) {
    if (month_ && !has_month_name_ && !day_) day_ = std::exchange(month_, std::nullopt);
    fill(month_, month);
    has_month_name_ = true;
  }

  void set_year(std::string_view digits) {
    fill(year_, number(digits));
    has_short_year_ = digits.size() <= 2;
  }

  void set_day(std::int64_t days) {
    if (!wants_date_) fail();
    const CalendarDate date = to_calendar(checked_days(days));
    fill(year_, date.year);
    fill(month_, date.month);
    fill(day_, date.day);
    has_exact_year_ = true;
  }

  /// Its fraction is a time of day.
  void read_julian_day(std::string_view text) {
    TimeScanner scanner(text);
    const std::optional<int> day = scanner.take_number();
    if (!day) fail();
    set_day(*day - julian_day_of_epoch);
    if (scanner.peek() == '.') {
      fill(clock_, clock_at(static_cast<std::int64_t>(scanner.take_fraction() * microseconds_per_day)));
    } else if (scanner.peek() == '-') {
      fill(clock_, Clock{});
      read_offset(scanner.take(text.size()));
    }
    if (!scanner.at_end()) fail();
  }

  int full_year() const {
    if (has_exact_year_) {
      if (era_) fail();
      return *year_;
    }
    if (has_short_year_ && era_ != Era::before_christ) return *year_ + (*year_ < 70 ? 2000 : 1900);
    if (*year_ == 0) fail_range();
    return era_ == Era::before_christ ? 1 - *year_ : *year_;
  }

  void finish_date() {
    if (lacks_date()) fail();
    CalendarDate date{full_year(), *month_, *day_};
    if (starts_with_month_number_ && !has_month_name_) {
      if (date.month > 12 && !has_short_year_) {
        std::swap(date.month, date.day);
      } else if (date.month != date.day && std::min(date.month, date.day) >= 1 &&
                 std::max(date.month, date.day) <= 12) {
        throw Error(sqlstate::invalid_datetime, "the date \"{}\" is ambiguous: either number could be the month",
                    abbreviate(written_))
            .hint("Write the year first, as in 2024-12-31.");
      }
    }
    days_ = days_since_epoch(date) + later_days_;
  }

  // Times of day.

  static Clock clock_at(std::int64_t time) {
    return {.hour = static_cast<int>(time / microseconds_per_hour), .microsecond = time % microseconds_per_hour};
  }

  /// Two numbers are hours and minutes; or, if a fraction follows, minutes and seconds.
  void read_clock(std::string_view text) {
    TimeScanner scanner(text);
    Clock clock;
    clock.hour = number(scanner.take_while(is_digit));
    scanner.skip(':');
    clock.minute = number(scanner.take_while(is_digit));
    if (scanner.skip(':')) {
      clock.second = number(scanner.take_while(is_digit));
    } else if (scanner.peek() == '.') {
      clock = {.minute = clock.hour, .second = clock.minute};
    }
    clock.microsecond = scanner.take_microseconds();
    if (!scanner.at_end()) fail();
    fill(clock_, clock);
  }

  /// 0405 or 040506, perhaps with a fraction of a second or a negative offset.
  void read_compact_time(std::string_view text) {
    TimeScanner scanner(text);
    const std::string_view digits = scanner.take_while(is_digit);
    if (digits.size() != 4 && digits.size() != 6) fail();
    fill(clock_, Clock{.hour = number(digits.substr(0, 2)),
                       .minute = number(digits.substr(2, 2)),
                       .second = digits.size() == 6 ? number(digits.substr(4)) : 0,
                       .microsecond = scanner.take_microseconds()});
    if (!scanner.at_end()) read_offset(scanner.rest());
  }

  /// What follows the T of ISO 8601.
  void read_marked_time(const TimeToken& token) {
    if (lacks_date()) fail();
    if (token.kind == Kind::clock) {
      read_clock(token.text);
    } else {
      read_compact_time(token.text);
    }
  }

  // Zones.

  void set_zone_kind(ZoneKind kind) {
    if (std::exchange(zone_kind_, kind) != ZoneKind::none) fail();
  }

  void set_offset(std::int64_t seconds_east) {
    set_zone_kind(ZoneKind::standard_offset);
    seconds_east_ = seconds_east;
  }

  void read_offset(std::string_view text) {
    const std::optional<std::int64_t> seconds_east = parse_offset(text);
    if (!seconds_east) fail();
    set_offset(*seconds_east);
  }

  bool read_zone_abbreviation(std::string_view word) {
    const ZoneAbbreviation* abbreviation = find_zone_abbreviation(word);
    if (abbreviation == nullptr) return false;
    if (abbreviation->is_standard_time) {
      set_offset(abbreviation->meaning.seconds_east_at(0));
    } else {
      set_zone_kind(ZoneKind::abbreviation);
      zone_ = abbreviation->meaning;
    }
    return true;
  }

  bool read_zone_name(std::string_view name) {
    zone_ = TimeZone::find(name);
    if (zone_) set_zone_kind(ZoneKind::name);
    return zone_.has_value();
  }

  // Words.

  void read_word(std::string_view word) {
    if (word == "am" || word == "pm") {
      fill(half_day_start_, word == "am" ? 0 : 12);
    } else if (word == "ad" || word == "bc") {
      fill(era_, word == "ad" ? Era::anno_domini : Era::before_christ);
    } else if (word == "dst") {
      if (std::exchange(summer_seconds_, 3600) != 0) fail();
    } else if (const std::optional<int> month = month_named(word)) {
      read_month_name(*month);
    } else if (is_day_name(word)) {
      if (std::exchange(has_weekday_, true) || !wants_date_) fail();
    } else if (word != "at" && word != "on") {
      if (!read_named_time(word) && !read_zone_abbreviation(word) && !read_zone_name(word)) fail();
    }
  }

  bool read_named_time(std::string_view word) {
    if (word.ends_with("infinity") && wants_date_)
      throw Error(sqlstate::not_supported, "\"{}\" is not supported: years run from 4714 BC to 9999",
                  abbreviate(written_));
    if (word == "now") {
      const std::int64_t now = transaction_start();
      set_moment(now, TimeZone::current().seconds_east_at(now));
    } else if (word == "epoch" && wants_date_) {
      set_moment(0, 0);
    } else if (word == "allballs") {
      fill(clock_, Clock{});
      set_offset(0);
    } else if (word == "today" || word == "tomorrow" || word == "yesterday") {
      const std::int64_t today = day_of(TimeZone::current().to_local(transaction_start()));
      set_day(today + (word == "tomorrow" ? 1 : 0) - (word == "yesterday" ? 1 : 0));
    } else {
      return false;
    }
    return true;
  }

  void set_moment(std::int64_t instant, std::int64_t seconds_east) {
    const std::int64_t local = instant + seconds_east * microseconds_per_second;
    if (wants_date_) set_day(day_of(local));
    fill(clock_, clock_at(local - day_of(local) * microseconds_per_day));
    set_offset(seconds_east);
  }

  std::string_view written_;
  std::string_view type_name_;
  std::string text_;
  bool wants_date_ = true;

  std::optional<int> year_;
  std::optional<int> month_;
  std::optional<int> day_;
  std::optional<Era> era_;
  int later_days_ = 0;  ///< A day of the year is held as so many days after 1 January.
  bool has_short_year_ = false;
  bool has_exact_year_ = false;  ///< It was worked out, and not written.
  bool has_month_name_ = false;
  bool starts_with_month_number_ = false;
  bool has_weekday_ = false;
  std::int64_t days_ = 0;  ///< The date that all these make.

  std::optional<Clock> clock_;
  std::optional<int> half_day_start_;  ///< The hour at which AM or PM begins.

  ZoneKind zone_kind_ = ZoneKind::none;
  std::optional<std::int64_t> seconds_east_;
  std::int64_t summer_seconds_ = 0;  ///< What the word DST adds to that.
  std::optional<TimeZone> zone_;
};

}  // namespace

std::int64_t parse_date(std::string_view text) {
  DateTimeReader reader(text, "date");
  reader.read_timestamp();
  reader.time_of_day();  // It is checked, though not kept.
  return checked_days(reader.day());
}

std::int64_t parse_timestamp(std::string_view text, std::string_view type_name) {
  DateTimeReader reader(text, type_name);
  reader.read_timestamp();
  return checked_timestamp(reader.local());
}

std::int64_t parse_instant(std::string_view text) {
  DateTimeReader reader(text, "timestamp with time zone");
  reader.read_timestamp();
  return reader.instant();
}

std::int64_t parse_time(std::string_view text) {
  DateTimeReader reader(text, "time");
  reader.read_time();
  return reader.time_of_day();
}

}  // namespace preci::inline base
