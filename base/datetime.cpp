#include "base/datetime.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <optional>
#include <vector>

#include "base/error.h"
#include "base/text.h"

namespace preci::inline base {
namespace {

constexpr std::string_view month_names[] = {"january", "february", "march",     "april",   "may",      "june",
                                            "july",    "august",   "september", "october", "november", "december"};

/// Reads one spelling of a timestamp, in lower case, from left to right.
class TimestampReader {
 public:
  TimestampReader(std::string_view written, std::string_view type_name)
      : written_(written), type_name_(type_name), text_(ascii_lower(trim(written))), rest_(text_) {}

  std::int64_t read() {
    const std::int64_t midnight = to_days(date()) * microseconds_per_day;
    if (rest_.empty()) return midnight;
    if (!skip("t") && take_while([](char c) { return c == ' ' || c == ','; }).empty()) fail();
    const std::int64_t timestamp = midnight + time_of_day();
    checked_days(day_of(timestamp));
    return timestamp;
  }

 private:
  [[noreturn]] void fail() const {
    throw Error(sqlstate::invalid_datetime, "invalid input syntax for type {}: \"{}\"", type_name_,
                abbreviate(written_))
        .hint("Write it as 2024-12-31 or 2024-12-31 23:59:59.");
  }

  bool skip(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  std::string_view take_while(bool (*wanted)(char)) {
    const std::string_view taken = rest_.substr(0, std::ranges::find_if_not(rest_, wanted) - rest_.begin());
    rest_.remove_prefix(taken.size());
    return taken;
  }

  int number(std::string_view digits) const {
    int result = 0;
    const auto [end, fault] = std::from_chars(digits.begin(), digits.end(), result);
    if (fault != std::errc() || end != digits.end()) fail();
    return result;
  }

  int month(std::string_view part) const {
    if (is_digit(part[0])) return number(part);
    const auto* found = std::ranges::find_if(month_names, [&](auto name) { return name.starts_with(part); });
    if (part.size() < 3 || found == std::end(month_names)) fail();
    return static_cast<int>(found - month_names) + 1;
  }

  std::string_view date_part() {
    take_while([](char c) { return std::string_view("-/., ").find(c) != std::string_view::npos; });
    const std::string_view part = take_while(!rest_.empty() && is_digit(rest_[0]) ? is_digit : is_letter);
    if (part.empty()) fail();
    return part;
  }

  CalendarDate date() {
    if (rest_.starts_with('-')) fail();
    const std::string_view first = date_part();
    if (first.size() == 8 && is_digit(first[0])) {
      return {number(first.substr(0, 4)), number(first.substr(4, 2)), number(first.substr(6))};
    }
    const std::string_view second = date_part();
    const std::string_view third = date_part();
    if (first.size() >= 4 && is_digit(first[0])) return {number(first), month(second), number(third)};
    if (third.size() != 4) fail();
    if (is_letter(first[0])) return {number(third), month(first), number(second)};
    if (is_letter(second[0]) || number(first) > 12) return {number(third), month(second), number(first)};
    if (number(second) <= 12 && number(first) != number(second)) {
      throw Error(sqlstate::invalid_datetime, "the date \"{}\" is ambiguous: either number could be the month",
                  written_)
          .hint("Write the year first, as in 2024-12-31.");
    }
    return {number(third), number(first), number(second)};
  }

  std::int64_t time_of_day() {
    int hours = number(take_while(is_digit));
    if (!skip(":")) fail();
    const int minutes = number(take_while(is_digit));
    const int seconds = skip(":") ? number(take_while(is_digit)) : 0;
    std::string fraction(skip(".") ? take_while(is_digit) : "");
    fraction.resize(7, '0');
    take_while(is_blank);
    if (const bool afternoon = skip("pm"); afternoon || skip("am")) {
      if (hours > 12) fail();
      hours = hours % 12 + (afternoon ? 12 : 0);
    }
    // A timestamp has no zone, so one that is written is passed over, as PostgreSQL does.
    if (!skip("z") && (skip("+") || skip("-"))) take_while([](char c) { return is_digit(c) || c == ':'; });
    if (!rest_.empty()) fail();
    const std::int64_t time = ((hours * 60LL + minutes) * 60 + seconds) * 1'000'000 + (number(fraction) + 5) / 10;
    if (hours > 24 || minutes > 59 || seconds > 60 || time > microseconds_per_day) {
      throw Error(sqlstate::datetime_out_of_range, "time of day out of range: \"{}\"", abbreviate(written_));
    }
    return time;
  }

  std::string_view written_;
  std::string_view type_name_;
  std::string text_;
  std::string_view rest_;
};

}  // namespace

std::int64_t to_days(CalendarDate date) {
  const std::chrono::year_month_day day{std::chrono::year(date.year), std::chrono::month(date.month),
                                        std::chrono::day(date.day)};
  if (date.year < 1 || date.year > 9999 || date.month > 12 || date.day > 31 || !day.ok()) {
    throw Error(sqlstate::datetime_out_of_range, "there is no date {:04}-{:02}-{:02}", date.year, date.month, date.day);
  }
  return std::chrono::sys_days(day).time_since_epoch().count();
}

std::int64_t checked_days(std::int64_t days) {
  static const std::int64_t first = to_days({1, 1, 1});
  static const std::int64_t last = to_days({9999, 12, 31});
  if (days < first || days > last) throw Error(sqlstate::datetime_out_of_range, "date out of range (years 1 to 9999)");
  return days;
}

CalendarDate to_calendar(std::int64_t days) {
  const std::chrono::year_month_day day{std::chrono::sys_days(std::chrono::days(days))};
  return {static_cast<int>(day.year()), static_cast<int>(static_cast<unsigned>(day.month())),
          static_cast<int>(static_cast<unsigned>(day.day()))};
}

std::int64_t day_of(std::int64_t timestamp) {
  return timestamp / microseconds_per_day - (timestamp % microseconds_per_day < 0 ? 1 : 0);
}

std::int64_t parse_timestamp(std::string_view text, std::string_view type_name) {
  return TimestampReader(text, type_name).read();
}

std::string format_date(std::int64_t days) {
  const CalendarDate date = to_calendar(days);
  return fmt::format("{:04}-{:02}-{:02}", date.year, date.month, date.day);
}

std::string format_timestamp(std::int64_t timestamp) {
  const std::int64_t time = timestamp - day_of(timestamp) * microseconds_per_day;
  const std::int64_t seconds = time / 1'000'000;
  std::string text = fmt::format("{} {:02}:{:02}:{:02}.{:06}", format_date(day_of(timestamp)), seconds / 3600,
                                 seconds / 60 % 60, seconds % 60, time % 1'000'000);
  text.resize(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::int64_t current_timestamp() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::microseconds>(now).count();
}

}  // namespace preci::inline base
