#pragma once

#include "interfaces/interface.h"

namespace preci::algebra {

inline constexpr std::string_view interface_name = "algebra";

/// The relational algebra of the PRECI paper, and of the textbooks.
std::unique_ptr<interfaces::Interface> make_interface();

}  // namespace preci::algebra
