#pragma once

#include "interfaces/interface.h"

namespace preci::algebra {

/// The relational algebra of the PRECI paper.
std::unique_ptr<interfaces::Interface> make_interface();

}  // namespace preci::algebra
