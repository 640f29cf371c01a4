// libFuzzer's way in. PRECI_FUZZ names the target.

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using preci::testing::FuzzTarget;
  static const FuzzTarget target = [] {
    const char* name = std::getenv("PRECI_FUZZ");
    const auto targets = preci::testing::fuzz_targets();
    const auto found = std::ranges::find(targets, std::string_view(name != nullptr ? name : ""), &FuzzTarget::name);
    if (found != targets.end()) return *found;
    std::fputs("PRECI_FUZZ must name a target of tests/fuzz/*_targets.cpp.\n", stderr);
    std::exit(EXIT_FAILURE);
  }();
  target.run({reinterpret_cast<const char*>(data), size});
  return 0;
}
