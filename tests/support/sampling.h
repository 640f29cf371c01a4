#pragma once

#include <cstddef>
#include <vector>

namespace preci::testing {

#ifdef __SANITIZE_ADDRESS__
inline constexpr bool has_address_sanitizer = true;
#else
inline constexpr bool has_address_sanitizer = false;
#endif

/// All the runs of a test that is repeated over layouts or seeds; but under AddressSanitizer, where each takes ten
/// times as long, every third.
template <class Run>
std::vector<Run> sampled(const std::vector<Run>& runs) {
  std::vector<Run> sample;
  for (std::size_t i = 0; i < runs.size(); i += has_address_sanitizer ? 3 : 1) sample.push_back(runs[i]);
  return sample;
}

}  // namespace preci::testing
