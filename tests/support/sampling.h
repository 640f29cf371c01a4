#pragma once

#include <ranges>
#include <vector>

namespace preci::testing {

#ifdef __SANITIZE_ADDRESS__
inline constexpr bool has_address_sanitizer = true;
#else
inline constexpr bool has_address_sanitizer = false;
#endif

/// A test that is repeated over layouts, seeds or failures takes one in so many of them. Under AddressSanitizer each
/// takes ten times as long, and the release build has already run them all.
inline constexpr int sampling_stride = has_address_sanitizer ? 3 : 1;

template <std::ranges::range Runs>
auto sampled(const Runs& runs) {
  std::vector<std::ranges::range_value_t<Runs>> sample;
  for (int number = 0; const auto& run : runs) {
    if (number++ % sampling_stride == 0) sample.push_back(run);
  }
  return sample;
}

}  // namespace preci::testing
