#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace preci::inline base {

/// What a TimeZone is made of. Times are whole seconds since 1970-01-01, and offsets are seconds east of Greenwich.
class ZoneRules {
 public:
  explicit ZoneRules(std::string name) : name_(std::move(name)) {}
  virtual ~ZoneRules() = default;

  const std::string& name() const { return name_; }
  virtual bool is_fixed() const = 0;
  virtual std::int64_t offset_at(std::int64_t instant) const = 0;
  /// Where the clocks skip or repeat the time, the lesser of the two offsets.
  virtual std::int64_t offset_of_local(std::int64_t local) const = 0;
  virtual std::string abbreviation_at(std::int64_t instant) const = 0;

 private:
  std::string name_;
};

using ZoneRulesPointer = std::shared_ptr<const ZoneRules>;

/// A zone of the system's database, by its name in any letter case. Null if there is none.
ZoneRulesPointer database_zone(std::string_view name);
/// What an abbreviation meant at each time in such a zone: the offset that it last stood for, or before its first use
/// the first. If the database never uses it, the zone's own offsets. Null if there is no such zone.
ZoneRulesPointer abbreviation_in_zone(std::string_view abbreviation, std::string_view zone_name);
/// A rule such as "EST5EDT,M3.2.0,M11.1.0". Null if the text is none.
ZoneRulesPointer posix_zone(std::string_view text);
ZoneRulesPointer fixed_zone(std::string name, std::string abbreviation, std::int64_t offset);

}  // namespace preci::inline base
