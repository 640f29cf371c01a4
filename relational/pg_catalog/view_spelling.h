#pragma once

#include "schema/dictionary/dictionary.h"

namespace preci::relational {

/// A view's query as it was written, amended so that it means the same today. A table, view or sequence that has been
/// renamed has its present name. A table whose columns have changed is read through a subquery that gives the old ones.
std::string spell_view(const schema::GlobalSchema& global, const schema::View& view);

}  // namespace preci::relational
