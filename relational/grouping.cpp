#include "relational/grouping.h"

#include <algorithm>

#include "query/aggregates.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;
using Kind = Expression::Kind;

constexpr std::size_t max_sets = 4096;
constexpr std::size_t max_cube_items = 12;
constexpr std::size_t max_grouping_arguments = 31;

void check_set_count(std::size_t count) {
  if (count > max_sets) throw Error(sqlstate::too_complex, "a query may have at most {} grouping sets", max_sets);
}

}  // namespace

Expr Grouping::add_aggregate(query::AggregateCall call) {
  const Type type = query::resolve(call);
  const auto same =
      std::ranges::find_if(calls_, [&](const query::AggregateCall& other) { return query::same_call(other, call); });
  if (same != calls_.end()) return query::column(call_columns_[same - calls_.begin()]);
  calls_.push_back(std::move(call));
  return query::column(call_columns_.emplace_back(query::PlanColumn::fresh(type)));
}

Expr Grouping::add_grouping_call(Exprs arguments) {
  if (arguments.empty() || arguments.size() > max_grouping_arguments)
    throw Error(sqlstate::syntax_error, "GROUPING takes from 1 to {} arguments", max_grouping_arguments);
  const query::PlanColumn column = query::PlanColumn::fresh({TypeId::integer});
  grouping_calls_[column.id] = std::move(arguments);
  return query::column(column);
}

bool Grouping::is_used_by(const Expr& value) const {
  query::ColumnSet own = query::ids_of(call_columns_);
  for (const auto& [id, arguments] : grouping_calls_) own.insert(id);
  return query::uses_any(value, own);
}

std::size_t Grouping::number_of(const Expr& value) const {
  return std::ranges::find_if(groups_, [&](const Expr& group) { return query::same_expression(group, value); }) -
         groups_.begin();
}

std::size_t Grouping::add_group(const Expr& value) {
  if (const std::size_t number = number_of(value); number < groups_.size()) return number;
  // A grouped column keeps its identity, so that subqueries can go on referring to it.
  const bool is_own_column = value->kind == query::Expression::Kind::column && ungrouped_.erase(value->column) > 0;
  groups_.push_back(value);
  const Type type = value->type.id == TypeId::unknown ? Type{TypeId::text} : value->type;
  group_columns_.push_back(is_own_column ? query::PlanColumn{value->column, type} : query::PlanColumn::fresh(type));
  return groups_.size() - 1;
}

std::vector<std::size_t> Grouping::add_groups(const Expression& item, ValueOf value_of) {
  if (item.kind != Kind::row) return {add_group(blame(item.offset, [&] { return value_of(item); }))};
  std::vector<std::size_t> numbers;
  for (const Expression& part : item.operands)
    std::ranges::copy(add_groups(part, value_of), std::back_inserter(numbers));
  return numbers;
}

Grouping::Sets Grouping::sets_of(const Expression& item, ValueOf value_of) {
  Sets sets;
  if (item.kind == Kind::grouping_sets) {
    for (const Expression& part : item.operands) {
      std::ranges::move(sets_of(part, value_of), std::back_inserter(sets));
      check_set_count(sets.size());
    }
    return sets;
  }
  const bool is_cube = item.kind == Kind::call && item.text == "cube";
  if (!is_cube && (item.kind != Kind::call || item.text != "rollup")) return {add_groups(item, value_of)};
  if (is_cube && item.operands.size() > max_cube_items)
    throw Error(sqlstate::too_many_columns, "CUBE may have at most {} items", max_cube_items).at(item.offset);
  check_set_count(item.operands.size());
  sets.emplace_back();
  for (const Expression& part : item.operands) {
    const std::vector<std::size_t> numbers = add_groups(part, value_of);
    for (std::size_t end = sets.size(), i = is_cube ? 0 : end - 1; i < end; ++i)
      std::ranges::copy(numbers, std::back_inserter(sets.emplace_back(std::vector(sets[i]))));
  }
  std::ranges::reverse(sets);
  return sets;
}

/// A table's other columns may be used when every set has its identifier.
void Grouping::add_dependent_groups(const query::ColumnSet& used) {
  const auto is_in_every_set = [&](query::ColumnId id) {
    const std::size_t number = query::position_of(group_columns_, id);
    return number < groups_.size() &&
           std::ranges::all_of(sets_, [&](const std::vector<bool>& set) { return set[number]; });
  };
  for (const auto& [identifier, columns] : scope_.identified) {
    if (!std::ranges::all_of(identifier, is_in_every_set)) continue;
    for (const query::PlanColumn& column : columns) {
      if (!used.contains(column.id) || !ungrouped_.contains(column.id)) continue;
      add_group(query::column(column));
      for (std::vector<bool>& set : sets_) set.push_back(true);
    }
  }
}

query::PlanPointer Grouping::group(const query::PlanPointer& input, const std::vector<Expression>& items,
                                   ValueOf value_of, const query::ColumnSet& used) {
  ungrouped_ = query::ids_of(input->columns);
  Sets product(1);
  for (const Expression& item : items) {
    const Sets sets = sets_of(item, value_of);
    check_set_count(product.size() * sets.size());
    for (const std::vector<std::size_t>& earlier : std::exchange(product, {})) {
      for (const std::vector<std::size_t>& set : sets)
        std::ranges::copy(set, std::back_inserter(product.emplace_back(earlier)));
    }
  }
  for (const std::vector<std::size_t>& numbers : product) {
    std::vector<bool>& set = sets_.emplace_back(groups_.size());
    for (const std::size_t number : numbers) set[number] = true;
  }
  add_dependent_groups(used);
  std::vector<query::PlanColumn> columns = group_columns_;
  columns.insert(columns.end(), call_columns_.begin(), call_columns_.end());
  if (sets_.size() == 1) return query::aggregate(input, {groups_, calls_}, std::move(columns));
  columns.push_back(set_number_);
  return query::grouping_sets(input, {groups_, calls_}, sets_, std::move(columns));
}

/// A bit for each argument, the first the highest, which is 1 where the set lacks it.
Expr Grouping::grouping_value(const Exprs& arguments) const {
  Exprs conditions;
  Exprs results;
  for (const std::vector<bool>& set : sets_) {
    std::int64_t bits = 0;
    for (const Expr& argument : arguments) {
      const std::size_t number = number_of(argument);
      if (number == groups_.size())
        throw Error(sqlstate::grouping_error, "the arguments of GROUPING must be in GROUP BY");
      bits = 2 * bits + (set[number] ? 0 : 1);
    }
    conditions.push_back(
        query::compare(Comparison::equal, query::column(set_number_), query::constant(std::ssize(results))));
    results.push_back(query::constant(Value(bits), {TypeId::integer}));
  }
  conditions.pop_back();
  return query::choice(conditions, results);
}

Expr Grouping::over_groups(const Expr& value) const {
  Expr result = query::transform(value, [&](const Expr& part) -> Expr {
    if (part->kind == query::Expression::Kind::constant) return part;
    if (const auto call = grouping_calls_.find(part->column); call != grouping_calls_.end())
      return grouping_value(call->second);
    const std::size_t number = number_of(part);
    return number == groups_.size() ? nullptr : query::column(group_columns_[number]);
  });
  if (!query::uses_any(result, ungrouped_)) return result;
  query::ColumnSet used = query::references({result});
  for (const query::PlanColumn& column : group_columns_) used.erase(column.id);
  const auto loose = std::ranges::find_if(
      scope_.columns, [&](const ScopeColumn& column) { return query::uses_any(column.value, used); });
  throw Error(sqlstate::grouping_error, "column \"{}\" must be in GROUP BY or inside an aggregate function",
              loose->name);
}

}  // namespace preci::relational
