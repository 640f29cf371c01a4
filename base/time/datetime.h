#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Dates are days, and timestamps microseconds, since 1970-01-01. They run from 24 November 4714 BC, which is Julian
// day 0, to the end of 9999, in the Gregorian calendar.

namespace preci::inline base {

inline constexpr std::int64_t microseconds_per_second = 1'000'000;
inline constexpr std::int64_t microseconds_per_minute = 60 * microseconds_per_second;
inline constexpr std::int64_t microseconds_per_hour = 60 * microseconds_per_minute;
inline constexpr std::int64_t microseconds_per_day = 24 * microseconds_per_hour;
inline constexpr std::int64_t julian_day_of_epoch = 2'440'588;

inline constexpr std::string_view month_names[] = {"january",   "february", "march",    "april",
                                                   "may",       "june",     "july",     "august",
                                                   "september", "october",  "november", "december"};
inline constexpr std::string_view day_names[] = {"sunday",   "monday", "tuesday", "wednesday",
                                                 "thursday", "friday", "saturday"};

struct CalendarDate {
  int year = 0;  ///< As astronomers count: 0 is 1 BC.
  int month = 0;
  int day = 0;
};

/// Refuses a day that does not exist. The result may be out of range.
std::int64_t days_since_epoch(CalendarDate date);
/// Refuses a day that does not exist or is out of range.
std::int64_t to_days(CalendarDate date);
CalendarDate to_calendar(std::int64_t days);
/// Both refuse a value that is out of range.
std::int64_t checked_days(std::int64_t days);
std::int64_t checked_timestamp(std::int64_t timestamp);
std::int64_t day_of(std::int64_t timestamp);
int days_in_month(int year, int month);
/// Keeps `digits` digits of the fraction of a second. As in PostgreSQL, a half goes away from the year 2000.
std::int64_t round_timestamp(std::int64_t timestamp, int digits);

// These read PostgreSQL's spellings. A date such as 01/02/2024, which could be either of two days, is refused.

/// A time of day or a zone that is written is checked, and passed over.
std::int64_t parse_date(std::string_view text);
/// A zone that is written is passed over. `type_name` is for the message.
std::int64_t parse_timestamp(std::string_view text, std::string_view type_name);
/// In the zone that is written, or else the session's.
std::int64_t parse_instant(std::string_view text);
std::int64_t parse_time(std::string_view text);
/// The seconds in such as "+2", "-0330" or "+5:45"; nothing if the text is not that. Refuses 16 hours or more.
std::optional<std::int64_t> parse_offset(std::string_view text);
/// Whether the text has one of the words now, today, tomorrow and yesterday, and so means another time in each
/// transaction.
bool is_relative_time(std::string_view text);

std::string format_date(std::int64_t days);
/// Any number of hours.
std::string format_time(std::uint64_t microseconds);
std::string format_timestamp(std::int64_t timestamp);
std::string format_instant(std::int64_t instant);

/// The time now, in UTC.
std::int64_t current_timestamp();
/// What the text "now" means: the start of the transaction that this thread is working for, or else the time now.
std::int64_t transaction_start();
void set_transaction_start(std::optional<std::int64_t> instant);

}  // namespace preci::inline base
