#pragma once

#include "query/expression_walk.h"
#include "query/plan.h"

namespace preci::query {

/// Rewrites plans into equivalent ones that are cheaper to run. It pushes conditions down, drops unused columns, turns
/// EXISTS and IN into joins, orders joins, and chooses access paths and join methods by estimated cost.
class Optimizer {
 public:
  explicit Optimizer(core::Session& session) : session_(session) {}

  /// A plan with the same columns, in the same order.
  PlanPointer optimize(const PlanPointer& plan) { return rewrite_exactly(plan, {}); }

 private:
  /// What is asked of a plan from above.
  struct Demand {
    Exprs conditions;   ///< To be applied. Their subqueries have been optimized already.
    ColumnSet columns;  ///< Those of these that the plan has must be kept; it may keep others.

    /// The columns needed before the conditions are applied.
    ColumnSet columns_with_conditions() const;
  };
  class JoinOrder;

  PlanPointer rewrite(const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite_exactly(const PlanPointer& plan, Exprs conditions);
  Expr optimize_subqueries(const Expr& expression);

  PlanPointer rewrite(const Values& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const Filter& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const Project& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const Aggregate& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const Sort& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const Limit& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const Lock& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const SetOperation& node, const PlanPointer& plan, const Demand& demand);
  PlanPointer rewrite(const Divide& node, const PlanPointer& plan, const Demand& demand);

  // access_choice.cpp
  PlanPointer rewrite(const Scan& node, const PlanPointer& plan, const Demand& demand);

  // join_order.cpp
  PlanPointer rewrite(const Join& node, const PlanPointer& plan, const Demand& demand);
  /// One input of a join: as written, and as optimized for `demand`.
  struct JoinInput {
    PlanPointer written;
    Demand demand;
    PlanPointer optimized;
  };
  PlanPointer cheapest_join(JoinKind kind, const PlanPointer& left, const JoinInput& right, const Exprs& conditions);

  core::Session& session_;
};

/// A node over optimized inputs, with its estimates. Its own cost is taken to be that of handling its input rows.
PlanPointer estimated(Plan::Node node, std::vector<PlanPointer> inputs, std::vector<PlanColumn> columns, double rows);
/// The same for a filter, if there is any condition.
PlanPointer filtered(const PlanPointer& input, const Exprs& conditions);
/// The share of rows expected to pass, for want of statistics.
double selectivity(const Expr& condition);

}  // namespace preci::query
