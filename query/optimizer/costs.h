#pragma once

#include <cmath>

#include "query/plan/plan.h"

// What work costs, where reading one record in a scan is 1.

namespace preci::query::costs {

inline constexpr double search = 40;         ///< Starting on an index or a set.
inline constexpr double fetch = 10;          ///< Each record that it yields.
inline constexpr double fetch_in_order = 4;  ///< The same by the identifier, in whose order records mostly lie.
/// Where each column lies in a file of its own, each that is read costs this share of a whole record's scan or fetch.
inline constexpr double column_scanned = 0.1;
inline constexpr double column_fetched = 0.4;
inline constexpr double listed = 0.5;  ///< Each entry of an unsorted list, all of which a search reads.
inline constexpr double build = 4;     ///< Putting a row into a hash table.
inline constexpr double probe = 1;
inline constexpr double join_filter = 0.1;  ///< In place of a probe, for a row that a join filter keeps out.
inline constexpr double merge = 2;
/// The share that each run bears of work that is done once for a part that runs again and again.
inline constexpr double once = 0.01;

inline constexpr double most_rows = 1e30;

inline double sorting(double rows, double wanted = most_rows) {
  return rows * (wanted < rows / 4 ? 2 : 4 + std::log2(rows + 1) / 2);
}

}  // namespace preci::query::costs
