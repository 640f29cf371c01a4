#pragma once

#include "query/plan/plan.h"

namespace preci::query {

/// A plan as a script of textbook algebra that gives the same rows, a line for each statement. Refuses one that has no
/// such form, and says why.
std::vector<std::string> algebra_form(const schema::GlobalSchema& global, const Plan& plan);

}  // namespace preci::query
