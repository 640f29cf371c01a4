#include <algorithm>

#include "relational/binder.h"

namespace preci::relational {
namespace {

void rename_columns(Scope& scope, const std::vector<Name>& names) {
  if (names.size() > scope.columns.size()) {
    throw Error(sqlstate::invalid_column_reference, "{} column names are given for {} columns", names.size(),
                scope.columns.size());
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    scope.columns[i].name = names[i].text;
    scope.columns[i].alias.clear();
  }
}

std::vector<Name> common_names(const Scope& left, const Scope& right, TextOffset offset) {
  std::vector<Name> names;
  for (const ScopeColumn& column : left.columns) {
    if (!column.merged && right.find("", column.name) != nullptr) names.push_back({column.name, offset});
  }
  return names;
}

/// Takes the column of this name out of `*` and out of the reach of unqualified names, and returns its value.
query::Expr merge_away(Scope& side, const Name& name) {
  const ScopeColumn& column = blame(name.offset, [&]() -> const ScopeColumn& { return side.resolve("", name.text); });
  side.columns[&column - side.columns.data()].merged = true;
  return column.value;
}

}  // namespace

Binder::BoundFrom Binder::from(const std::vector<FromItem>& items, const Scope* outer, Locker* locker) {
  BoundFrom result{items.empty() ? query::single_row() : nullptr};
  for (const FromItem& item : items) {
    BoundFrom next = from_item(item, outer, locker);
    result.plan =
        result.plan ? query::join(query::JoinKind::inner, result.plan, next.plan, query::truth(true)) : next.plan;
    blame(item.offset, [&] { result.scope.append(std::move(next.scope)); });
  }
  result.scope.outer = outer;
  return result;
}

Binder::BoundFrom Binder::from_item(const FromItem& item, const Scope* outer, Locker* locker) {
  return blame(item.offset, [&] {
    if (!item.sides.empty()) return join(item, outer, locker);
    BoundFrom result;
    const std::string name = item.alias ? item.alias->text : item.table ? item.table->text : "";
    const bool is_locked = locker != nullptr && (locker->written.tables.empty() ||
                                                 std::ranges::count(locker->written.tables, name, &Name::text) > 0);
    if (is_locked && !item.table) {
      throw Error(sqlstate::not_supported, "the rows of a subquery cannot be locked from outside it")
          .hint("Put the locking clause inside, or name tables with OF.");
    }
    if (item.table) {
      const schema::LocalRelation relation = view_.relation(*item.table);
      result.plan = query::scan(relation, is_locked ? locker->lock.purpose : core::Purpose{});
      if (is_locked) {
        locker->lock.targets.push_back({relation.relation->id, result.plan->columns.back().id});
        locker->tables.push_back(name);
      }
      result.scope = table_scope(relation, *result.plan, item.alias);
    } else {
      const BoundQuery inner = query(*item.query, outer);
      result.plan = inner.plan;
      for (std::size_t i = 0; i < inner.names.size(); ++i) {
        result.scope.columns.push_back(
            {item.alias ? item.alias->text : "", "", inner.names[i], "", query::column(inner.plan->columns[i])});
      }
    }
    rename_columns(result.scope, item.column_names);
    return result;
  });
}

Binder::BoundFrom Binder::join(const FromItem& item, const Scope* outer, Locker* locker) {
  BoundFrom left = from_item(item.sides[0], outer, locker);
  BoundFrom right = from_item(item.sides[1], outer, locker);
  Scope scope;
  query::Exprs conditions;
  for (const Name& name : item.natural ? common_names(left.scope, right.scope, item.offset) : item.column_names) {
    query::Exprs sides{merge_away(left.scope, name), merge_away(right.scope, name)};
    conditions.push_back(query::compare(Comparison::equal, sides[0], sides[1]));
    query::unify(sides, "USING");
    const query::Expr value =
        item.join_type == JoinType::full ? query::coalesce(sides) : sides[item.join_type == JoinType::right ? 1 : 0];
    scope.columns.push_back({"", "", name.text, "", value});
  }
  scope.append(std::move(left.scope));
  scope.append(std::move(right.scope));
  scope.outer = outer;
  if (item.condition) conditions.push_back(condition(*item.condition, {scope, "JOIN"}));
  scope.outer = nullptr;

  if (item.join_type == JoinType::right) std::swap(left.plan, right.plan);
  const query::JoinKind kind = item.join_type == JoinType::inner  ? query::JoinKind::inner
                               : item.join_type == JoinType::full ? query::JoinKind::full
                                                                  : query::JoinKind::left;
  return {query::join(kind, left.plan, right.plan, query::all_of(conditions)), std::move(scope)};
}

}  // namespace preci::relational
