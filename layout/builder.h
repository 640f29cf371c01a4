#pragma once

#include "layout/parts.h"

namespace preci::layout {

/// Loads a part that has just been installed, in bounded memory: a store from the relation as it was `before`, if it
/// existed; any other from the relation's new store. The parts of earlier kinds must be complete.
void fill(const Part& part, const StoredRelation* before, const storage::Workspace& workspace);

}  // namespace preci::layout
