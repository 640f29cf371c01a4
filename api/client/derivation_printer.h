#pragma once

#include <span>

#include "storage/page/derivation.h"

namespace preci::api {

/// As an indented tree; and for Graphviz.
std::string print_derivations(std::span<const storage::Derivation> relations);
std::string draw_derivations(std::span<const storage::Derivation> relations);

/// Such as "12.5 MiB".
std::string describe_bytes(std::uint64_t bytes);

}  // namespace preci::api
