#pragma once

#include "query/optimizer/estimator.h"

namespace preci::query {

/// Rewrites plans into equivalent ones that are cheaper to run. README.md lists what it does.
class Optimizer {
 public:
  /// With `estimates_all`, it consults statistics even where no choice depends on them.
  explicit Optimizer(core::Session& session, bool estimates_all = false) : session_(session), estimator_(session) {
    estimator_.uses_statistics = estimates_all;
  }

  /// A plan with the same columns, in the same order.
  PlanPointer optimize(const PlanPointer& plan) { return rewrite_exactly(plan, {}); }
  Expr optimize_subqueries(const Expr& expression);

 private:
  /// What is asked of a plan from above.
  struct RequiredProperties {
    Exprs conditions;   ///< To be applied. None is plainly true, and their subqueries have been optimized already.
    ColumnSet columns;  ///< Those of these that the plan has must be kept; it may keep others.
    SortKeys order;     ///< A sort is saved if the rows come in this order.
    std::uint64_t wanted = UINT64_MAX;  ///< No more rows than this will be read, once they are in that order.

    /// The columns needed before the conditions are applied.
    ColumnSet columns_with_conditions() const;
    /// What it comes to in the end to meet this with a plan of this cost, of which so much comes before its first row.
    double final_cost(double rows, double cost, double startup, bool is_in_order) const;
  };
  class AccessChoice;
  class JoinGraph;
  class JoinOrder;

  PlanPointer rewrite(const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite_exactly(const PlanPointer& plan, Exprs conditions);
  template <class Node>
  Node with_optimized_subqueries(const Node& node);
  /// A filter over an optimized input, if there is any condition.
  PlanPointer filtered(const PlanPointer& input, Exprs conditions);

  PlanPointer rewrite(const Values& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Series& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Unnest& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Shared& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Recursion& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const WorkTable& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Filter& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Project& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Aggregate& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Window& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Sort& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Limit& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Lock& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const SetOperation& node, const PlanPointer& plan, const RequiredProperties& required);
  PlanPointer rewrite(const Divide& node, const PlanPointer& plan, const RequiredProperties& required);
  /// For a lone min or max: the input's first row in that order, if a path gives that.
  PlanPointer extreme_row(const Aggregate& node, const PlanPointer& input);

  PlanPointer rewrite(const Scan& node, const PlanPointer& plan,
                      const RequiredProperties& required);  // access_choice.cpp
  PlanPointer triggering_scan(Scan node, std::vector<PlanColumn> columns, RequiredProperties required);
  PlanPointer rewrite(const Join& node, const PlanPointer& plan, const RequiredProperties& required);  // join_order.cpp

  core::Session& session_;
  Estimator estimator_;
  std::map<const SharedResult*, std::shared_ptr<const SharedResult>> shared_;
};

/// A node over optimized inputs, with its estimates. Its own cost is taken to be that of handling its input rows.
PlanPointer estimated(Plan::Node node, std::vector<PlanPointer> inputs, std::vector<PlanColumn> columns, double rows,
                      SortKeys order = {});
bool is_in_order(const Plan& plan, const SortKeys& order);
/// Adds a sort to an optimized plan, unless it is in that order already.
PlanPointer sorted(const PlanPointer& input, const SortKeys& order, std::uint64_t wanted = UINT64_MAX);
/// Whether the plan only reads one relation, so that it is cheap to optimize several times over.
bool is_plain_read(const Plan& plan);

}  // namespace preci::query
