#pragma once

#include <span>
#include <string_view>

namespace preci::testing {

/// Gives any bytes to one reader of the product. It may refuse them with an Error; all else is a finding.
struct FuzzTarget {
  std::string_view name;
  /// Returns whether they were taken.
  bool (*run)(std::string_view bytes);
};

std::span<const FuzzTarget> fuzz_targets();

}  // namespace preci::testing
