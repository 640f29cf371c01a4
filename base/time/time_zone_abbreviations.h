#pragma once

#include <string_view>

#include "base/time/time_zone.h"

namespace preci::inline base {

/// An abbreviation such as CET stands for one offset, in summer as in winter. A few, such as MSK, have stood for
/// different ones over the years. Where several places share one, it means what it does in PostgreSQL by default.
struct ZoneAbbreviation {
  TimeZone meaning;
  TimeZone home;  ///< For one that has changed, the zone that it follows; for the others, the same as `meaning`.
  bool is_standard_time = false;  ///< It has never changed, and is no summer time.
};

/// In any letter case. Null if there is none; else it lasts as long as the thread.
const ZoneAbbreviation* find_zone_abbreviation(std::string_view word);

}  // namespace preci::inline base
