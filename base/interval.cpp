#include "base/interval.h"

#include <algorithm>
#include <cmath>

#include "base/datetime.h"
#include "base/decimal.h"
#include "base/error.h"
#include "base/text.h"

namespace preci::inline base {
namespace {

constexpr int days_per_month = 30;

struct Unit {
  std::string_view name;
  std::string_view spellings;  ///< Each between spaces.
  Interval size;
};

constexpr Unit units[] = {
    {"millennium", " mil mils millennia millenniums ", {12'000}},
    {"century", " c cent centuries ", {1200}},
    {"decade", " dec decs decades ", {120}},
    {"year", " y yr yrs years ", {12}},
    {"month", " mon mons months ", {1}},
    {"week", " w weeks ", {0, 7}},
    {"day", " d days ", {0, 1}},
    {"hour", " h hr hrs hours ", {0, 0, microseconds_per_hour}},
    {"minute", " m min mins minutes ", {0, 0, microseconds_per_minute}},
    {"second", " s sec secs seconds ", {0, 0, microseconds_per_second}},
    {"millisecond", " ms msec msecs milliseconds ", {0, 0, 1000}},
    {"microsecond", " us usec usecs microseconds ", {0, 0, 1}},
};

[[noreturn]] void fail_interval_range() {
  throw Error(sqlstate::datetime_out_of_range, "interval out of range");
}

Int128 nearest(double number) {
  if (!(std::abs(number) < 1e30)) fail_interval_range();
  return static_cast<Int128>(std::nearbyint(number));
}

class IntervalReader {
 public:
  explicit IntervalReader(std::string_view written)
      : written_(written), text_(ascii_lower(trim(written))), rest_(text_) {}

  Interval read() {
    if (skip('p')) return read_iso();
    skip('@');
    for (skip_blanks(); !rest_.empty() && rest_ != "ago"; skip_blanks()) read_part();
    if (seen_.empty()) fail();
    return rest_.empty() ? sum_ : -sum_;
  }

 private:
  [[noreturn]] void fail() const {
    throw Error(sqlstate::invalid_datetime, "invalid input syntax for type interval: \"{}\"", abbreviate(written_))
        .hint("Write it as '1 year 2 months 3 days 04:05:06'.");
  }

  bool skip(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  std::string_view take_while(bool (*wanted)(char)) {
    const std::string_view taken = rest_.substr(0, std::ranges::find_if_not(rest_, wanted) - rest_.begin());
    rest_.remove_prefix(taken.size());
    return taken;
  }
  void skip_blanks() {
    take_while([](char c) { return is_blank(c) || c == ','; });
  }
  bool sign() {
    const bool is_negative = !skip('+') && skip('-');
    skip_blanks();
    return is_negative;
  }
  Decimal number(bool is_negative) {
    const auto digits = Decimal::parse(take_while([](char c) { return is_digit(c) || c == '.'; }));
    if (!digits) fail();
    return is_negative ? -*digits : *digits;
  }

  void add(const Decimal& count, std::string_view unit_word) {
    const Unit* unit = std::ranges::find(units, time_unit(unit_word), &Unit::name);
    if (unit == std::end(units) || seen_.find(static_cast<char>(unit - units)) != seen_.npos) fail();
    seen_ += static_cast<char>(unit - units);
    const Int128 whole = count.truncated(0).units();
    if (whole != static_cast<std::int64_t>(whole)) fail_interval_range();
    const double fraction = (count - count.truncated(0)).to_double();
    const Interval& size = unit->size;
    // Only of a month itself does a fraction become days.
    const Interval part =
        size.months > 1 ? Interval::checked(nearest(fraction * size.months), 0, 0) : size.scaled(fraction);
    sum_ = sum_ + Interval::checked(whole * size.months, whole * size.days, whole * size.microseconds) + part;
  }

  void add_bounded(const Decimal& count, std::string_view unit, int limit) {
    if (count >= Decimal(limit) || count <= Decimal(-limit))
      throw Error(sqlstate::interval_overflow, "a field of the interval \"{}\" is out of range", abbreviate(written_));
    add(count, unit);
  }

  void read_part() {
    const bool is_negative = sign();
    const Decimal first = number(is_negative);
    if (skip(':')) {
      const Decimal second = number(is_negative);
      add(first, second.scale() > 0 ? "minute" : "hour");
      add_bounded(second, second.scale() > 0 ? "second" : "minute", 60);
      if (skip(':')) add_bounded(number(is_negative), "second", 61);
    } else if (skip('-')) {
      add(first, "year");
      add_bounded(number(is_negative), "month", 12);
    } else {
      skip_blanks();
      const std::string_view word = rest_ == "ago" ? "" : take_while(is_letter);
      add(first, !word.empty() ? word : rest_.find(':') != rest_.npos ? "day" : "second");
    }
  }

  Interval read_iso() {
    for (bool is_time = false; !rest_.empty();) {
      is_time = skip('t') || is_time;
      const Decimal count = number(sign());
      const std::string_view letter = rest_.substr(0, 1);
      if (letter.empty() || std::string_view(is_time ? "hms" : "ymwd").find(letter) == letter.npos) fail();
      rest_.remove_prefix(1);
      add(count, letter == "m" && !is_time ? "month" : letter);
    }
    if (seen_.empty()) fail();
    return sum_;
  }

  std::string_view written_;
  std::string text_;
  std::string_view rest_;
  std::string seen_;  ///< The number of each unit that has been given.
  Interval sum_;
};

}  // namespace

std::string time_unit(std::string_view word) {
  std::string lower = ascii_lower(word);
  const Unit* unit = std::ranges::find_if(
      units, [wanted = ' ' + lower + ' '](const Unit& known) { return known.spellings.find(wanted) != wanted.npos; });
  return unit != std::end(units) ? std::string(unit->name) : lower;
}

Interval Interval::checked(Int128 months, Int128 days, Int128 microseconds) {
  const Interval result{static_cast<std::int32_t>(months), static_cast<std::int32_t>(days),
                        static_cast<std::int64_t>(microseconds)};
  if (result.months != months || result.days != days || result.microseconds != microseconds) fail_interval_range();
  return result;
}

Interval Interval::parse(std::string_view text) {
  return IntervalReader(text).read();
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
