#pragma once

#include "relational/changes/planning.h"

namespace preci::relational {

inline constexpr std::string_view plan_column = "QUERY PLAN";

/// The lines that EXPLAIN shows. With ANALYZE it runs the statement, and keeps its changes.
std::vector<std::string> explain(const Explain& statement, Binder& binder);

}  // namespace preci::relational
