// Reading intervals: with the names of units, as SQL writes them, and as ISO 8601 does.

#include <algorithm>
#include <bitset>
#include <charconv>
#include <cmath>

#include "base/support/error.h"
#include "base/time/datetime.h"
#include "base/time/datetime_scanner.h"
#include "base/time/interval.h"

namespace preci::inline base {
namespace {

struct IntervalUnit {
  std::string_view name;
  std::string_view other_names;
  Interval size;
};

constexpr IntervalUnit interval_units[] = {
    {"millennium", "mil mils millennia millenniums", {12'000}},
    {"century", "c cent centuries", {1200}},
    {"decade", "dec decs decades", {120}},
    {"year", "y yr yrs years", {12}},
    {"month", "mon mons months", {1}},
    {"week", "w weeks", {0, 7}},
    {"day", "d days", {0, 1}},
    {"hour", "h hr hrs hours", {0, 0, microseconds_per_hour}},
    {"minute", "m min mins minutes", {0, 0, microseconds_per_minute}},
    {"second", "s sec secs seconds", {0, 0, microseconds_per_second}},
    {"millisecond", "ms msec msecs msecond mseconds millisecon milliseconds", {0, 0, 1000}},
    {"microsecond", "us usec usecs usecond useconds microsecon microseconds", {0, 0, 1}},
};

const IntervalUnit* find_interval_unit(std::string_view word) {
  const auto* unit = std::ranges::find(interval_units, word, &IntervalUnit::name);
  if (unit == std::end(interval_units))
    unit = std::ranges::find_if(interval_units,
                                [&](const IntervalUnit& next) { return is_listed(word, next.other_names); });
  return unit != std::end(interval_units) ? unit : nullptr;
}

class IntervalReader {
 public:
  explicit IntervalReader(std::string_view written)
      : written_(written), text_(ascii_lower(trim(written))), scanner_(text_) {}

  Interval read() {
    if (scanner_.skip('p')) {
      read_iso();
      return sum(1);
    }
    for (skip_filler(); !scanner_.at_end() && !is_letter(scanner_.peek()); skip_filler()) read_part();
    const std::string_view last_word = scanner_.take_while(is_letter);
    skip_filler();
    if (seen_.none() || !scanner_.at_end() || (!last_word.empty() && last_word != "ago")) fail();
    return sum(last_word.empty() ? 1 : -1);
  }

 private:
  /// Both parts have the number's sign.
  struct UnitCount {
    Int128 whole = 0;
    double fraction = 0;
  };

  [[noreturn]] void fail() const {
    throw Error(sqlstate::invalid_datetime, "invalid input syntax for type interval: \"{}\"", abbreviate(written_))
        .hint("Write it as '1 year 2 months 3 days 04:05:06'.");
  }

  [[noreturn]] void fail_range() const {
    throw Error(sqlstate::interval_overflow, "a field of the interval \"{}\" is out of range", abbreviate(written_));
  }

  const IntervalUnit& unit(std::string_view word) const {
    const IntervalUnit* found = find_interval_unit(word);
    if (found == nullptr) fail();
    return *found;
  }

  /// A fraction of a year is rounded to months. That of a shorter unit goes down to days and to microseconds.
  void add(UnitCount count, const IntervalUnit& unit) {
    const Interval& size = unit.size;
    if (size.months > 1) {
      years_ += count.whole * (size.months / 12);
      months_ += std::llrint(count.fraction * (size.months / 12.0) * 12);
      return;
    }
    months_ += count.whole * size.months;
    const double days = count.fraction * (size.months * 30 + size.days);
    days_ += count.whole * size.days + static_cast<int>(days);
    const double time =
        (days - std::trunc(days)) * microseconds_per_day + count.fraction * static_cast<double>(size.microseconds);
    const double nearest = std::abs(time - std::trunc(time)) > 0.5 ? std::round(time) : std::trunc(time);
    microseconds_ += count.whole * size.microseconds + static_cast<std::int64_t>(nearest);
  }

  Interval sum(int sign) const {
    const auto fits = [&](Int128 part, std::int64_t most) {
      return std::max(part, sign * part) <= most && part >= -Int128{most} - 1;
    };
    if (!fits(years_, INT32_MAX) || !fits(months_, INT32_MAX) || !fits(days_, INT32_MAX) ||
        !fits(microseconds_, INT64_MAX))
      fail_range();
    return Interval::checked(sign * (12 * years_ + months_), sign * days_, sign * microseconds_);
  }

  // Numbers with units, "1-2" and "04:05:06".

  void skip_filler() {
    scanner_.take_while([](char c) { return is_blank(c) || (is_punctuation(c) && c != '+' && c != '-' && c != '.'); });
  }

  /// Each unit may be given once.
  void claim(const IntervalUnit& unit) {
    if (seen_.test(&unit - interval_units)) fail();
    seen_.set(&unit - interval_units);
  }

  void claim_fractions_of_second() {
    claim(unit("millisecond"));
    claim(unit("microsecond"));
  }

  int next_number() {
    const std::optional<int> number = scanner_.take_number();
    if (!number) fail();
    return *number;
  }

  void read_part() {
    const int sign = scanner_.take_sign();
    scanner_.take_while(is_blank);
    const std::string_view digits = scanner_.take_while(is_digit);
    const std::string_view rest = scanner_.rest();
    if (digits.empty() && !(rest.size() > 1 && rest[0] == '.' && is_digit(rest[1]))) fail();
    std::uint64_t whole = 0;
    if (std::from_chars(digits.begin(), digits.end(), whole).ec == std::errc::result_out_of_range) fail_range();
    if (scanner_.skip(':')) {
      read_clock(sign, whole);
    } else if (scanner_.skip('-')) {
      const int months = next_number();
      if (months > 11) fail_range();
      claim(unit("month"));
      months_ += sign * (Int128{whole} * 12 + months);
    } else {
      read_quantity({sign * Int128{whole}, sign * scanner_.take_fraction()});
      return;
    }
    if (scanner_.peek() == '.' || scanner_.peek() == ':') fail();
  }

  /// Two numbers are hours and minutes; or, if a fraction follows, minutes and seconds.
  void read_clock(int sign, Int128 first) {
    Int128 hours = first;
    Int128 minutes = next_number();
    Int128 seconds = 0;
    if (scanner_.skip(':')) {
      seconds = next_number();
    } else if (scanner_.peek() == '.') {
      seconds = minutes;
      minutes = hours;
      hours = 0;
    }
    if (minutes > 59 || seconds > 60) fail_range();
    has_clock_ = true;
    for (const std::string_view name : {"hour", "minute", "second"}) claim(unit(name));
    claim_fractions_of_second();
    microseconds_ +=
        sign * (((hours * 60 + minutes) * 60 + seconds) * microseconds_per_second + scanner_.take_microseconds());
  }

  void read_quantity(UnitCount count) {
    if (scanner_.peek() == '.') fail();
    skip_filler();
    const bool has_unit = is_letter(scanner_.peek()) && scanner_.rest() != "ago";
    const IntervalUnit& counted = unit(has_unit ? scanner_.take_while(is_letter) : implied_unit());
    claim(counted);
    if (counted.name == "second" && count.fraction != 0) claim_fractions_of_second();
    const Int128 time_before = microseconds_;
    add(count, counted);
    // PostgreSQL loses the hours of a fraction that follows a clock, as in "01:00 1.5 days".
    if (has_clock_ && microseconds_ != time_before) fail();
  }

  /// A bare number is seconds at the end, and days before hours.
  std::string_view implied_unit() const {
    if (scanner_.at_end() || scanner_.rest() == "ago") return "second";
    TimeScanner ahead = scanner_;
    ahead.take_sign();
    ahead.take_while(is_blank);
    ahead.take_while(is_digit);
    if (ahead.peek() == ':') return "day";
    ahead.take_fraction();
    ahead.take_while(is_blank);
    if (unit(ahead.take_while(is_letter)).name != "hour") fail();
    return "day";
  }

  // ISO 8601: P1Y2M3DT4H5M6S, P0001-02-03T04:05:06 or P00010203T040506.

  /// The date or the time.
  struct IsoHalf {
    std::string_view letters;
    std::string_view units[4];  ///< For those letters.
    char separator;
    std::size_t compact_digits;
  };

  void read_iso() {
    if (scanner_.at_end()) fail();
    read_iso_half({"ymdw", {"year", "month", "day", "week"}, '-', 8});
    if (scanner_.skip('t')) read_iso_half({"hms", {"hour", "minute", "second"}, ':', 6});
    if (!scanner_.at_end()) fail();
  }

  bool at_end_of_half() const { return scanner_.at_end() || scanner_.peek() == 't'; }

  UnitCount iso_number() {
    scanner_.skip('+');
    const std::string_view rest = scanner_.rest();
    double number = 0;
    const auto [end, fault] = std::from_chars(rest.begin(), rest.end(), number);
    if (fault != std::errc() || is_letter(rest.front())) fail();
    if (!(std::abs(number) <= 1e15)) fail_range();
    scanner_.take(end - rest.begin());
    return {static_cast<std::int64_t>(number), number - std::trunc(number)};
  }

  void read_iso_half(const IsoHalf& half) {
    for (bool is_first = true; !at_end_of_half(); is_first = false) {
      TimeScanner ahead = scanner_;
      ahead.take_sign();
      const std::size_t digits = ahead.take_while(is_digit).size();
      const UnitCount count = iso_number();
      if (const std::size_t letter = half.letters.find(scanner_.peek()); letter != std::string_view::npos) {
        scanner_.take(1);
        add(count, unit(half.units[letter]));
        continue;
      }
      if (!is_first) fail();
      if (digits == half.compact_digits && at_end_of_half()) {
        add_iso_compact(count, half);
      } else {
        read_iso_separated(count, half);
      }
      return;
    }
  }

  void add_iso_compact(UnitCount count, const IsoHalf& half) {
    if (count.fraction != 0) fail();
    add({count.whole / 10'000}, unit(half.units[0]));
    add({count.whole / 100 % 100}, unit(half.units[1]));
    add({count.whole % 100}, unit(half.units[2]));
  }

  void read_iso_separated(UnitCount first, const IsoHalf& half) {
    add(first, unit(half.units[0]));
    for (std::size_t i = 1; i < 3 && scanner_.skip(half.separator); ++i) add(iso_number(), unit(half.units[i]));
  }

  std::string_view written_;
  std::string text_;
  TimeScanner scanner_;
  std::bitset<std::size(interval_units)> seen_;
  bool has_clock_ = false;
  Int128 years_ = 0;
  Int128 months_ = 0;
  Int128 days_ = 0;
  Int128 microseconds_ = 0;
};

}  // namespace

Interval Interval::parse(std::string_view text) {
  return IntervalReader(text).read();
}

std::string time_unit(std::string_view word) {
  std::string lower = ascii_lower(word);
  if (lower == "qtr") return "quarter";
  if (lower == "mm") return "minute";
  if (lower == "j" || lower == "jd") return "julian";
  const IntervalUnit* unit = find_interval_unit(lower);
  return unit != nullptr ? std::string(unit->name) : lower;
}

}  // namespace preci::inline base
