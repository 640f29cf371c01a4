#pragma once

#include <cstddef>

namespace preci::inline base {

/// How many texts this process has parsed.
std::size_t parse_count();
/// How many parses have needed the slow LL retry and then succeeded. Tests require that valid text never does.
std::size_t slow_parse_count();

}  // namespace preci::inline base
