#pragma once

#include "query/execution/execution.h"

namespace preci::query {

struct ExplainOptions {
  bool shows_estimates = true;
  bool shows_times = true;
  bool shows_pages = true;
  const Measures* measures = nullptr;  ///< From running the plan, if it was run.
};

struct PlanLine {
  std::size_t depth = 0;
  std::string title;
  const Plan* node = nullptr;  ///< Null for the heading of a subquery.
};

/// An optimized plan's nodes, each before its inputs.
std::vector<PlanLine> plan_lines(const schema::GlobalSchema& global, const Plan& plan);
/// The same as text, with figures.
std::vector<std::string> explain(const schema::GlobalSchema& global, const Plan& plan, const ExplainOptions& options);

}  // namespace preci::query
