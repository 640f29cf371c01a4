#pragma once

#include "core/session/session.h"

namespace preci::core {

struct Advice {
  schema::Dictionary dictionary;     ///< With the proposed storage schema.
  std::vector<std::string> reasons;  ///< One for each change.
  std::vector<std::string> drifted;  ///< The relations that need reorganising, whether or not it is followed.
};

/// Inside a statement, proposes a storage schema for the way in which the data has been used. docs/reference/tuning.md
/// has the rules.
Advice advise(Session& session);

}  // namespace preci::core
