#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace preci::testing {

/// Gives any bytes to one reader of the product. It may refuse them with an Error; all else is a finding.
struct FuzzTarget {
  std::string_view name;
  /// Returns whether they were taken.
  bool (*run)(std::string_view bytes);
};

std::span<const FuzzTarget> reader_targets();
std::span<const FuzzTarget> database_targets();

inline std::vector<FuzzTarget> fuzz_targets() {
  std::vector<FuzzTarget> all(reader_targets().begin(), reader_targets().end());
  all.insert(all.end(), database_targets().begin(), database_targets().end());
  return all;
}

}  // namespace preci::testing
