#pragma once

#include "codasyl/engine/network.h"

namespace preci::codasyl {

/// As Graphviz DOT: a box for each record, and an arrow from each set's owner to its members.
std::string bachman_diagram(const Network& network);

}  // namespace preci::codasyl
