#pragma once

#include <string>

namespace preci::inline base {

/// As PostgreSQL writes a real and a double precision: the fewest digits that are nearer to it than to any other.
std::string format_floating(float number);
std::string format_floating(double number);

}  // namespace preci::inline base
