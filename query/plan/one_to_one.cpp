#include "query/plan/one_to_one.h"

#include <algorithm>

#include "query/plan/conditions.h"

namespace preci::query {
namespace {

bool is_barrier(const Plan& plan) {
  return plan.as<Limit>() != nullptr && plan.as<Limit>()->is_barrier;
}

bool treats_rows_singly(const Plan& plan) {
  return plan.as<Project>() != nullptr || plan.as<Filter>() != nullptr || is_barrier(plan);
}

}  // namespace

std::optional<OneToOne> OneToOne::of(const PlanPointer& plan, Limits limits) {
  OneToOne result;
  for (result.layers_ = {plan}; result.layers_.back()->as<Scan>() == nullptr;) {
    const Plan& layer = *result.layers_.back();
    const bool cuts = layer.as<Limit>() != nullptr || layer.as<Lock>() != nullptr;
    if (!treats_rows_singly(layer) && layer.as<Sort>() == nullptr && !(cuts && limits == Limits::allowed))
      return std::nullopt;
    result.layers_.push_back(layer.inputs.front());
  }
  return result;
}

std::optional<std::size_t> OneToOne::position_of(std::size_t column) const {
  ColumnId id = layers_.front()->columns[column].id;
  for (const PlanPointer& layer : layers_) {
    const auto* projection = layer->as<Project>();
    if (projection == nullptr) continue;
    const Expr& value = projection->expressions[query::position_of(layer->columns, id)];
    if (!is_column(value)) return std::nullopt;
    id = value->column;
  }
  return scan().positions[query::position_of(layers_.back()->columns, id)];
}

Plan OneToOne::keyed_scan() const {
  Plan plan = *layers_.back();
  std::vector<std::size_t>& positions = std::get<Scan>(plan.node).positions;
  if (std::ranges::count(positions, Scan::surrogate_position) > 0) return plan;
  positions.push_back(Scan::surrogate_position);
  plan.columns.push_back(PlanColumn::fresh({TypeId::bigint}));
  return plan;
}

PlanPointer OneToOne::rebuilt(PlanPointer rows, bool has_many) const {
  const PlanColumn key = rows->columns.back();
  for (auto layer = layers_.rbegin() + 1; layer != layers_.rend(); ++layer) {
    if (!has_many && !treats_rows_singly(**layer)) continue;
    Plan next{(*layer)->node, {rows}, rows->columns};
    if (auto* projection = std::get_if<Project>(&next.node)) {
      next.columns = (*layer)->columns;
      if (query::position_of(next.columns, key.id) == next.columns.size())
        projection->expressions.push_back(column(next.columns.emplace_back(key)));
    }
    rows = assemble(std::move(next));
  }
  Exprs outputs = columns(layers_.front()->columns);
  outputs.push_back(column(key));
  return project(rows, std::move(outputs));
}

PlanPointer OneToOne::with_key(std::optional<core::LockMode> lock) const {
  Plan plan = keyed_scan();
  if (core::ScanIntent& intent = std::get<Scan>(plan.node).intent; lock) {
    intent.lock = lock;
    intent.is_retrieval = false;
  }
  return rebuilt(assemble(std::move(plan)), true);
}

PlanPointer OneToOne::for_record(Attribute attribute) const {
  const Plan stored = keyed_scan();
  Project record;
  for (const std::size_t position : stored.as<Scan>()->positions)
    record.expressions.push_back(attribute(position, stored.columns[record.expressions.size()].type));
  return rebuilt(assemble(Plan{std::move(record), {single_row()}, stored.columns}), false);
}

Exprs OneToOne::values(Attribute attribute) const {
  Exprs result = columns(layers_.front()->columns);
  for (const PlanPointer& layer : layers_) {
    Exprs below = layer->as<Project>() != nullptr ? layer->as<Project>()->expressions : Exprs();
    for (std::size_t i = 0; layer == layers_.back() && i < layer->columns.size(); ++i)
      below.push_back(attribute(scan().positions[i], layer->columns[i].type));
    for (Expr& value : result) {
      if (value && !below.empty()) value = substitute(value, layer->columns, below);
      if (value && has_subquery(value)) value = nullptr;
    }
  }
  return result;
}

}  // namespace preci::query
