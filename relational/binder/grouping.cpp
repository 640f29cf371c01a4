#include "relational/binder/grouping.h"

#include <algorithm>

#include "query/aggregates/aggregates.h"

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
  const bool is_volatile = std::ranges::any_of(call.arguments, &query::Expression::is_volatile);
  if (same != calls_.end() && !is_volatile) return query::column(call_columns_[same - calls_.begin()]);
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

std::size_t Grouping::add_group(const Group& group) {
  const std::size_t number =
      group.output ? group_of_output_.try_emplace(*group.output, groups_.size()).first->second : number_of(group.value);
  if (number == groups_.size()) groups_.push_back(group.value);
  return number;
}

// A grouped column keeps its identity, so that subqueries can go on referring to it. A cast to a wider type is a column
// too, but gives way to the column itself.
void Grouping::make_group_columns(const query::Plan& input) {
  ungrouped_ = query::ids_of(input.columns);
  for (const Expr& value : groups_) {
    query::PlanColumn column =
        query::PlanColumn::fresh(value->type.id == TypeId::unknown ? Type{TypeId::text} : value->type);
    if (value->kind == query::Expression::Kind::column && ungrouped_.contains(value->column)) {
      const std::size_t uncast =
          number_of(query::column(input.columns[query::position_of(input.columns, value->column)]));
      if (uncast == groups_.size() || uncast == group_columns_.size()) {
        column.id = value->column;
        ungrouped_.erase(column.id);
      }
    }
    group_columns_.push_back(column);
  }
}

std::vector<std::size_t> Grouping::add_groups(const Expression& item, GroupOf group_of) {
  if (item.kind != Kind::row) return {add_group(blame(item.offset, [&] { return group_of(item); }))};
  std::vector<std::size_t> numbers;
  for (const Expression& part : item.operands)
    std::ranges::copy(add_groups(part, group_of), std::back_inserter(numbers));
  return numbers;
}

Grouping::Sets Grouping::sets_of(const Expression& item, GroupOf group_of) {
  Sets sets;
  if (item.kind == Kind::grouping_sets) {
    for (const Expression& part : item.operands) {
      std::ranges::move(sets_of(part, group_of), std::back_inserter(sets));
      check_set_count(sets.size());
    }
    return sets;
  }
  const bool is_cube = item.kind == Kind::call && item.text == "cube";
  if (!is_cube && (item.kind != Kind::call || item.text != "rollup")) return {add_groups(item, group_of)};
  if (is_cube && item.operands.size() > max_cube_items)
    throw Error(sqlstate::too_many_columns, "CUBE may have at most {} items", max_cube_items).at(item.offset);
  check_set_count(item.operands.size());
  sets.emplace_back();
  for (const Expression& part : item.operands) {
    const std::vector<std::size_t> numbers = add_groups(part, group_of);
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
      ungrouped_.erase(column.id);
      groups_.push_back(query::column(group_columns_.emplace_back(column)));
      for (std::vector<bool>& set : sets_) set.push_back(true);
    }
  }
}

query::PlanPointer Grouping::group(const query::PlanPointer& input, const std::vector<Expression>& items,
                                   GroupOf group_of, const query::ColumnSet& used) {
  Sets product(1);
  for (const Expression& item : items) {
    const Sets sets = sets_of(item, group_of);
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
  make_group_columns(*input);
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

Expr Grouping::output_over_groups(std::size_t output, const Expr& value) const {
  const auto group = group_of_output_.find(output);
  return group != group_of_output_.end() ? query::column(group_columns_[group->second]) : over_groups(value);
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
