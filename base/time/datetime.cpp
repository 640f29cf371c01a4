#include "base/time/datetime.h"

#include <chrono>
#include <cstdlib>

#include "base/support/error.h"
#include "base/time/time_zone.h"

namespace preci::inline base {
namespace {

thread_local std::optional<std::int64_t> start_of_transaction;

[[noreturn]] void fail_date_range() {
  throw Error(sqlstate::datetime_out_of_range, "date out of range (4714 BC to 9999)");
}

/// The era stands last, after whatever follows the date.
std::string format_date_and(std::int64_t days, std::string_view rest) {
  const CalendarDate date = to_calendar(days);
  if (date.year < 1) return fmt::format("{:04}-{:02}-{:02}{} BC", 1 - date.year, date.month, date.day, rest);
  return fmt::format("{:04}-{:02}-{:02}{}", date.year, date.month, date.day, rest);
}

std::string format_timestamp_and(std::int64_t timestamp, std::string_view rest) {
  const std::int64_t day = day_of(timestamp);
  return format_date_and(day, (' ' + format_time(timestamp - day * microseconds_per_day)).append(rest));
}

}  // namespace

std::int64_t days_since_epoch(CalendarDate date) {
  if (date.year < static_cast<int>(std::chrono::year::min()) || date.year > static_cast<int>(std::chrono::year::max()))
    fail_date_range();
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > days_in_month(date.year, date.month))
    throw Error(sqlstate::datetime_out_of_range, "there is no date {:04}-{:02}-{:02}", date.year, date.month, date.day);
  return std::chrono::sys_days(std::chrono::year(date.year) / date.month / date.day).time_since_epoch().count();
}

std::int64_t to_days(CalendarDate date) {
  return checked_days(days_since_epoch(date));
}

std::int64_t checked_days(std::int64_t days) {
  constexpr std::int64_t last = std::chrono::sys_days(std::chrono::year(9999) / 12 / 31).time_since_epoch().count();
  if (days < -julian_day_of_epoch || days > last) fail_date_range();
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

std::int64_t round_timestamp(std::int64_t timestamp, int digits) {
  constexpr std::int64_t year_2000 = 10'957 * microseconds_per_day;
  std::int64_t step = microseconds_per_second;
  for (int digit = 0; digit < digits; ++digit) step /= 10;
  const std::int64_t distance = (std::abs(timestamp - year_2000) + step / 2) / step * step;
  return checked_timestamp(timestamp < year_2000 ? year_2000 - distance : year_2000 + distance);
}

std::string format_date(std::int64_t days) {
  return format_date_and(days, "");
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
  return format_timestamp_and(timestamp, "");
}

std::string format_instant(std::int64_t instant) {
  const std::int64_t east = TimeZone::current().seconds_east_at(instant);
  return format_timestamp_and(instant + east * microseconds_per_second, format_offset(east));
}

std::int64_t current_timestamp() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::microseconds>(now).count();
}

std::int64_t transaction_start() {
  return start_of_transaction ? *start_of_transaction : current_timestamp();
}

void set_transaction_start(std::optional<std::int64_t> instant) {
  start_of_transaction = instant;
}

}  // namespace preci::inline base
