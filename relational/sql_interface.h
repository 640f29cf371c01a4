#pragma once

#include "interfaces/interface.h"

namespace preci::relational {

/// SQL, and the relational subschemas that it shares with the algebra.
std::unique_ptr<interfaces::Interface> make_interface();

}  // namespace preci::relational
