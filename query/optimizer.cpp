#include "query/optimizer.h"

#include <algorithm>

namespace preci::query {
namespace {

using Kind = Expression::Kind;

/// Sorts conditions into those that can be asked of a node's input, where `values` stand for `columns`, and the rest.
std::pair<Exprs, Exprs> push_through(const Exprs& conditions, const std::vector<PlanColumn>& columns,
                                     const Exprs& values) {
  ColumnSet computed;
  ColumnSet blocked;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const bool has_value = i < values.size();
    if (!has_value || values[i]->kind != Kind::column || values[i]->column != columns[i].id)
      computed.insert(columns[i].id);
    if (!has_value || has_subquery(values[i]) || is_volatile(values[i]) || values[i]->type.id == TypeId::unknown)
      blocked.insert(columns[i].id);
  }
  Exprs below;
  Exprs above;
  for (const Expr& condition : conditions) {
    if (is_volatile(condition) || uses_any(condition, has_subquery(condition) ? computed : blocked)) {
      above.push_back(condition);
    } else {
      below.push_back(substitute(condition, columns, values));
    }
  }
  return {below, above};
}

/// The semi or anti join that does what an EXISTS, NOT EXISTS or IN condition does to `input`; null if it has none.
/// That takes a subquery which is correlated, if at all, only by its own top conditions.
PlanPointer as_join(const PlanPointer& input, const Expr& condition) {
  const bool negated = condition->kind == Kind::negation;
  const Expression& test = negated ? *condition->arguments.front() : *condition;
  const bool is_in = test.kind == Kind::any_subquery && test.comparison == Comparison::equal && !negated;
  if (!is_in && (test.kind != Kind::exists || test.outer_columns.empty())) return nullptr;

  PlanPointer inner = test.subquery;
  Exprs fields = columns(inner->columns);
  Exprs conditions;
  for (; !test.outer_columns.empty() && inner->as<Project>() != nullptr; inner = inner->inputs.front()) {
    const Exprs& values = inner->as<Project>()->expressions;
    if (std::ranges::any_of(values, has_subquery)) return nullptr;
    for (Expr& field : fields) field = substitute(field, inner->columns, values);
  }
  if (const auto* top = inner->as<Filter>(); top != nullptr && !test.outer_columns.empty()) {
    conditions = conjuncts(top->condition);
    inner = inner->inputs.front();
  }
  if (!outer_columns(*inner).empty()) return nullptr;
  for (std::size_t i = 0; is_in && i < fields.size(); ++i) {
    conditions.push_back(
        assemble({.kind = Kind::compare, .type = test.type, .arguments = {test.arguments[i], fields[i]}}));
  }
  return join(negated ? JoinKind::anti : JoinKind::semi, input, inner, all_of(conditions));
}

}  // namespace

double selectivity(const Expr& condition) {
  if (condition->kind != Kind::compare) return 0.5;
  return condition->comparison == Comparison::equal ? 0.1 : condition->comparison == Comparison::not_equal ? 0.9 : 0.33;
}

PlanPointer estimated(Plan::Node node, std::vector<PlanPointer> inputs, std::vector<PlanColumn> columns, double rows) {
  constexpr double most_rows = 1e30;
  double cost = 0;
  for (const PlanPointer& input : inputs) cost += input->cost + input->rows;
  return assemble(Plan{std::move(node), std::move(inputs), std::move(columns), std::min(rows, most_rows), cost});
}

PlanPointer filtered(const PlanPointer& input, const Exprs& conditions) {
  if (conditions.empty()) return input;
  double rows = input->rows;
  for (const Expr& condition : conditions) rows *= selectivity(condition);
  return estimated(Filter{all_of(conditions)}, {input}, input->columns, rows);
}

ColumnSet Optimizer::Demand::columns_with_conditions() const {
  ColumnSet all = columns;
  for (const Expr& condition : conditions) add_references(*condition, all);
  return all;
}

PlanPointer Optimizer::rewrite(const PlanPointer& plan, const Demand& demand) {
  return std::visit([&](const auto& node) { return rewrite(node, plan, demand); }, plan->node);
}

PlanPointer Optimizer::rewrite_exactly(const PlanPointer& plan, Exprs conditions) {
  const PlanPointer result = rewrite(plan, {std::move(conditions), ids_of(plan->columns)});
  if (std::ranges::equal(result->columns, plan->columns, {}, &PlanColumn::id, &PlanColumn::id)) return result;
  return estimated(Project{columns(plan->columns)}, {result}, plan->columns, result->rows);
}

Expr Optimizer::optimize_subqueries(const Expr& expression) {
  return transform(expression, [&](const Expr& part) -> Expr {
    if (!part->subquery) return nullptr;
    Expression copy = *part;
    copy.subquery = part->kind == Kind::exists ? rewrite(part->subquery, {}) : optimize(part->subquery);
    for (Expr& operand : copy.arguments) operand = optimize_subqueries(operand);
    return assemble(std::move(copy));
  });
}

PlanPointer Optimizer::rewrite(const Values& node, const PlanPointer& plan, const Demand& demand) {
  double rows = 0;
  for (const Batch& batch : *node.batches) rows += static_cast<double>(batch.rows);
  return filtered(estimated(node, {}, plan->columns, rows), demand.conditions);
}

PlanPointer Optimizer::rewrite(const Filter& node, const PlanPointer& plan, const Demand& demand) {
  PlanPointer input = plan->inputs.front();
  Demand below{{}, demand.columns};
  Exprs above;
  for (const Expr& condition : conjuncts(node.condition)) {
    if (is_volatile(condition)) {
      add_references(*above.emplace_back(optimize_subqueries(condition)), below.columns);
    } else if (PlanPointer joined = as_join(input, condition)) {
      input = std::move(joined);
    } else {
      below.conditions.push_back(optimize_subqueries(condition));
    }
  }
  // This filter's conditions come first, since those from above may rely on them not to fail.
  below.conditions.insert(below.conditions.end(), demand.conditions.begin(), demand.conditions.end());
  return filtered(rewrite(input, below), above);
}

PlanPointer Optimizer::rewrite(const Project& node, const PlanPointer& plan, const Demand& demand) {
  const auto [below, above] = push_through(demand.conditions, plan->columns, node.expressions);
  const ColumnSet wanted = Demand{above, demand.columns}.columns_with_conditions();
  Project kept;
  std::vector<PlanColumn> columns;
  bool computes = false;
  for (std::size_t i = 0; i < plan->columns.size(); ++i) {
    if (!wanted.contains(plan->columns[i].id)) continue;
    kept.expressions.push_back(optimize_subqueries(node.expressions[i]));
    columns.push_back(plan->columns[i]);
    computes |= node.expressions[i]->kind != Kind::column || node.expressions[i]->column != columns.back().id;
  }
  const PlanPointer input = rewrite(plan->inputs.front(), {below, references(kept.expressions)});
  const bool is_needed = computes || input->columns.size() > columns.size();
  return filtered(is_needed ? estimated(std::move(kept), {input}, std::move(columns), input->rows) : input, above);
}

PlanPointer Optimizer::rewrite(const Aggregate& node, const PlanPointer& plan, const Demand& demand) {
  // With no groups there is a row even for no input, so no condition can go below.
  const auto [below, above] = node.groups.empty() ? std::pair(Exprs(), demand.conditions)
                                                  : push_through(demand.conditions, plan->columns, node.groups);
  Aggregate kept = node;
  for (Expr& group : kept.groups) group = optimize_subqueries(group);
  for (AggregateCall& call : kept.calls) call.argument = optimize_subqueries(call.argument);
  const PlanPointer input = rewrite(plan->inputs.front(), {below, references(plan->expressions())});
  const double rows = node.groups.empty() ? 1 : input->rows / 2;
  return filtered(estimated(std::move(kept), {input}, plan->columns, rows), above);
}

PlanPointer Optimizer::rewrite(const Sort& node, const PlanPointer& plan, const Demand& demand) {
  Demand below = demand;
  for (const SortKey& key : node.keys) below.columns.insert(key.column);
  const PlanPointer input = rewrite(plan->inputs.front(), below);
  return estimated(node, {input}, input->columns, input->rows);
}

PlanPointer Optimizer::rewrite(const Limit& node, const PlanPointer& plan, const Demand& demand) {
  const PlanPointer input = rewrite(plan->inputs.front(), {{}, demand.columns_with_conditions()});
  return filtered(estimated(node, {input}, input->columns, std::min(input->rows, static_cast<double>(node.count))),
                  demand.conditions);
}

PlanPointer Optimizer::rewrite(const Lock& node, const PlanPointer& plan, const Demand& demand) {
  Demand below = demand;
  for (const Lock::Target& target : node.targets) below.columns.insert(target.surrogate);
  const PlanPointer input = rewrite(plan->inputs.front(), below);
  return estimated(node, {input}, input->columns, input->rows);
}

PlanPointer Optimizer::rewrite(const SetOperation& node, const PlanPointer& plan, const Demand& demand) {
  std::vector<PlanPointer> inputs;
  Exprs above;
  double rows = 0;
  for (const PlanPointer& input : plan->inputs) {
    Exprs below;
    std::tie(below, above) = push_through(demand.conditions, plan->columns, columns(input->columns));
    inputs.push_back(rewrite_exactly(input, std::move(below)));
    if (inputs.size() == 1 || node.kind == SetOperator::union_all) rows += inputs.back()->rows;
  }
  return filtered(estimated(node, std::move(inputs), plan->columns, rows), above);
}

PlanPointer Optimizer::rewrite(const Divide& node, const PlanPointer& plan, const Demand& demand) {
  const PlanPointer dividend = optimize(plan->inputs[0]);
  const PlanPointer divisor = optimize(plan->inputs[1]);
  const double rows = dividend->rows / std::max(divisor->rows, 1.0);
  return filtered(estimated(node, {dividend, divisor}, plan->columns, rows), demand.conditions);
}

}  // namespace preci::query
