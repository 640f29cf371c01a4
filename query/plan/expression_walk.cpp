#include "query/plan/expression_walk.h"

#include <algorithm>
#include <set>

#include "query/functions/functions.h"
#include "query/plan/plan.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

void visit_nodes(const Plan& plan, std::set<const Plan*>& seen, FunctionRef<void(const Plan&)> visit) {
  if (!seen.insert(&plan).second) return;
  visit(plan);
  for (const PlanPointer& input : plan.inputs) visit_nodes(*input, seen, visit);
  if (const auto* shared = plan.as<Shared>()) visit_nodes(*shared->result->plan, seen, visit);
  for (const Expr& expression : plan.expressions())
    for_each_subquery(*expression, [&](const Expression& part) { visit_nodes(*part.subquery, seen, visit); });
}

}  // namespace

ColumnSet ids_of(const std::vector<PlanColumn>& columns) {
  ColumnSet::sequence_type ids;
  for (const PlanColumn& column : columns) ids.push_back(column.id);
  return {ids.begin(), ids.end()};
}

void add_references(const Expression& expression, ColumnSet& columns) {
  if (expression.kind == Kind::column) columns.insert(expression.column);
  columns.insert(expression.outer_columns.begin(), expression.outer_columns.end());
  for (const Expr& argument : expression.arguments) add_references(*argument, columns);
  if (expression.kind == Kind::let) columns.erase(expression.column);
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

bool is_strict(const Expression& expression) {
  const Kind kind = expression.kind;
  return kind == Kind::call
             ? !expression.function->takes_nulls
             : kind == Kind::cast || kind == Kind::compare || kind == Kind::negation || kind == Kind::in_list;
}

bool has_subquery(const Expr& expression) {
  return expression->subquery || std::ranges::any_of(expression->arguments, has_subquery);
}

bool has_side_effects(const Expr& expression) {
  constexpr std::string_view acting[] = {"nextval of", "setval of",  "currval of", "lastval",
                                         "default",    "set_config", "pg_sleep"};
  if (!expression->is_volatile) return false;
  if (expression->subquery && expression->subquery->is_volatile) return true;
  if (expression->function != nullptr && std::ranges::count(acting, expression->function->name) > 0) return true;
  return std::ranges::any_of(expression->arguments, has_side_effects);
}

void for_each_node(const Plan& plan, FunctionRef<void(const Plan&)> visit) {
  std::set<const Plan*> seen;
  visit_nodes(plan, seen, visit);
}

void for_each_subquery(const Expression& expression, FunctionRef<void(const Expression&)> visit) {
  if (expression.subquery) visit(expression);
  for (const Expr& argument : expression.arguments) for_each_subquery(*argument, visit);
}

bool same_expression(const Expr& a, const Expr& b) {
  if (a == b) return true;
  if (a->kind == Kind::let && b->kind == Kind::let) {
    const Type type = a->arguments[0]->type;
    return same_expression(a->arguments[0], b->arguments[0]) &&
           same_expression(a->arguments[1],
                           substitute(b->arguments[1], {{b->column, type}}, {column({a->column, type})}));
  }
  const auto form = [](const Expression& e) {
    return std::tie(e.kind, e.type, e.constant, e.column, e.parameter, e.function, e.comparison, e.cast_mode,
                    e.subquery);
  };
  const bool has_scale = a->kind == Kind::constant && a->type.id == TypeId::numeric && !a->constant.is_null();
  if (a->kind == Kind::constant && (a->type.id == TypeId::interval || a->type.is_array()))
    return form(*a) == form(*b) && serialize(a->constant) == serialize(b->constant);
  return form(*a) == form(*b) && (a->inferred_type == b->inferred_type || !a->constant.is_null()) &&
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
    if (found == columns.end()) return nullptr;
    return cast(values[found - columns.begin()], part->type, CastMode::explicit_cast);
  });
}

}  // namespace preci::query
