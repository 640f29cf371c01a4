// WITH and WITH RECURSIVE.

#include <algorithm>

#include "query/plan/expression_walk.h"
#include "relational/binder/binder.h"

namespace preci::relational {
namespace {

std::vector<std::string> column_names(const CommonTable& table, std::vector<std::string> names) {
  if (table.columns.size() > names.size()) {
    throw Error(sqlstate::invalid_column_reference, "\"{}\" has {} column names for {} columns", table.name.text,
                table.columns.size(), names.size())
        .at(table.name.offset);
  }
  std::ranges::transform(table.columns, names.begin(), &Name::text);
  return names;
}

/// With any of these, a round would depend on more than the rows that are new in the last.
void check_step(const query::Plan& step, query::ColumnId round, std::size_t uses) {
  const auto is_recursive = [&](const query::Plan& plan) {
    return std::ranges::binary_search(plan.outer_columns, round);
  };
  std::string_view fault = uses > 1 ? "more than once" : "";
  query::for_each_node(step, [&](const query::Plan& plan) {
    const auto* aggregate = plan.as<query::Aggregate>();
    const auto* join = plan.as<query::Join>();
    if (aggregate != nullptr && !aggregate->calls.empty() && is_recursive(plan)) fault = "under an aggregate";
    if (join != nullptr && join->kind != query::JoinKind::inner && is_recursive(*plan.inputs[1]))
      fault = "in an outer join";
    if (query::references(plan.expressions()).contains(round)) fault = "in a subquery";
  });
  if (!fault.empty()) throw Error(sqlstate::invalid_recursion, "a recursive query cannot use itself {}", fault);
}

}  // namespace

ScopeExit<std::function<void()>> Binder::with(const std::vector<CommonTable>& tables, const Scope* outer) {
  const std::size_t known = common_.size();
  ScopeExit<std::function<void()>> forgetting([this, known] { common_.resize(known); });
  for (const CommonTable& table : tables) {
    if (std::ranges::count(common_.begin() + static_cast<std::ptrdiff_t>(known), common_.end(), table.name.text,
                           &Common::name) > 0)
      throw Error(sqlstate::duplicate_alias, "WITH has \"{}\" more than once", table.name.text).at(table.name.offset);
    add_common_table(table, outer, &tables == nested_changes.first);
  }
  return forgetting;
}

void Binder::add_common_table(const CommonTable& table, const Scope* outer, bool may_change) {
  if (table.change && !may_change)
    throw Error(sqlstate::not_supported, "a change is supported only in the WITH of a whole statement")
        .at(table.name.offset);
  if (table.is_recursive) common_.push_back({table.name.text});
  const BoundQuery bound = table.change         ? nested_changes.second(*table.change)
                           : table.is_recursive ? recursive_query(table, outer)
                                                : query(*table.query, outer);
  if (table.is_recursive) common_.pop_back();
  common_.push_back(
      {table.name.text, column_names(table, bound.names),
       std::make_shared<query::SharedResult>(query::SharedResult{bound.plan, table.name.text, 0, table.may_merge})});
}

/// The table is the last that is known. Only the last operand of a union may use it.
BoundQuery Binder::recursive_query(const CommonTable& table, const Scope* outer) {
  Common& self = common_.back();
  const Query& whole = *table.query;
  const auto* operation = std::get_if<SetOperation>(&whole.body);
  if (operation == nullptr || operation->name != "UNION" || !whole.order.empty() || whole.limit || whole.skip ||
      whole.locking)
    return query(whole, outer);
  const auto tables = with(whole.with, outer);
  BoundQuery result = set_operation(*operation, operation->operands.size() - 1, outer);
  self.columns = column_names(table, result.names);
  self.round = query::PlanColumn::fresh({}).id;
  self.work_types = query::types_of(result.plan->columns);
  for (Type& type : *self.work_types) type = type.id == TypeId::character ? type : type.unlimited();
  const Query& last = *operation->operands.back();
  const query::PlanPointer step = query(last, outer).plan;
  result.plan = blame(last.offset, [&] {
    if (self.recursive_uses == 0) {
      return query::set_operation(query::SetOperator::union_all, {result.plan, step}, "UNION",
                                  operation->all ? query::Repeats::keep : query::Repeats::remove);
    }
    check_step(*step, self.round, self.recursive_uses);
    return query::recursion({self.round, !operation->all}, result.plan, step);
  });
  return result;
}

std::optional<BoundQuery> Binder::common_table(const QualifiedName& name) {
  const auto found = std::ranges::find(common_.rbegin(), common_.rend(), name.text, &Common::name);
  if (!name.space.empty() || found == common_.rend()) return std::nullopt;
  if (found->result && found->columns.empty())
    throw Error(sqlstate::not_supported, "\"{}\" has no RETURNING, and so no rows", name.text);
  if (found->result) return BoundQuery{query::shared(found->result), found->columns};
  if (!found->work_types) {
    throw Error(sqlstate::invalid_recursion,
                "\"{}\" can use itself only in the last part of a UNION that has no ORDER BY or LIMIT", name.text);
  }
  ++found->recursive_uses;
  return BoundQuery{query::work_table(found->round, *found->work_types), found->columns};
}

}  // namespace preci::relational
