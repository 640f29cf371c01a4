#include "query/expression_walk.h"

#include <algorithm>

#include "query/functions.h"
#include "query/plan.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

void collect(const Plan& plan, ColumnSet& used, ColumnSet& produced) {
  for (const PlanColumn& column : plan.columns) produced.insert(column.id);
  for (const Expr& expression : plan.expressions()) add_references(*expression, used);
  for (const PlanPointer& input : plan.inputs) collect(*input, used, produced);
}

}  // namespace

ColumnSet ids_of(const std::vector<PlanColumn>& columns) {
  ColumnSet ids;
  for (const PlanColumn& column : columns) ids.insert(column.id);
  return ids;
}

void add_references(const Expression& expression, ColumnSet& columns) {
  if (expression.kind == Kind::column) columns.insert(expression.column);
  columns.insert(expression.outer_columns.begin(), expression.outer_columns.end());
  for (const Expr& argument : expression.arguments) add_references(*argument, columns);
}

ColumnSet references(const Exprs& expressions) {
  ColumnSet columns;
  for (const Expr& expression : expressions) add_references(*expression, columns);
  return columns;
}

bool uses_any(const Expr& expression, const ColumnSet& columns) {
  if (expression->kind == Kind::column) return columns.contains(expression->column);
  return std::ranges::any_of(expression->outer_columns, [&](ColumnId id) { return columns.contains(id); }) ||
         std::ranges::any_of(expression->arguments, [&](const Expr& argument) { return uses_any(argument, columns); });
}

ColumnSet outer_columns(const Plan& plan) {
  ColumnSet used;
  ColumnSet produced;
  collect(plan, used, produced);
  ColumnSet outer;
  std::ranges::set_difference(used, produced, std::inserter(outer, outer.end()));
  return outer;
}

bool has_subquery(const Expr& expression) {
  return expression->subquery || std::ranges::any_of(expression->arguments, has_subquery);
}

bool is_volatile(const Expr& expression) {
  return (expression->function != nullptr && expression->function->effect != nullptr) ||
         std::ranges::any_of(expression->arguments, is_volatile);
}

bool same_expression(const Expr& a, const Expr& b) {
  if (a == b) return true;
  const auto form = [](const Expression& e) {
    return std::tie(e.kind, e.type, e.constant, e.column, e.function, e.comparison, e.cast_mode, e.subquery);
  };
  const bool has_scale = a->kind == Kind::constant && a->type.id == TypeId::numeric && !a->constant.is_null();
  if (a->kind == Kind::constant && a->type.id == TypeId::interval)
    return form(*a) == form(*b) && serialize(a->constant) == serialize(b->constant);
  return form(*a) == form(*b) && a->inferred_type == b->inferred_type &&
         (!has_scale || a->constant.decimal().scale() == b->constant.decimal().scale()) &&
         std::ranges::equal(a->arguments, b->arguments, same_expression);
}

Exprs conjuncts(const Expr& condition) {
  if (!condition || (condition->kind == Kind::constant && condition->constant == Value::boolean(true))) return {};
  return condition->kind == Kind::all_of ? condition->arguments : Exprs{condition};
}

Expr transform(const Expr& expression, FunctionRef<Expr(const Expr&)> replacement) {
  if (Expr replaced = replacement(expression)) return replaced;
  Exprs arguments;
  for (const Expr& argument : expression->arguments) arguments.push_back(transform(argument, replacement));
  if (arguments == expression->arguments) return expression;
  Expression copy = *expression;
  copy.arguments = std::move(arguments);
  return assemble(std::move(copy));
}

Expr substitute(const Expr& expression, const std::vector<PlanColumn>& columns, const Exprs& values) {
  return transform(expression, [&](const Expr& part) -> Expr {
    const auto found =
        part->kind == Kind::column ? std::ranges::find(columns, part->column, &PlanColumn::id) : columns.end();
    return found == columns.end() ? nullptr : values[found - columns.begin()];
  });
}

}  // namespace preci::query
