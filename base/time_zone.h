#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace preci::inline base {

/// The rules that turn an instant into a local time and back. Both are microseconds since 1970-01-01.
class TimeZone {
 public:
  /// UTC.
  TimeZone() = default;
  /// Takes a name from the system's database in any letter case, a common abbreviation, or an offset as POSIX writes
  /// it: "UTC+2" and "+02:00" are two hours *west* of Greenwich. Refuses anything else.
  static TimeZone named(std::string_view name);
  static TimeZone fixed(std::int64_t seconds_east);

  /// That of the session which this thread is working for. It decides how an instant is read and written.
  static const TimeZone& current();
  static void set_current(TimeZone zone);

  const std::string& name() const;
  std::int64_t seconds_east_at(std::int64_t instant) const;
  std::string abbreviation_at(std::int64_t instant) const;
  std::int64_t to_local(std::int64_t instant) const;
  /// A time that the clocks skip is read as before the change, and one that they repeat as after it.
  std::int64_t to_instant(std::int64_t local) const;

 private:
  struct Rules;

  std::shared_ptr<const Rules> rules_;
};

/// "+01", "-03:30".
std::string format_offset(std::int64_t seconds_east);

}  // namespace preci::inline base
