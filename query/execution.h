#pragma once

#include "query/plan.h"

// Running a plan. All of this is called inside Session::statement(), and optimizes the plan first.

namespace preci::query {

/// Hands the result to `consume` batch by batch, as it is produced.
void execute(core::Session& session, const PlanPointer& plan, FunctionRef<void(const Batch&)> consume);

/// A result held in memory, which can be used in any number of later plans.
class Materialized {
 public:
  Materialized(core::Session& session, const PlanPointer& plan);

  PlanPointer plan() const { return values(batches_, types_); }

 private:
  std::shared_ptr<std::vector<Batch>> batches_;
  std::vector<Type> types_;
};

/// The value of an expression that uses no columns.
Value evaluate(core::Session& session, const Expr& expression);

/// The plan that execute() would run, a line for each node.
std::vector<std::string> explain(const core::Session& session, const PlanPointer& plan);

}  // namespace preci::query
