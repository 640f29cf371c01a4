#include "query/optimizer/optimizer.h"

#include <algorithm>

#include "query/aggregates/aggregates.h"
#include "query/optimizer/costs.h"
#include "query/plan/conditions.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

/// A guess at how many rows a series or a round of recursion gives, where nothing tells.
constexpr double some_rows = 100;

double series_rows(const Series& node) {
  for (const Expr& part : {node.start, node.stop, node.step}) {
    if (part->kind != Kind::constant || !part->type.is_integer() || part->constant.is_null()) return some_rows;
  }
  const auto number = [](const Expr& part) { return static_cast<double>(part->constant.integer()); };
  return number(node.step) == 0 ? 0 : std::max((number(node.stop) - number(node.start)) / number(node.step) + 1, 0.0);
}

/// The same order in the terms of a projection's input; nothing if it uses a computed column.
SortKeys order_below(SortKeys order, const Project& node, const std::vector<PlanColumn>& columns) {
  for (SortKey& key : order) {
    const std::size_t position = position_of(columns, key.column);
    if (position == columns.size() || !is_column(node.expressions[position])) return {};
    key.column = node.expressions[position]->column;
  }
  return order;
}

/// Whether the condition may hold for one of two equal rows and not the other, as for 1.0 and 1.00 cast to text.
bool tells_equal_values_apart(const Expr& condition) {
  const auto is_plain = [](const Expr& argument) { return argument->arguments.empty(); };
  const bool only_compares =
      condition->kind == Kind::compare || condition->kind == Kind::in_list || condition->kind == Kind::is_null;
  if (only_compares && std::ranges::all_of(condition->arguments, is_plain)) return false;
  const Representation held = condition->type.representation();
  const bool has_one_form =
      held == Representation::integer || (held == Representation::text && !condition->type.is_array());
  return (is_column(condition) && !has_one_form) || std::ranges::any_of(condition->arguments, tells_equal_values_apart);
}

}  // namespace

PlanPointer estimated(Plan::Node node, std::vector<PlanPointer> inputs, std::vector<PlanColumn> columns, double rows,
                      SortKeys order) {
  double cost = 0;
  for (const PlanPointer& input : inputs) cost += input->cost + input->rows / 4;
  return assemble(Plan{std::move(node), std::move(inputs), std::move(columns), std::min(rows, costs::most_rows), cost,
                       std::move(order)});
}

bool is_in_order(const Plan& plan, const SortKeys& order) {
  return std::ranges::mismatch(order, plan.order).in1 == order.end();
}

PlanPointer sorted(const PlanPointer& input, const SortKeys& order, std::uint64_t wanted) {
  if (is_in_order(*input, order)) return input;
  const double cost = input->cost + costs::sorting(input->rows, static_cast<double>(wanted));
  return assemble(Plan{Sort{order, wanted}, {input}, input->columns, input->rows, cost, order});
}

bool is_plain_read(const Plan& plan) {
  if (plan.is_volatile || std::ranges::any_of(plan.expressions(), has_subquery)) return false;
  const bool passes_rows_on = plan.as<Project>() != nullptr || plan.as<Filter>() != nullptr ||
                              (plan.as<Limit>() != nullptr && plan.as<Limit>()->is_barrier);
  return plan.as<Scan>() != nullptr || (passes_rows_on && is_plain_read(*plan.inputs.front()));
}

ColumnSet Optimizer::RequiredProperties::columns_with_conditions() const {
  ColumnSet all = columns;
  for (const Expr& condition : conditions) add_references(*condition, all);
  return all;
}

double Optimizer::RequiredProperties::final_cost(double rows, double cost, double startup, bool is_in_order) const {
  if (!is_in_order) return cost + costs::sorting(rows, static_cast<double>(wanted));
  return startup + (cost - startup) * std::min(static_cast<double>(wanted) / std::max(rows, 1.0), 1.0);
}

PlanPointer Optimizer::rewrite(const PlanPointer& plan, const RequiredProperties& required) {
  session_.cancellation().check();
  if (std::ranges::any_of(required.conditions,
                          [](const Expr& condition) { return condition->kind == Kind::constant; })) {
    // The input is never run. It stays so that the statement takes the same locks on whole relations.
    const PlanPointer input = rewrite(plan, {{}, required.columns});
    return assemble(Plan{Limit{0, 0}, {input}, input->columns, 0, 0, required.order});
  }
  return std::visit([&](const auto& node) { return rewrite(node, plan, required); }, plan->node);
}

PlanPointer Optimizer::rewrite_exactly(const PlanPointer& plan, Exprs conditions) {
  const PlanPointer result = rewrite(plan, {std::move(conditions), ids_of(plan->columns)});
  // A projection that only casts to wider types has been dropped, so the types may differ where the columns do not.
  const auto is_same = [](const PlanColumn& a, const PlanColumn& b) { return a.id == b.id && a.type == b.type; };
  if (std::ranges::equal(result->columns, plan->columns, is_same)) return result;
  return estimated(Project{columns(plan->columns)}, {result}, plan->columns, result->rows, result->order);
}

Expr Optimizer::optimize_subqueries(const Expr& expression) {
  return transform(expression, [&](const Expr& part) -> Expr {
    if (!part->subquery) return nullptr;
    Expression copy = *part;
    copy.subquery = part->kind == Kind::exists ? rewrite(part->subquery, {.wanted = 1}) : optimize(part->subquery);
    for (Expr& operand : copy.arguments) operand = optimize_subqueries(operand);
    return assemble(std::move(copy));
  });
}

template <class Node>
Node Optimizer::with_optimized_subqueries(const Node& node) {
  Plan::Node copy = node;
  for_each_expression(copy, [&](Expr& expression) { expression = optimize_subqueries(expression); });
  return std::get<Node>(std::move(copy));
}

// Equalities with outer values would have the input read again for each outer row. Instead it is hashed once, and each
// run is a probe. This decorrelates a subquery of any shape.
PlanPointer Optimizer::filtered(const PlanPointer& input, Exprs conditions) {
  if (conditions.empty()) return input;
  Join probe{.condition = truth(true)};
  Exprs outer;
  if (input->outer_columns.empty() && !input->is_volatile && !input->locks_records && input->rows > costs::search) {
    const ColumnSet own = ids_of(input->columns);
    outer = take_if(conditions, [&](const Expr& part) { return !std::ranges::includes(own, references({part})); });
    const double share = estimator_.selectivity(outer);
    take_keys(outer, own, probe);
    if (!probe.left_keys.empty()) {
      const PlanPointer kept = filtered(input, std::move(conditions));
      probe.condition = all_of(outer);
      const double cost = costs::search + kept->rows * share + costs::once * (kept->cost + costs::build * kept->rows);
      return assemble(Plan{std::move(probe), {single_row(), kept}, kept->columns, kept->rows * share, cost});
    }
  }
  conditions.insert(conditions.begin(), outer.begin(), outer.end());
  return estimated(Filter{all_of(conditions)}, {input}, input->columns,
                   input->rows * estimator_.selectivity(conditions), input->order);
}

PlanPointer Optimizer::rewrite(const Values& node, const PlanPointer& plan, const RequiredProperties& required) {
  double rows = 0;
  for (const Batch& batch : *node.batches) rows += static_cast<double>(batch.rows);
  return filtered(estimated(node, {}, plan->columns, rows), required.conditions);
}

PlanPointer Optimizer::rewrite(const Series& node, const PlanPointer& plan, const RequiredProperties& required) {
  return filtered(estimated(with_optimized_subqueries(node), {}, plan->columns, series_rows(node)),
                  required.conditions);
}

PlanPointer Optimizer::rewrite(const Unnest& node, const PlanPointer& plan, const RequiredProperties& required) {
  return filtered(estimated(with_optimized_subqueries(node), {}, plan->columns, some_rows), required.conditions);
}

PlanPointer Optimizer::rewrite(const Shared& node, const PlanPointer& plan, const RequiredProperties& required) {
  const SharedResult& written = *node.result;
  if (written.readers == 1 && written.may_merge && !written.plan->is_volatile)
    return rewrite(assemble(Plan{Project{columns(written.plan->columns)}, {written.plan}, plan->columns}), required);
  if (!shared_.contains(&written))
    shared_[&written] = std::make_shared<SharedResult>(SharedResult{optimize(written.plan), written.name});
  const PlanPointer& source = shared_[&written]->plan;
  for (std::size_t i = 0; i < plan->columns.size(); ++i)
    estimator_.note_copy(plan->columns[i].id, source->columns[i].id);
  return filtered(assemble(Plan{Shared{shared_[&written]}, {}, plan->columns, source->rows, source->rows}),
                  required.conditions);
}

PlanPointer Optimizer::rewrite(const Recursion& node, const PlanPointer& plan, const RequiredProperties& required) {
  const std::vector inputs{optimize(plan->inputs[0]), optimize(plan->inputs[1])};
  return filtered(estimated(node, inputs, plan->columns, inputs[0]->rows + 10 * inputs[1]->rows), required.conditions);
}

PlanPointer Optimizer::rewrite(const WorkTable& node, const PlanPointer& plan, const RequiredProperties& required) {
  return filtered(estimated(node, {}, plan->columns, some_rows / 10), required.conditions);
}

PlanPointer Optimizer::rewrite(const Filter& node, const PlanPointer& plan, const RequiredProperties& required) {
  PlanPointer input = plan->inputs.front();
  RequiredProperties below{{}, required.columns, required.order, required.wanted};
  Exprs above;
  for (const Expr& condition : simplified(node.condition)) {
    if (condition->is_volatile) {
      add_references(*above.emplace_back(optimize_subqueries(condition)), below.columns);
      below.wanted = UINT64_MAX;
    } else if (PlanPointer joined = as_join(input, condition)) {
      input = std::move(joined);
    } else {
      below.conditions.push_back(optimize_subqueries(condition));
    }
  }
  // This filter's conditions come first, since those from above may rely on them not to fail.
  below.conditions.insert(below.conditions.end(), required.conditions.begin(), required.conditions.end());
  return filtered(rewrite(input, below), above);
}

PlanPointer Optimizer::rewrite(const Project& node, const PlanPointer& plan, const RequiredProperties& required) {
  const auto [below, above] = push_through(required.conditions, plan->columns, node.expressions);
  const ColumnSet wanted = RequiredProperties{above, required.columns}.columns_with_conditions();
  Project kept;
  std::vector<PlanColumn> columns;
  bool computes = false;
  for (std::size_t i = 0; i < plan->columns.size(); ++i) {
    if (!wanted.contains(plan->columns[i].id) && !node.expressions[i]->is_volatile) continue;
    kept.expressions.push_back(node.expressions[i]);
    columns.push_back(plan->columns[i]);
    computes |= !is_column(node.expressions[i]) || node.expressions[i]->column != columns.back().id;
  }
  const SortKeys order = order_below(required.order, node, plan->columns);
  const bool keeps_limit = above.empty() && order.size() == required.order.size();
  const PlanPointer input = rewrite(
      plan->inputs.front(), {below, references(kept.expressions), order, keeps_limit ? required.wanted : UINT64_MAX});
  if (!computes && input->columns.size() == columns.size()) return filtered(input, above);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (is_column(kept.expressions[i])) estimator_.note_copy(columns[i].id, kept.expressions[i]->column);
  }
  const bool is_ordered = !order.empty() && is_in_order(*input, order);
  return filtered(estimated(with_optimized_subqueries(kept), {input}, std::move(columns), input->rows,
                            is_ordered ? required.order : input->order),
                  above);
}

PlanPointer Optimizer::extreme_row(const Aggregate& node, const PlanPointer& input) {
  if (!node.groups.empty() || node.calls.size() != 1 || node.calls.front().filter || !is_plain_read(*input))
    return nullptr;
  const std::string_view name = node.calls.front().function->name;
  const Expr& value = node.calls.front().arguments.front();
  if ((name != "min" && name != "max") || !is_column(value)) return nullptr;
  const SortKeys order{{value->column, name == "max", name == "max"}};
  const PlanPointer rows = rewrite(input, {{negation(is_null(value))}, references(Plan{node}.expressions()), order, 1});
  if (!is_in_order(*rows, order)) return nullptr;
  return assemble(Plan{Limit{0, 1}, {rows}, rows->columns, 1, costs::search + rows->cost / std::max(rows->rows, 1.0)});
}

PlanPointer Optimizer::rewrite(const Aggregate& node, const PlanPointer& plan, const RequiredProperties& required) {
  // With no groups there is a row even for no input, so no condition can go below.
  const auto [below, above] = node.groups.empty() ? std::pair(Exprs(), required.conditions)
                                                  : push_through(required.conditions, plan->columns, node.groups);
  const ColumnSet wanted = required.columns_with_conditions();
  Aggregate kept{node.groups};
  std::vector<PlanColumn> columns(plan->columns.begin(), plan->columns.begin() + std::ssize(node.groups));
  for (std::size_t i = 0; i < node.calls.size(); ++i) {
    if (!wanted.contains(plan->columns[node.groups.size() + i].id) && !plan->is_volatile) continue;
    kept.calls.push_back(node.calls[i]);
    columns.push_back(plan->columns[node.groups.size() + i]);
  }
  if (columns.empty()) return filtered(optimize(single_row()), above);
  PlanPointer input = extreme_row(kept, plan->inputs.front());
  if (!input) input = rewrite(plan->inputs.front(), {below, references(Plan{kept}.expressions())});
  const double rows =
      node.groups.empty() ? 1 : std::min(input->rows, estimator_.distinct(node.groups, input->rows / 2));
  Plan result = *estimated(with_optimized_subqueries(kept), {input}, std::move(columns), rows);
  result.cost += costs::probe * input->rows + costs::build * rows;
  return filtered(assemble(std::move(result)), above);
}

// A condition on the partitioning columns removes whole partitions, and so may go below.
PlanPointer Optimizer::rewrite(const Window& node, const PlanPointer& plan, const RequiredProperties& required) {
  Exprs values;
  for (const PlanColumn& next : plan->columns)
    values.push_back(std::ranges::count(node.partition, next.id) > 0 ? column(next) : nullptr);
  const auto [below, above] = push_through(required.conditions, plan->columns, values);
  ColumnSet wanted = RequiredProperties{above, required.columns}.columns_with_conditions();
  wanted.merge(references(plan->expressions()));
  const PlanPointer input = rewrite(plan->inputs.front(), {below, wanted});
  std::vector<PlanColumn> columns = input->columns;
  columns.insert(columns.end(), plan->columns.end() - std::ssize(node.calls), plan->columns.end());
  return filtered(estimated(with_optimized_subqueries(node), {input}, std::move(columns), input->rows, input->order),
                  above);
}

PlanPointer Optimizer::rewrite(const Sort& node, const PlanPointer& plan, const RequiredProperties& required) {
  const bool keeps_limit = std::ranges::mismatch(required.order, node.keys).in1 == required.order.end();
  RequiredProperties below{required.conditions, required.columns, node.keys,
                           keeps_limit ? required.wanted : UINT64_MAX};
  for (const SortKey& key : node.keys) below.columns.insert(key.column);
  return sorted(rewrite(plan->inputs.front(), below), node.keys, below.wanted);
}

PlanPointer Optimizer::rewrite(const Limit& node, const PlanPointer& plan, const RequiredProperties& required) {
  if (node.is_barrier) {
    Exprs above = required.conditions;
    RequiredProperties below{take_if(above, [](const Expr& condition) { return is_leakproof(condition); }),
                             RequiredProperties{above, required.columns}.columns_with_conditions(), required.order,
                             above.empty() ? required.wanted : UINT64_MAX};
    const PlanPointer input = rewrite(plan->inputs.front(), below);
    return filtered(assemble(Plan{node, {input}, input->columns, input->rows, input->cost, input->order}), above);
  }
  const std::uint64_t wanted = node.count == UINT64_MAX ? UINT64_MAX : node.offset + node.count;
  const PlanPointer input = rewrite(plan->inputs.front(), {{}, required.columns_with_conditions(), {}, wanted});
  const double rows = std::min(input->rows, static_cast<double>(node.count));
  return filtered(estimated(node, {input}, input->columns, rows, input->order), required.conditions);
}

PlanPointer Optimizer::rewrite(const Lock& node, const PlanPointer& plan, const RequiredProperties& required) {
  RequiredProperties below{required.conditions, required.columns};
  for (const Lock::LockedRelation& target : node.targets) below.columns.insert(target.surrogate);
  PlanPointer input = plan->inputs.front();
  // A limit may choose the path, but not bound the sort: rows may be skipped, so any number may be needed.
  if (const auto* sort = input->as<Sort>()) {
    below.order = sort->keys;
    below.wanted = required.wanted;
    for (const SortKey& key : sort->keys) below.columns.insert(key.column);
    input = input->inputs.front();
  }
  input = sorted(rewrite(input, below), below.order);
  return estimated(node, {input}, input->columns, input->rows, input->order);
}

PlanPointer Optimizer::rewrite(const SetOperation& node, const PlanPointer& plan, const RequiredProperties& required) {
  const bool is_union = node.kind == SetOperator::union_all;
  const ColumnSet wanted = required.columns_with_conditions();
  std::vector<PlanColumn> kept = plan->columns;
  if (is_union) std::erase_if(kept, [&](const PlanColumn& column) { return !wanted.contains(column.id); });
  std::vector<PlanPointer> inputs;

  Exprs passed = required.conditions;
  const Exprs held_back =
      is_union ? Exprs() : take_if(passed, [](const Expr& part) { return tells_equal_values_apart(part); });
  Exprs above;
  double rows = 0;
  for (const PlanPointer& input : plan->inputs) {
    Exprs below;
    std::tie(below, above) = push_through(passed, plan->columns, columns(input->columns));
    std::vector<PlanColumn> own;
    for (const PlanColumn& column : kept) own.push_back(input->columns[position_of(plan->columns, column.id)]);
    PlanPointer result = rewrite(input, {std::move(below), ids_of(own)});
    if (!std::ranges::equal(result->columns, own, {}, &PlanColumn::id, &PlanColumn::id))
      result = estimated(Project{columns(own)}, {result}, own, result->rows);
    if (inputs.empty() || is_union) rows += result->rows;
    inputs.push_back(std::move(result));
  }
  above.insert(above.end(), held_back.begin(), held_back.end());
  return filtered(estimated(node, std::move(inputs), std::move(kept), rows), above);
}

PlanPointer Optimizer::rewrite(const Divide& node, const PlanPointer& plan, const RequiredProperties& required) {
  const PlanPointer dividend = optimize(plan->inputs[0]);
  const PlanPointer divisor = optimize(plan->inputs[1]);
  const double rows = dividend->rows / std::max(divisor->rows, 1.0);
  return filtered(estimated(node, {dividend, divisor}, plan->columns, rows), required.conditions);
}

}  // namespace preci::query
