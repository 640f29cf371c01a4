#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Dates are days, and timestamps microseconds, since 1970-01-01, in the years 1 to 9999.

namespace preci::inline base {

inline constexpr std::int64_t microseconds_per_second = 1'000'000;
inline constexpr std::int64_t microseconds_per_minute = 60 * microseconds_per_second;
inline constexpr std::int64_t microseconds_per_hour = 60 * microseconds_per_minute;
inline constexpr std::int64_t microseconds_per_day = 24 * microseconds_per_hour;

inline constexpr std::string_view month_names[] = {"january",   "february", "march",    "april",
                                                   "may",       "june",     "july",     "august",
                                                   "september", "october",  "november", "december"};

struct CalendarDate {
  int year = 0;
  int month = 0;
  int day = 0;
};

/// Both refuse a day that does not exist or is out of range.
std::int64_t to_days(CalendarDate date);
std::int64_t checked_days(std::int64_t days);
CalendarDate to_calendar(std::int64_t days);
std::int64_t checked_timestamp(std::int64_t timestamp);
std::int64_t day_of(std::int64_t timestamp);
int days_in_month(int year, int month);

/// Reads a date and an optional time of day. The year may stand first or last and the month may be a word; a date
/// such as 01/02/2024, which could be either of two days, is refused. `type_name` is for the message.
/// A zone that is written is passed over.
std::int64_t parse_timestamp(std::string_view text, std::string_view type_name);
/// The same as an instant: in the zone that is written, or else the session's.
std::int64_t parse_instant(std::string_view text);
std::int64_t parse_time(std::string_view text);
/// The seconds in such as "+2", "-0330" or "5:45"; nothing if the text is not that.
std::optional<std::int64_t> parse_offset(std::string_view text);

std::string format_date(std::int64_t days);
/// Any number of hours.
std::string format_time(std::uint64_t microseconds);
std::string format_timestamp(std::int64_t timestamp);
std::string format_instant(std::int64_t instant);

/// The time now, in UTC.
std::int64_t current_timestamp();

}  // namespace preci::inline base
