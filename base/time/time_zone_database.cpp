// The zones of the system's database, which cctz reads.

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include <cctz/time_zone.h>

#include "base/support/text.h"
#include "base/time/time_zone_rules.h"

namespace preci::inline base {
namespace {

using ZoneTime = cctz::time_point<cctz::seconds>;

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

std::optional<cctz::time_zone> load_zone(std::string_view name) {
  const auto known = known_zones().find(ascii_lower(name));
  cctz::time_zone zone;
  if (known == known_zones().end() || !cctz::load_time_zone(known->second, &zone)) return std::nullopt;
  return zone;
}

class DatabaseZone : public ZoneRules {
 public:
  DatabaseZone(std::string name, cctz::time_zone zone) : ZoneRules(std::move(name)), zone_(zone) {}

  bool is_fixed() const override {
    cctz::time_zone::civil_transition change;
    return !zone_.next_transition(ZoneTime::min(), &change);
  }

  std::int64_t offset_at(std::int64_t instant) const override {
    return zone_.lookup(ZoneTime(cctz::seconds(instant))).offset;
  }

  std::int64_t offset_of_local(std::int64_t local) const override {
    const cctz::time_zone::civil_lookup found = zone_.lookup(cctz::civil_second() + local);
    return local - std::max(found.pre, found.post).time_since_epoch().count();
  }

  std::string abbreviation_at(std::int64_t instant) const override {
    return zone_.lookup(ZoneTime(cctz::seconds(instant))).abbr;
  }

 private:
  cctz::time_zone zone_;
};

class ChangingAbbreviation final : public DatabaseZone {
 public:
  ChangingAbbreviation(std::string abbreviation, cctz::time_zone zone) : DatabaseZone(std::move(abbreviation), zone) {
    cctz::time_zone::civil_transition change;
    for (ZoneTime time = ZoneTime::min(); zone.next_transition(time, &change);) {
      time = std::max(zone.lookup(change.to).trans, time + cctz::seconds(1));
      const cctz::time_zone::absolute_lookup period = zone.lookup(time);
      if (period.abbr == name()) uses_.push_back({time.time_since_epoch().count(), period.offset});
    }
  }

  std::int64_t offset_at(std::int64_t instant) const override {
    if (uses_.empty()) return DatabaseZone::offset_at(instant);
    const auto next = std::ranges::upper_bound(uses_, instant, {}, &OffsetPeriod::start);
    return next == uses_.begin() ? next->offset : std::prev(next)->offset;
  }

  std::int64_t offset_of_local(std::int64_t local) const override {
    const std::int64_t offset = DatabaseZone::offset_of_local(local);
    return uses_.empty() ? offset : offset_at(local - offset);
  }

  std::string abbreviation_at(std::int64_t) const override { return name(); }

 private:
  struct OffsetPeriod {
    std::int64_t start;
    std::int64_t offset;
  };

  std::vector<OffsetPeriod> uses_;  ///< In order of time.
};

}  // namespace

ZoneRulesPointer database_zone(std::string_view name) {
  const std::optional<cctz::time_zone> zone = load_zone(name);
  return zone ? std::make_shared<DatabaseZone>(zone->name(), *zone) : nullptr;
}

ZoneRulesPointer abbreviation_in_zone(std::string_view abbreviation, std::string_view zone_name) {
  const std::optional<cctz::time_zone> zone = load_zone(zone_name);
  return zone ? std::make_shared<ChangingAbbreviation>(std::string(abbreviation), *zone) : nullptr;
}

}  // namespace preci::inline base
