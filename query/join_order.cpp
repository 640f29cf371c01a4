// Choosing the order and the method of joins.

#include <algorithm>

#include "query/optimizer.h"

namespace preci::query {
namespace {

/// Putting a row into a hash table, where reading one in a scan costs 1.
constexpr double build_cost = 3;

bool is_inner_join(const Plan& plan) {
  return plan.as<Join>() != nullptr && plan.as<Join>()->kind == JoinKind::inner;
}

/// Whether the plan only reads one relation, so that it is cheap to optimize a second time as a lookup.
bool is_plain_read(const Plan& plan) {
  if (std::ranges::any_of(plan.expressions(), has_subquery)) return false;
  const bool passes_rows_on = plan.as<Project>() != nullptr || plan.as<Filter>() != nullptr;
  return plan.as<Scan>() != nullptr || (passes_rows_on && is_plain_read(*plan.inputs.front()));
}

bool searches_by(const Plan& plan, const ColumnSet& columns) {
  const auto* scan = plan.as<Scan>();
  if (scan == nullptr) return searches_by(*plan.inputs.front(), columns);
  return std::ranges::any_of(scan->search_tests,
                             [&](std::size_t test) { return uses_any(scan->tests[test].value, columns); });
}

/// Removes from `conditions`, and returns, those that pass the test.
Exprs take_if(Exprs& conditions, FunctionRef<bool(const Expr&)> test) {
  const auto rest = std::ranges::stable_partition(conditions, test);
  Exprs taken(conditions.begin(), rest.begin());
  conditions.erase(conditions.begin(), rest.begin());
  return taken;
}

PlanPointer with_estimates(Join node, const PlanPointer& left, const PlanPointer& right, double pairs, double cost) {
  const bool gives_pairs = node.kind <= JoinKind::full;
  const double rows = !gives_pairs                   ? left->rows / 2
                      : node.kind == JoinKind::inner ? pairs
                                                     : std::max(pairs, left->rows);
  Plan plan = *join(node.kind, left, right, node.condition);
  plan.node = std::move(node);
  plan.rows = std::min(rows, 1e30);
  plan.cost = left->cost + cost;
  return assemble(std::move(plan));
}

/// `matches` is how many right rows each left row is known to find, if that is known.
PlanPointer hash_join(JoinKind kind, const PlanPointer& left, const PlanPointer& right, Exprs conditions,
                      std::optional<double> matches) {
  const ColumnSet left_columns = ids_of(left->columns);
  const ColumnSet right_columns = ids_of(right->columns);
  Join node{kind};
  std::erase_if(conditions, [&](const Expr& condition) {
    if (condition->kind != Expression::Kind::compare || condition->comparison != Comparison::equal) return false;
    Exprs sides = condition->arguments;
    if (uses_any(sides[0], right_columns)) std::swap(sides[0], sides[1]);
    if (uses_any(sides[0], right_columns) || uses_any(sides[1], left_columns)) return false;
    node.left_keys.push_back(sides[0]);
    node.right_keys.push_back(sides[1]);
    return true;
  });
  node.condition = all_of(conditions);
  const double proposed = node.left_keys.empty() ? left->rows * right->rows
                          : matches              ? left->rows * *matches
                                    : std::min(left->rows * right->rows, std::max(left->rows, right->rows));
  double pairs = proposed;
  for (const Expr& condition : conditions) pairs *= selectivity(condition);
  const bool swaps = kind == JoinKind::inner && left->rows < right->rows;
  const double cost = right->cost + build_cost * (swaps ? left : right)->rows + (swaps ? right : left)->rows + proposed;
  if (!swaps) return with_estimates(std::move(node), left, right, pairs, cost);
  std::swap(node.left_keys, node.right_keys);
  return with_estimates(std::move(node), right, left, pairs, cost + left->cost - right->cost);
}

}  // namespace

PlanPointer Optimizer::cheapest_join(JoinKind kind, const PlanPointer& left, const JoinInput& right,
                                     const Exprs& conditions) {
  PlanPointer lookup;
  std::optional<double> matches;
  if (kind != JoinKind::full && !conditions.empty() && is_plain_read(*right.written)) {
    Demand demand = right.demand;
    demand.conditions.insert(demand.conditions.end(), conditions.begin(), conditions.end());
    const PlanPointer search = rewrite(right.written, demand);
    if (searches_by(*search, ids_of(left->columns))) {
      matches = search->rows;
      lookup = with_estimates({.kind = kind, .condition = truth(true), .lookup = true}, left, search,
                              left->rows * search->rows, left->rows * search->cost);
    }
  }
  const PlanPointer hashed = hash_join(kind, left, right.optimized, conditions, matches);
  return lookup && lookup->cost < hashed->cost ? lookup : hashed;
}

/// Orders a tree of inner joins greedily: it starts from the smallest input, and then always adds the one that gives
/// the fewest rows, preferring those that a condition connects.
class Optimizer::JoinOrder {
 public:
  explicit JoinOrder(Optimizer& optimizer) : optimizer_(optimizer) {}

  PlanPointer order(const PlanPointer& plan, const Demand& demand) {
    flatten(plan);
    conditions_.insert(conditions_.end(), demand.conditions.begin(), demand.conditions.end());
    const ColumnSet wanted = Demand{conditions_, demand.columns}.columns_with_conditions();
    unjoined_ = ids_of(plan->columns);
    for (JoinInput& input : inputs_) {
      input.demand = {take_ready(unjoined_without(input)), wanted};
      input.optimized = optimizer_.rewrite(input.written, input.demand);
    }
    const auto smallest =
        std::ranges::min_element(inputs_, {}, [](const JoinInput& input) { return input.optimized->rows; });
    PlanPointer result = smallest->optimized;
    mark_joined(smallest);
    while (!inputs_.empty()) result = add_best(result);
    return result;
  }

 private:
  static constexpr std::size_t max_inputs = 250;

  void flatten(const PlanPointer& plan) {
    if (!is_inner_join(*plan)) {
      if (inputs_.size() == max_inputs)
        throw Error(sqlstate::too_complex, "at most {} relations can be joined", max_inputs);
      inputs_.push_back({plan});
      return;
    }
    for (const PlanPointer& input : plan->inputs) flatten(input);
    for (const Expr& condition : conjuncts(plan->as<Join>()->condition)) {
      conditions_.push_back(optimizer_.optimize_subqueries(condition));
    }
  }

  ColumnSet unjoined_without(const JoinInput& input) const {
    ColumnSet rest = unjoined_;
    for (const PlanColumn& column : input.written->columns) rest.erase(column.id);
    return rest;
  }

  /// Takes the conditions that need none of these columns.
  Exprs take_ready(const ColumnSet& missing) {
    return take_if(conditions_, [&](const Expr& condition) { return !uses_any(condition, missing); });
  }

  void mark_joined(std::vector<JoinInput>::iterator input) {
    unjoined_ = unjoined_without(*input);
    inputs_.erase(input);
  }

  PlanPointer add_best(const PlanPointer& left) {
    PlanPointer best;
    std::pair<bool, double> best_rank;
    auto chosen = inputs_.begin();
    for (auto input = inputs_.begin(); input != inputs_.end(); ++input) {
      const ColumnSet missing = unjoined_without(*input);
      Exprs ready;
      std::ranges::copy_if(conditions_, std::back_inserter(ready),
                           [&](const Expr& condition) { return !uses_any(condition, missing); });
      if (best && ready.empty() && !best_rank.first) continue;
      PlanPointer joined = optimizer_.cheapest_join(JoinKind::inner, left, *input, ready);
      const std::pair rank(ready.empty(), joined->rows);
      if (best && rank >= best_rank) continue;
      best = std::move(joined);
      best_rank = rank;
      chosen = input;
    }
    mark_joined(chosen);
    take_ready(unjoined_);
    return best;
  }

  Optimizer& optimizer_;
  std::vector<JoinInput> inputs_;
  Exprs conditions_;
  ColumnSet unjoined_;
};

PlanPointer Optimizer::rewrite(const Join& node, const PlanPointer& plan, const Demand& demand) {
  if (node.kind == JoinKind::inner) return JoinOrder(*this).order(plan, demand);
  const ColumnSet left_columns = ids_of(plan->inputs[0]->columns);
  const ColumnSet right_columns = ids_of(plan->inputs[1]->columns);
  // A side whose unmatched rows are kept cannot take the join's conditions; one that is padded cannot take those above.
  const bool is_full = node.kind == JoinKind::full;
  Exprs conditions = conjuncts(optimize_subqueries(node.condition));
  Exprs above = demand.conditions;
  const Exprs on_right =
      take_if(conditions, [&](const Expr& condition) { return !is_full && !uses_any(condition, left_columns); });
  const Exprs on_left =
      take_if(above, [&](const Expr& condition) { return !is_full && !uses_any(condition, right_columns); });

  const ColumnSet wanted =
      Demand{conditions, Demand{above, demand.columns}.columns_with_conditions()}.columns_with_conditions();
  JoinInput right{plan->inputs[1], {on_right, wanted}};
  right.optimized = rewrite(right.written, right.demand);
  return filtered(cheapest_join(node.kind, rewrite(plan->inputs[0], {on_left, wanted}), right, conditions), above);
}

}  // namespace preci::query
