#include "base/datetime.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <optional>
#include <vector>

#include "base/error.h"
#include "base/text.h"
#include "base/time_zone.h"

namespace preci::inline base {
namespace {

/// Reads one spelling of a timestamp, in lower case, from left to right.
class TimestampReader {
 public:
  TimestampReader(std::string_view written, std::string_view type_name)
      : written_(written), type_name_(type_name), text_(ascii_lower(trim(written))), rest_(text_) {}

  /// The local time.
  std::int64_t read() {
    if (const auto named = named_time()) return *named;
    const std::int64_t midnight = to_days(date()) * microseconds_per_day;
    if (rest_.empty()) return midnight;
    if (!skip("t") && take_while([](char c) { return c == ' ' || c == ','; }).empty()) fail();
    const std::int64_t time = !rest_.empty() && is_digit(rest_[0]) ? time_of_day() : 0;
    read_zone();
    return checked_timestamp(midnight + time);
  }

  std::int64_t read_time() {
    const bool has_date = rest_.find_first_of("-/") < rest_.find(':') || (!rest_.empty() && is_letter(rest_[0]));
    if (has_date) {
      const std::int64_t timestamp = read();
      return timestamp - day_of(timestamp) * microseconds_per_day;
    }
    const std::int64_t time = time_of_day();
    read_zone();
    return time;
  }

  const TimeZone& zone() const { return zone_ ? *zone_ : TimeZone::current(); }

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

  std::optional<std::int64_t> named_time() {
    if (rest_.ends_with("infinity") || rest_.ends_with(" bc"))
      throw Error(sqlstate::not_supported, "\"{}\" is not supported: years run from 1 to 9999", abbreviate(written_));
    if (rest_ == "epoch") zone_.emplace();
    if (rest_ == "epoch") return 0;
    constexpr std::string_view days[] = {"yesterday", "today", "tomorrow"};
    const auto* day = std::ranges::find(days, rest_);
    if (day == std::end(days) && rest_ != "now") return std::nullopt;
    const std::int64_t now = zone().to_local(current_timestamp());
    return rest_ == "now" ? now : (day_of(now) + (day - days - 1)) * microseconds_per_day;
  }

  void read_zone() {
    take_while(is_blank);
    if (rest_.empty()) return;
    const auto east = rest_[0] == '+' || rest_[0] == '-' ? parse_offset(rest_) : std::nullopt;
    if (!east && !is_letter(rest_[0])) fail();
    try {
      zone_ = east ? TimeZone::fixed(*east) : TimeZone::named(rest_);
    } catch (const Error&) {
      if (east || rest_.find('/') != rest_.npos) throw;
      fail();
    }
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
  std::optional<TimeZone> zone_;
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

std::int64_t checked_timestamp(std::int64_t timestamp) {
  checked_days(day_of(timestamp));
  return timestamp;
}

int days_in_month(int year, int month) {
  return static_cast<int>(
      static_cast<unsigned>((std::chrono::year(year) / std::chrono::month(month) / std::chrono::last).day()));
}

std::int64_t day_of(std::int64_t timestamp) {
  return timestamp / microseconds_per_day - (timestamp % microseconds_per_day < 0 ? 1 : 0);
}

std::int64_t parse_timestamp(std::string_view text, std::string_view type_name) {
  return TimestampReader(text, type_name).read();
}

std::int64_t parse_instant(std::string_view text) {
  TimestampReader reader(text, "timestamp with time zone");
  const std::int64_t local = reader.read();
  return reader.zone().to_instant(local);
}

std::int64_t parse_time(std::string_view text) {
  return TimestampReader(text, "time").read_time();
}

std::optional<std::int64_t> parse_offset(std::string_view text) {
  const std::int64_t sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  std::string digits(text);
  if (digits.size() == 1 || digits.size() == 3 || digits.find(':') == 1) digits.insert(0, "0");
  for (const std::size_t at : {2, 4}) {
    if (at + 1 < digits.size() && digits[at] == ':') digits.erase(at, 1);
  }
  if (digits.empty() || digits.size() > 6 || digits.size() % 2 != 0 || !std::ranges::all_of(digits, is_digit))
    return std::nullopt;
  digits.resize(6, '0');
  const int number = std::stoi(digits);
  return sign * (number / 10'000 * 3600 + number / 100 % 100 * 60 + number % 100);
}

std::string format_date(std::int64_t days) {
  const CalendarDate date = to_calendar(days);
  return fmt::format("{:04}-{:02}-{:02}", date.year, date.month, date.day);
}

std::string format_time(std::uint64_t microseconds) {
  const std::uint64_t seconds = microseconds / microseconds_per_second;
  std::string text = fmt::format("{:02}:{:02}:{:02}.{:06}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                                 microseconds % microseconds_per_second);
  text.resize(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string format_timestamp(std::int64_t timestamp) {
  return format_date(day_of(timestamp)) + ' ' + format_time(timestamp - day_of(timestamp) * microseconds_per_day);
}

std::string format_instant(std::int64_t instant) {
  const std::int64_t east = TimeZone::current().seconds_east_at(instant);
  return format_timestamp(instant + east * microseconds_per_second) + format_offset(east);
}

std::int64_t current_timestamp() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::microseconds>(now).count();
}

}  // namespace preci::inline base
