#pragma once

#include "layout/layout.h"

namespace preci::layout {

struct Verification {
  std::vector<std::string> descriptions;  ///< One line for each sound part.
  std::vector<Error> faults;
};

/// Verifies each part by itself. If all are sound, also tests that every index and set agrees with the records.
Verification verify(const Layout& layout);

}  // namespace preci::layout
