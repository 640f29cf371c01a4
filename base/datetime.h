#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// Dates are days, and timestamps microseconds, since 1970-01-01, in the years 1 to 9999.

namespace preci::inline base {

inline constexpr std::int64_t microseconds_per_day = 86'400'000'000;

struct CalendarDate {
  int year = 0;
  int month = 0;
  int day = 0;
};

/// Both refuse a day that does not exist or is out of range.
std::int64_t to_days(CalendarDate date);
std::int64_t checked_days(std::int64_t days);
CalendarDate to_calendar(std::int64_t days);
std::int64_t day_of(std::int64_t timestamp);

/// Reads a date and an optional time of day. The year may stand first or last and the month may be a word; a date
/// such as 01/02/2024, which could be either of two days, is refused. `type_name` is for the message.
std::int64_t parse_timestamp(std::string_view text, std::string_view type_name);

std::string format_date(std::int64_t days);
std::string format_timestamp(std::int64_t timestamp);

/// The time now, in UTC.
std::int64_t current_timestamp();

}  // namespace preci::inline base
