#pragma once

#include "interfaces/interface.h"

namespace preci::codasyl {

/// CODASYL programs and subschemas.
std::unique_ptr<interfaces::Interface> make_interface();

}  // namespace preci::codasyl
