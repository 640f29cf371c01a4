#include "base/time_zone.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include <cctz/time_zone.h>

#include "base/datetime.h"
#include "base/error.h"
#include "base/text.h"

namespace preci::inline base {
namespace {

constexpr std::pair<std::string_view, int> abbreviations[] = {
    {"utc", 0},  {"gmt", 0},  {"z", 0},    {"zulu", 0}, {"wet", 0},  {"bst", 1},   {"cet", 1},
    {"cest", 2}, {"eet", 2},  {"eest", 3}, {"msk", 3},  {"jst", 9},  {"aest", 10}, {"est", -5},
    {"edt", -4}, {"cst", -6}, {"cdt", -5}, {"mst", -7}, {"mdt", -6}, {"pst", -8},  {"pdt", -7}};

thread_local TimeZone current_zone;

/// The system's zones, by their names in lower case. Only these are ever opened, whatever a user writes.
const std::map<std::string, std::string>& known_zones() {
  static const auto zones = [] {
    const char* chosen = std::getenv("TZDIR");
    const std::filesystem::path folder = chosen != nullptr && *chosen != '\0' ? chosen : "/usr/share/zoneinfo";
    std::map<std::string, std::string> names;
    std::error_code missing;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder, missing)) {
      const std::string name = entry.path().lexically_relative(folder);
      if (entry.is_regular_file() && name[0] >= 'A' && name[0] <= 'Z') names[ascii_lower(name)] = name;
    }
    return names;
  }();
  return zones;
}

cctz::time_point<cctz::seconds> second_of(std::int64_t instant) {
  return std::chrono::floor<cctz::seconds>(
      cctz::time_point<std::chrono::microseconds>(std::chrono::microseconds(instant)));
}

}  // namespace

struct TimeZone::Rules {
  std::string name;
  cctz::time_zone zone;
};

TimeZone TimeZone::fixed(std::int64_t seconds_east) {
  constexpr std::int64_t limit = 16 * 3600;
  if (seconds_east <= -limit || seconds_east >= limit)
    throw Error(sqlstate::invalid_zone_offset, "an offset from UTC must be under 16 hours");
  TimeZone zone;
  zone.rules_ =
      std::make_shared<Rules>(Rules{fmt::format("<{}>{}", format_offset(seconds_east), format_offset(-seconds_east)),
                                    cctz::fixed_time_zone(cctz::seconds(seconds_east))});
  return zone;
}

TimeZone TimeZone::named(std::string_view name) {
  const std::string lower = ascii_lower(trim(name));
  if (lower == "utc") return {};
  const auto renamed = [](const TimeZone& zone, std::string shown) {
    TimeZone result;
    result.rules_ = std::make_shared<Rules>(Rules{std::move(shown), zone.rules_->zone});
    return result;
  };
  const auto* abbreviation = std::ranges::find(abbreviations, lower, &std::pair<std::string_view, int>::first);
  if (abbreviation != std::end(abbreviations)) return renamed(fixed(3600LL * abbreviation->second), ascii_upper(lower));
  const std::size_t number =
      lower.starts_with('<') ? lower.find('>') + 1 : std::ranges::find_if_not(lower, is_letter) - lower.begin();
  if (const auto west = parse_offset(std::string_view(lower).substr(number)))
    return renamed(fixed(-*west), ascii_upper(lower));
  TimeZone zone;
  const auto known = known_zones().find(lower);
  if (cctz::time_zone loaded; known != known_zones().end() && cctz::load_time_zone(known->second, &loaded)) {
    zone.rules_ = std::make_shared<Rules>(Rules{known->second, loaded});
    return zone;
  }
  throw Error(sqlstate::invalid_parameter, "there is no time zone \"{}\"", abbreviate(name));
}

const TimeZone& TimeZone::current() {
  return current_zone;
}
void TimeZone::set_current(TimeZone zone) {
  current_zone = std::move(zone);
}

const std::string& TimeZone::name() const {
  static const std::string utc = "UTC";
  return rules_ ? rules_->name : utc;
}

std::int64_t TimeZone::seconds_east_at(std::int64_t instant) const {
  return rules_ ? rules_->zone.lookup(second_of(instant)).offset : 0;
}

std::string TimeZone::abbreviation_at(std::int64_t instant) const {
  return rules_ ? rules_->zone.lookup(second_of(instant)).abbr : "UTC";
}

std::int64_t TimeZone::to_local(std::int64_t instant) const {
  return checked_timestamp(instant + seconds_east_at(instant) * microseconds_per_second);
}

std::int64_t TimeZone::to_instant(std::int64_t local) const {
  if (!rules_) return local;
  const std::int64_t seconds = second_of(local).time_since_epoch().count();
  const cctz::time_zone::civil_lookup found = rules_->zone.lookup(cctz::civil_second() + seconds);
  const auto chosen = found.kind == cctz::time_zone::civil_lookup::REPEATED ? found.post : found.pre;
  return checked_timestamp(local + (chosen.time_since_epoch().count() - seconds) * microseconds_per_second);
}

std::string format_offset(std::int64_t seconds_east) {
  const std::int64_t seconds = std::abs(seconds_east);
  std::string text = fmt::format("{}{:02}", seconds_east < 0 ? '-' : '+', seconds / 3600);
  if (seconds % 3600 != 0) text += fmt::format(":{:02}", seconds / 60 % 60);
  if (seconds % 60 != 0) text += fmt::format(":{:02}", seconds % 60);
  return text;
}

}  // namespace preci::inline base
