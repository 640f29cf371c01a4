#include "base/time/time_zone.h"

#include <cstdlib>

#include "base/support/error.h"
#include "base/time/datetime.h"
#include "base/time/datetime_scanner.h"
#include "base/time/time_zone_abbreviations.h"
#include "base/time/time_zone_rules.h"

namespace preci::inline base {
namespace {

constexpr int offset_limit_hours = 16;

thread_local TimeZone current_zone;
thread_local int borrowed_zones = 0;

std::int64_t second_of(std::int64_t time) {
  return time / microseconds_per_second - (time % microseconds_per_second < 0 ? 1 : 0);
}

}  // namespace

std::optional<TimeZone> TimeZone::find(std::string_view name) {
  if (ascii_lower(name) == "utc") return TimeZone();
  if (ZoneRulesPointer rules = database_zone(name)) return TimeZone(std::move(rules));
  if (ZoneRulesPointer rules = posix_zone(name)) return TimeZone(std::move(rules));
  return std::nullopt;
}

TimeZone TimeZone::named(std::string_view name) {
  if (std::optional<TimeZone> zone = find(trim(name))) return std::move(*zone);
  if (const ZoneAbbreviation* abbreviation = find_zone_abbreviation(trim(name))) return abbreviation->meaning;
  throw Error(sqlstate::invalid_parameter, "there is no time zone \"{}\"", abbreviate(name));
}

TimeZone TimeZone::fixed(std::int64_t seconds_east) {
  if (std::abs(seconds_east) / 3600 >= offset_limit_hours)
    throw Error(sqlstate::invalid_zone_offset, "an offset from UTC must be under {} hours", offset_limit_hours);
  const std::string east = format_offset(seconds_east);
  const std::string west = (seconds_east < 0 ? '+' : '-') + east.substr(1);
  return TimeZone(fixed_zone(fmt::format("<{}>{}", east, west), east, seconds_east));
}

const TimeZone& TimeZone::current() {
  return current_zone;
}

void TimeZone::set_current(TimeZone zone) {
  current_zone = std::move(zone);
}

const std::string& TimeZone::name() const {
  static const std::string utc = "UTC";
  return rules_ ? rules_->name() : utc;
}

bool TimeZone::is_fixed() const {
  return !rules_ || rules_->is_fixed();
}

std::int64_t TimeZone::seconds_east_at(std::int64_t instant) const {
  return rules_ ? rules_->offset_at(second_of(instant)) : 0;
}

std::string TimeZone::abbreviation_at(std::int64_t instant) const {
  return rules_ ? rules_->abbreviation_at(second_of(instant)) : "UTC";
}

std::int64_t TimeZone::to_local(std::int64_t instant) const {
  return checked_timestamp(instant + seconds_east_at(instant) * microseconds_per_second);
}

std::int64_t TimeZone::to_instant(std::int64_t local) const {
  const std::int64_t seconds_east = rules_ ? rules_->offset_of_local(second_of(local)) : 0;
  return checked_timestamp(local - seconds_east * microseconds_per_second);
}

BorrowedZone::BorrowedZone(std::string_view name) : previous_(current_zone) {
  if (name != current_zone.name()) current_zone = TimeZone::named(name);
  ++borrowed_zones;
}

BorrowedZone::~BorrowedZone() {
  --borrowed_zones;
  current_zone = std::move(previous_);
}

bool BorrowedZone::is_in_force() {
  return borrowed_zones > 0;
}

std::optional<std::int64_t> parse_offset(std::string_view text) {
  if (!text.starts_with('+') && !text.starts_with('-')) return std::nullopt;
  TimeScanner scanner(text);
  const int sign = scanner.take_sign();
  scanner.take_while(is_blank);
  const std::size_t length = scanner.rest().size();
  const std::optional<int> first = scanner.take_number();
  if (!first) return std::nullopt;
  int hours = *first;
  int minutes = 0;
  int seconds = 0;
  if (scanner.skip(':')) {
    minutes = scanner.take_number().value_or(0);
    if (scanner.skip(':')) seconds = scanner.take_number().value_or(0);
  } else if (scanner.at_end() && length > 2) {
    minutes = hours % 100;
    hours /= 100;
  }
  if (hours >= offset_limit_hours || minutes > 59 || seconds > 59)
    throw Error(sqlstate::invalid_zone_offset, "the offset from UTC \"{}\" is out of range", abbreviate(text));
  if (!scanner.at_end()) return std::nullopt;
  return sign * (hours * 3600 + minutes * 60 + seconds);
}

std::string format_offset(std::int64_t seconds_east) {
  const std::int64_t seconds = std::abs(seconds_east);
  std::string text = fmt::format("{}{:02}", seconds_east < 0 ? '-' : '+', seconds / 3600);
  if (seconds % 3600 != 0) text += fmt::format(":{:02}", seconds / 60 % 60);
  if (seconds % 60 != 0) text += fmt::format(":{:02}", seconds % 60);
  return text;
}

}  // namespace preci::inline base
