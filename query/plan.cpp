#include "query/plan.h"

#include <algorithm>
#include <numeric>

#include "query/expression_walk.h"

namespace preci::query {
namespace {

constexpr std::uint32_t max_depth = 1200;
constexpr std::uint64_t max_size = 20'000'000;

std::vector<PlanColumn> fresh_columns(const std::vector<Type>& types) {
  std::vector<PlanColumn> columns;
  for (const Type type : types) columns.push_back(PlanColumn::fresh(type));
  return columns;
}

/// Converts the last `width` columns of each input to their common types.
std::vector<Type> unify_inputs(std::vector<PlanPointer>& inputs, std::size_t width, std::string_view construct) {
  std::vector<Exprs> outputs;
  for (const PlanPointer& input : inputs) outputs.push_back(outputs_of(input));
  std::vector<Type> types;
  for (std::size_t left = width; left > 0; --left) {
    Exprs field;
    for (const Exprs& row : outputs) field.push_back(row[row.size() - left]);
    types.push_back(unify(field, fmt::format("column {} of {}", width - left + 1, construct)));
    for (std::size_t i = 0; i < inputs.size(); ++i) outputs[i][outputs[i].size() - left] = field[i];
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = with_outputs(inputs[i], outputs[i]);
  return types;
}

}  // namespace

std::vector<Type> types_of(const std::vector<PlanColumn>& columns) {
  std::vector<Type> types;
  for (const PlanColumn& column : columns) types.push_back(column.type);
  return types;
}

Exprs outputs_of(const PlanPointer& input) {
  const auto* projection = input->as<Project>();
  return projection != nullptr ? projection->expressions : columns(input->columns);
}

PlanPointer with_outputs(const PlanPointer& input, const Exprs& outputs) {
  return project(input->as<Project>() != nullptr ? input->inputs.front() : input, outputs);
}

Exprs Plan::expressions() const {
  Exprs all;
  const auto add = [&](const Exprs& more) { all.insert(all.end(), more.begin(), more.end()); };
  if (const auto* scan = as<Scan>()) {
    for (const ColumnTest& test : scan->tests) all.push_back(test.value);
  } else if (const auto* filter = as<Filter>()) {
    all.push_back(filter->condition);
  } else if (const auto* project = as<Project>()) {
    add(project->expressions);
  } else if (const auto* join = as<Join>()) {
    all.push_back(join->condition);
    add(join->left_keys);
    add(join->right_keys);
  } else if (const auto* aggregate = as<Aggregate>()) {
    add(aggregate->groups);
    for (const AggregateCall& call : aggregate->calls) all.push_back(call.argument);
  }
  return all;
}

PlanPointer assemble(Plan plan) {
  plan.depth = 1;
  plan.size = 1;
  const auto count = [&](const auto& part) {
    plan.depth = std::max(plan.depth, part->depth + 1);
    plan.size += part->size;
  };
  std::ranges::for_each(plan.inputs, count);
  std::ranges::for_each(plan.expressions(), count);
  if (plan.depth > max_depth || plan.size > max_size) {
    throw Error(sqlstate::too_complex, "this query is too large or too deeply nested");
  }
  return std::make_shared<Plan>(std::move(plan));
}

PlanPointer scan(const schema::LocalRelation& relation, const core::Purpose& purpose) {
  Scan node{.relation = relation.relation->id, .name = relation.relation->name, .purpose = purpose};
  std::vector<PlanColumn> stored;
  Exprs local;
  bool converts = false;
  for (const schema::LocalColumn& wanted : relation.columns) {
    const Type type = relation.relation->attributes[wanted.position].type;
    const bool as_it_is = holds_every_value(type, wanted.type);
    node.positions.push_back(wanted.position);
    stored.push_back(PlanColumn::fresh(as_it_is ? wanted.type : type));
    // Any type may be shown as any that converts, but a value that does not fit is an error and is never cut.
    local.push_back(as_it_is ? column(stored.back())
                             : assemble({.kind = Expression::Kind::cast,
                                         .type = wanted.type,
                                         .arguments = {column(stored.back())},
                                         .cast_mode = CastMode::lossless}));
    converts |= !as_it_is;
  }
  if (purpose.lock) {
    node.positions.push_back(Scan::surrogate_position);
    local.push_back(column(stored.emplace_back(PlanColumn::fresh({TypeId::bigint}))));
  }
  const PlanPointer plan = assemble(Plan{std::move(node), {}, std::move(stored)});
  return converts ? project(plan, std::move(local)) : plan;
}

PlanPointer values(std::shared_ptr<const std::vector<Batch>> batches, const std::vector<Type>& types) {
  Values node{std::move(batches), std::vector<std::size_t>(types.size())};
  std::iota(node.positions.begin(), node.positions.end(), 0);
  return assemble(Plan{std::move(node), {}, fresh_columns(types)});
}

void ValuesBuilder::add(const Exprs& row) {
  if (!batches_ && parts_.empty()) {
    for (const Expr& field : row) types_.push_back(field->type);
  }
  if (!std::ranges::all_of(row, [](const Expr& field) { return field->kind == Expression::Kind::constant; })) {
    end_constants();
    parts_.push_back(project(single_row(), row));
    return;
  }
  if (!batches_) batches_ = std::make_shared<std::vector<Batch>>();
  if (batches_->empty() || batches_->back().is_full()) batches_->emplace_back(types_);
  for (std::size_t i = 0; i < row.size(); ++i) batches_->back().columns[i].append(row[i]->constant);
  ++batches_->back().rows;
}

void ValuesBuilder::end_constants() {
  if (batches_) parts_.push_back(values(std::exchange(batches_, nullptr), types_));
}

PlanPointer ValuesBuilder::finish() {
  end_constants();
  return parts_.size() == 1 ? parts_.front() : assemble(Plan{SetOperation{}, std::move(parts_), fresh_columns(types_)});
}

PlanPointer single_row() {
  ValuesBuilder rows;
  rows.add({});
  return rows.finish();
}

PlanPointer filter(const PlanPointer& input, const Expr& condition) {
  return conjuncts(condition).empty() ? input : assemble(Plan{Filter{condition}, {input}, input->columns});
}

PlanPointer project(const PlanPointer& input, Exprs expressions) {
  ColumnSet unclaimed = ids_of(input->columns);
  std::vector<PlanColumn> columns;
  for (const Expr& expression : expressions) {
    const bool passes_through = expression->kind == Expression::Kind::column && unclaimed.erase(expression->column) > 0;
    const Type type = expression->type.id == TypeId::unknown ? Type{TypeId::text} : expression->type;
    columns.push_back(passes_through ? PlanColumn{expression->column, type} : PlanColumn::fresh(type));
  }
  return assemble(Plan{Project{std::move(expressions)}, {input}, std::move(columns)});
}

PlanPointer join(JoinKind kind, const PlanPointer& left, const PlanPointer& right, const Expr& condition) {
  std::vector<PlanColumn> columns = left->columns;
  if (kind <= JoinKind::full) columns.insert(columns.end(), right->columns.begin(), right->columns.end());
  return assemble(Plan{Join{kind, condition}, {left, right}, std::move(columns)});
}

PlanPointer aggregate(const PlanPointer& input, Aggregate node, std::vector<PlanColumn> columns) {
  return assemble(Plan{std::move(node), {input}, std::move(columns)});
}

PlanPointer distinct(const PlanPointer& input) {
  if (input->columns.empty()) return limit(input, {0, 1});
  return aggregate(input, {columns(input->columns)}, input->columns);
}

PlanPointer sort(const PlanPointer& input, std::vector<SortKey> keys) {
  return assemble(Plan{Sort{std::move(keys)}, {input}, input->columns});
}

PlanPointer lock(const PlanPointer& input, Lock node) {
  return assemble(Plan{std::move(node), {input}, input->columns});
}

PlanPointer limit(const PlanPointer& input, Limit node) {
  return assemble(Plan{node, {input}, input->columns});
}

PlanPointer set_operation(SetOperator kind, std::vector<PlanPointer> inputs, std::string_view construct,
                          Repeats repeats) {
  const std::size_t width = inputs.front()->columns.size();
  for (const PlanPointer& input : inputs) {
    if (input->columns.size() == width) continue;
    throw Error(sqlstate::syntax_error, "each side of {} must have the same number of columns, not {} and {}",
                construct, width, input->columns.size());
  }
  const std::vector<Type> types = unify_inputs(inputs, width, construct);
  const bool is_union = kind == SetOperator::union_all;
  if (repeats == Repeats::remove && !is_union) inputs.front() = distinct(inputs.front());
  const PlanPointer result = assemble(Plan{SetOperation{kind}, std::move(inputs), fresh_columns(types)});
  return repeats == Repeats::remove && is_union ? distinct(result) : result;
}

PlanPointer divide(const PlanPointer& dividend, const PlanPointer& divisor) {
  const std::size_t width = divisor->columns.size();
  PRECI_ASSERT(width < dividend->columns.size());
  std::vector<PlanPointer> inputs{dividend, divisor};
  unify_inputs(inputs, width, "the divisor");
  for (PlanPointer& input : inputs) input = distinct(input);
  std::vector<Type> types = types_of(dividend->columns);
  types.resize(types.size() - width);
  return assemble(Plan{Divide{}, std::move(inputs), fresh_columns(types)});
}

}  // namespace preci::query
