#pragma once

#include "query/execution.h"

namespace preci::query {

struct ExplainOptions {
  bool shows_estimates = true;
  bool shows_times = true;
  bool shows_pages = true;
  const Measures* measures = nullptr;  ///< From running the plan, if it was run.
};

/// An optimized plan, a line for each node.
std::vector<std::string> explain(const schema::GlobalSchema& global, const Plan& plan, const ExplainOptions& options);

}  // namespace preci::query
