#include "query/plan/conditions.h"

#include <algorithm>

namespace preci::query {
namespace {

using Kind = Expression::Kind;

/// Comparing the branches of an OR with each other takes time that grows with the square of their size.
constexpr std::uint64_t max_factored_size = 5000;

bool contains(const Exprs& list, const Expr& wanted) {
  return std::ranges::any_of(list, [&](const Expr& item) { return same_expression(item, wanted); });
}

Expr as_list(const Exprs& branches) {
  Expr operand;
  Exprs items;
  for (const Expr& branch : branches) {
    if (!is_equality(branch) && branch->kind != Kind::in_list) return nullptr;
    if (!operand) operand = branch->arguments.front();
    if (!is_column(operand) || !same_expression(operand, branch->arguments.front())) return nullptr;
    items.insert(items.end(), branch->arguments.begin() + 1, branch->arguments.end());
  }
  const auto is_given = [](const Expr& item) { return item->kind == Kind::constant || item->kind == Kind::parameter; };
  return std::ranges::all_of(items, is_given) ? in_list(operand, items) : nullptr;
}

Exprs factored(const Expr& disjunction) {
  if (const Expr list = as_list(disjunction->arguments)) return {list};
  if (disjunction->size > max_factored_size || disjunction->is_volatile) return {disjunction};
  std::vector<Exprs> branches;
  for (const Expr& branch : disjunction->arguments) branches.push_back(conjuncts(branch));
  Exprs common = branches.front();
  for (const Exprs& branch : branches) std::erase_if(common, [&](const Expr& part) { return !contains(branch, part); });
  if (common.empty()) return {disjunction};
  Exprs rest;
  for (Exprs& branch : branches) {
    std::erase_if(branch, [&](const Expr& part) { return contains(common, part); });
    rest.push_back(all_of(branch));
  }
  std::ranges::copy(conjuncts(any_of(rest)), std::back_inserter(common));
  return common;
}

/// The condition or its opposite, with NOT moved inside, for a place where unknown counts as false.
Expr as_filter(const Expr& condition, bool is_negated) {
  if (condition->kind == Kind::negation) return as_filter(condition->arguments.front(), !is_negated);
  if (condition->kind == Kind::constant) return truth(condition->constant == Value::boolean(!is_negated));
  if (condition->kind == Kind::all_of || condition->kind == Kind::any_of) {
    Exprs parts;
    for (const Expr& part : condition->arguments) parts.push_back(as_filter(part, is_negated));
    return (condition->kind == Kind::all_of) != is_negated ? all_of(parts) : any_of(parts);
  }
  if (!is_negated) return condition;
  if (condition->kind != Kind::compare) return negation(condition);
  Expression opposite = *condition;
  opposite.comparison = negated(opposite.comparison);
  return assemble(std::move(opposite));
}

bool is_null_with(const Expr& value, const ColumnSet& columns) {
  if (is_column(value)) return columns.contains(value->column);
  return is_strict(*value) &&
         std::ranges::any_of(value->arguments, [&](const Expr& argument) { return is_null_with(argument, columns); });
}

}  // namespace

bool is_column(const Expr& expression) {
  return expression->kind == Kind::column;
}

bool is_equality(const Expr& condition) {
  return condition->kind == Kind::compare && condition->comparison == Comparison::equal;
}

Exprs simplified(const Expr& condition) {
  Exprs result;
  for (const Expr& part : conjuncts(as_filter(condition, false)))
    std::ranges::copy(part->kind == Kind::any_of ? factored(part) : Exprs{part}, std::back_inserter(result));
  return result;
}

Expr implied_for(const Expr& condition, const ColumnSet& columns) {
  if (condition->kind != Kind::any_of || condition->size > max_factored_size) return nullptr;
  Exprs branches;
  for (const Expr& branch : condition->arguments) {
    Exprs parts = conjuncts(branch);
    // Only plain tests are repeated, since they cannot fail on a row that the whole would have passed over.
    std::erase_if(parts, [&](const Expr& part) {
      const auto is_plain = [&](const Expr& side) {
        return side->kind == Kind::constant || (is_column(side) && columns.contains(side->column));
      };
      return (part->kind != Kind::compare && part->kind != Kind::in_list) ||
             !std::ranges::all_of(part->arguments, is_plain);
    });
    if (parts.empty()) return nullptr;
    branches.push_back(all_of(parts));
  }
  return all_of(simplified(any_of(branches)));
}

bool rejects_nulls(const Expr& condition, const ColumnSet& columns) {
  const auto rejects = [&](const Expr& part) { return rejects_nulls(part, columns); };
  if (condition->kind == Kind::all_of) return std::ranges::any_of(condition->arguments, rejects);
  if (condition->kind == Kind::any_of) return std::ranges::all_of(condition->arguments, rejects);
  const bool is_not_null = condition->kind == Kind::negation && condition->arguments.front()->kind == Kind::is_null;
  return is_null_with(is_not_null ? condition->arguments.front()->arguments.front() : condition, columns);
}

// Even a failure on constants tells of a row, if only that row's values lead to it.
bool is_leakproof(const Expr& value) {
  const bool may_fail = (value->kind == Kind::call && !value->arguments.empty()) ||
                        (value->kind == Kind::cast && !holds_every_value(value->arguments.front()->type, value->type));
  return !may_fail && !value->subquery && !value->is_volatile && std::ranges::all_of(value->arguments, is_leakproof);
}

std::pair<Exprs, Exprs> push_through(const Exprs& conditions, const std::vector<PlanColumn>& columns,
                                     const Exprs& values) {
  ColumnSet computed;
  ColumnSet blocked;
  for (std::size_t i = 0; !conditions.empty() && i < columns.size(); ++i) {
    const bool has_value = i < values.size() && values[i];
    if (!has_value || !is_column(values[i]) || values[i]->column != columns[i].id) computed.insert(columns[i].id);
    if (!has_value || has_subquery(values[i]) || values[i]->is_volatile || values[i]->type.id == TypeId::unknown)
      blocked.insert(columns[i].id);
  }
  Exprs below;
  Exprs above;
  for (const Expr& condition : conditions) {
    if (condition->is_volatile || uses_any(condition, has_subquery(condition) ? computed : blocked)) {
      above.push_back(condition);
    } else {
      std::ranges::copy(simplified(substitute(condition, columns, values)), std::back_inserter(below));
    }
  }
  return {below, above};
}

// It takes a subquery which uses the input's columns, if at all, only in its own top conditions.
PlanPointer as_join(const PlanPointer& input, const Expr& condition) {
  const bool negated = condition->kind == Kind::negation;
  const Expression& test = negated ? *condition->arguments.front() : *condition;
  const bool is_in = test.kind == Kind::any_subquery && test.comparison == Comparison::equal && !negated;
  if (!is_in && test.kind != Kind::exists) return nullptr;
  const ColumnSet own = ids_of(input->columns);
  const auto is_correlated = [&](const PlanPointer& plan) {
    return std::ranges::any_of(plan->outer_columns, [&](ColumnId id) { return own.contains(id); });
  };
  if (!uses_any(condition, own)) return nullptr;

  PlanPointer inner = test.subquery;
  Exprs fields = columns(inner->columns);
  Exprs conditions;
  for (; is_correlated(inner) && inner->as<Project>() != nullptr; inner = inner->inputs.front()) {
    const Exprs& values = inner->as<Project>()->expressions;
    if (std::ranges::any_of(values, has_subquery)) return nullptr;
    for (Expr& field : fields) field = substitute(field, inner->columns, values);
  }
  if (const auto* top = inner->as<Filter>(); top != nullptr && is_correlated(inner)) {
    Exprs local = conjuncts(top->condition);
    conditions = take_if(local, [&](const Expr& part) { return uses_any(part, own); });
    inner = filter(inner->inputs.front(), all_of(local));
  }
  if (is_correlated(inner)) return nullptr;
  for (std::size_t i = 0; is_in && i < fields.size(); ++i) {
    conditions.push_back(
        assemble({.kind = Kind::compare, .type = test.type, .arguments = {test.arguments[i], fields[i]}}));
  }
  return join(negated ? JoinKind::anti : JoinKind::semi, input, inner, all_of(conditions));
}

Exprs take_if(Exprs& conditions, FunctionRef<bool(const Expr&)> test) {
  const auto rest = std::ranges::stable_partition(conditions, test);
  Exprs taken(conditions.begin(), rest.begin());
  conditions.erase(conditions.begin(), rest.begin());
  return taken;
}

void take_keys(Exprs& conditions, const ColumnSet& right, Join& node) {
  std::erase_if(conditions, [&](const Expr& condition) {
    if (!is_equality(condition) || condition->is_volatile) return false;
    Exprs sides = condition->arguments;
    if (uses_any(sides[0], right)) std::swap(sides[0], sides[1]);
    const ColumnSet used = references({sides[1]});
    if (uses_any(sides[0], right) || used.empty() || !std::ranges::includes(right, used)) return false;
    node.left_keys.push_back(sides[0]);
    node.right_keys.push_back(sides[1]);
    return true;
  });
}

}  // namespace preci::query
