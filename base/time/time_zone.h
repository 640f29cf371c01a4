#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace preci::inline base {

class ZoneRules;

/// The rules that turn an instant into a local time and back. Both are microseconds since 1970-01-01.
class TimeZone {
 public:
  /// UTC.
  TimeZone() = default;
  explicit TimeZone(std::shared_ptr<const ZoneRules> rules) : rules_(std::move(rules)) {}

  /// Takes a name from the system's database, or a rule as POSIX writes it, in any letter case. By such a rule,
  /// "UTC+2" and "+02:00" are two hours *west* of Greenwich.
  static std::optional<TimeZone> find(std::string_view name);
  /// A zone as a setting names it: what find() takes, or else an abbreviation. Refuses anything else.
  static TimeZone named(std::string_view name);
  /// Refuses 16 hours or more.
  static TimeZone fixed(std::int64_t seconds_east);

  /// That of the session which this thread is working for. It decides how an instant is read and written.
  static const TimeZone& current();
  static void set_current(TimeZone zone);

  /// named() gives the same zone for it.
  const std::string& name() const;
  /// Whether its clocks have never changed.
  bool is_fixed() const;
  std::int64_t seconds_east_at(std::int64_t instant) const;
  std::string abbreviation_at(std::int64_t instant) const;
  std::int64_t to_local(std::int64_t instant) const;
  /// A time that the clocks skip is read as before the change, and one that they repeat as after it.
  std::int64_t to_instant(std::int64_t local) const;

 private:
  std::shared_ptr<const ZoneRules> rules_;
};

/// While one lasts, the current zone is the one in which a stored text was written, so that its literals keep their
/// meaning. Nothing else should be worked out in that zone.
class BorrowedZone {
 public:
  explicit BorrowedZone(std::string_view name);
  BorrowedZone(const BorrowedZone&) = delete;
  BorrowedZone& operator=(const BorrowedZone&) = delete;
  ~BorrowedZone();

  /// Whether this thread has one.
  static bool is_in_force();

 private:
  TimeZone previous_;
};

/// "+01", "-03:30".
std::string format_offset(std::int64_t seconds_east);

}  // namespace preci::inline base
