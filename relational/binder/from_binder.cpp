#include <algorithm>

#include "query/aggregates/window_functions.h"
#include "query/plan/arrays.h"
#include "query/plan/conditions.h"
#include "query/plan/expression_walk.h"
#include "relational/binder/stored_expressions.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

Scope result_scope(const BoundQuery& result, const std::string& table) {
  Scope scope;
  for (std::size_t i = 0; i < result.names.size(); ++i)
    scope.columns.push_back({table, "", result.names[i], "", query::column(result.plan->columns[i])});
  return scope;
}

/// A join with an alias shows only what `*` would, under that name.
void rename_join(Scope& scope, const Name& alias) {
  std::erase_if(scope.columns, [](const ScopeColumn& column) { return column.merged; });
  for (ScopeColumn& column : scope.columns) {
    column.table = alias.text;
    column.table_alias.clear();
  }
}

void rename_columns(Scope& scope, const std::vector<Name>& names) {
  if (!names.empty()) scope.all("");  // The names go by position, so all the columns matter.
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

/// The one column that USING makes of two. An inner join takes the side that needs no conversion, if there is one.
query::Expr merged_value(const query::Expr& left, const query::Expr& right, JoinType type) {
  query::Exprs sides{left, right};
  query::unify_results(sides, "USING");
  if (type == JoinType::full) return query::coalesce(sides);
  const bool only_left_is_converted = sides[0] != left && sides[1] == right;
  return type == JoinType::right || (type == JoinType::inner && only_left_is_converted) ? sides[1] : sides[0];
}

/// The columns of USING once more, to be reached only by its alias.
Scope using_scope(Scope merged, const Name& alias) {
  for (ScopeColumn& column : merged.columns) {
    column.table = alias.text;
    column.merged = true;
  }
  return merged;
}

}  // namespace

Binder::BoundFrom Binder::from(const std::vector<FromItem>& items, const Scope* outer, Locker* locker) {
  BoundFrom result{items.empty() ? query::single_row() : nullptr, {.outer = outer}};
  for (const FromItem& item : items) {
    BoundFrom next = from_item(item, outer, &result.scope, locker);
    result.plan =
        result.plan ? query::join(query::JoinKind::inner, result.plan, next.plan, query::truth(true)) : next.plan;
    blame(item.offset, [&] { result.scope.append(std::move(next.scope)); });
  }
  return result;
}

Binder::BoundFrom Binder::chosen_rows(const Select& select, const Scope* outer, Locker* locker) {
  BoundFrom rows = from(select.from, outer, locker);
  for (ScopeColumn& column : rows.scope.columns)
    column.table_alias = select.label.empty() ? column.table_alias : select.label;
  if (select.where) rows.plan = query::filter(rows.plan, condition(*select.where, {rows.scope, "WHERE"}));
  return rows;
}

query::PlanPointer Binder::view(const schema::View& view) {
  interfaces::ViewContext context = *views;
  context.depth = depth_;
  context.is_for_one_run = &parameters_.is_for_one_run;
  return interfaces::view_plan(std::move(context), view);
}

query::PlanPointer Binder::view_query(const interfaces::ViewContext& context, const schema::View& view) {
  views.emplace(context);
  depth_ = context.depth;
  const query::PlanPointer plan = query(parse_query(view), nullptr).plan;
  if (context.is_for_one_run != nullptr) *context.is_for_one_run |= parameters_.is_for_one_run;
  return plan;
}

Binder::BoundFrom Binder::table(const FromItem& item, Locker* locker) {
  const Resolver::ResolvedTable found = resolver_.table(*item.table);
  if (found.view != nullptr && locker != nullptr)
    throw Error(sqlstate::not_supported, "the rows of a view cannot be locked");
  if (locker != nullptr) locker->lock.intent.view_chain = {found.relation.subschema, views->open};
  const query::PlanPointer plan =
      found.view != nullptr ? view(*found.view)
                            : query::scan(found.relation, locker != nullptr ? locker->lock.intent : views->intent());
  if (locker != nullptr) {
    locker->lock.targets.push_back({found.relation.relation->id, plan->columns.back().id});
    locker->tables.push_back(item.alias ? item.alias->text : item.table->text);
  }
  return {plan, table_scope(found, plan->columns, item.alias)};
}

BoundQuery Binder::table_function(const FromItem& item, const Scope* outer) {
  const Expression& call = *item.function;
  const Scope scope{.outer = outer};
  const ExpressionContext place{scope, "FROM"};
  BoundQuery result{call.text == "generate_series" ? query::series(expressions(call.operands, place))
                    : call.text == "unnest"        ? query::unnest(expressions(call.operands, place))
                    : returns_rows(call.text)      ? query::unnest({rows_as_array(call, place)})
                                                   : query::project(query::single_row(), {expression(call, place)})};
  const std::size_t columns = result.plan->columns.size();
  result.names.assign(columns, item.alias && columns == 1 ? item.alias->text : call.text);
  if (const query::Expr entry = query::column(result.plan->columns.front()); entry->type.id == TypeId::record)
    result = {query::project(result.plan, {query::entry_field(entry, "x"), query::entry_field(entry, "n")}),
              {"x", "n"}};
  if (!item.numbers_rows) return result;
  result.names.emplace_back("ordinality");
  return {query::numbered(result.plan, "row_number", {}, {}), result.names};
}

Binder::BoundFrom Binder::from_item(const FromItem& item, const Scope* outer, const Scope* lateral, Locker* locker) {
  return blame(item.offset, [&] {
    const std::string name = item.alias      ? item.alias->text
                             : item.table    ? item.table->text
                             : item.function ? item.function->text
                                             : "";
    const bool is_locked = locker != nullptr && (locker->written.tables.empty() ||
                                                 std::ranges::count(locker->written.tables, name, &Name::text) > 0);
    if (is_locked && item.query) {
      throw Error(sqlstate::not_supported, "the rows of a subquery cannot be locked from outside it")
          .hint("Put the locking clause inside, or name tables with OF.");
    }
    const std::optional<BoundQuery> inner = item.table      ? common_table(*item.table)
                                            : item.query    ? query(*item.query, item.lateral ? lateral : outer)
                                            : item.function ? table_function(item, lateral)
                                                            : std::optional<BoundQuery>();
    BoundFrom result = inner        ? BoundFrom{inner->plan, result_scope(*inner, name)}
                       : item.table ? table(item, is_locked ? locker : nullptr)
                                    : join(item, outer, lateral, locker);
    if (!item.sides.empty() && item.alias) rename_join(result.scope, *item.alias);
    rename_columns(result.scope, item.column_names);
    return result;
  });
}

Binder::BoundFrom Binder::join(const FromItem& item, const Scope* outer, const Scope* lateral, Locker* locker) {
  BoundFrom left = from_item(item.sides[0], outer, lateral, locker);
  left.scope.outer = lateral;
  BoundFrom right = from_item(item.sides[1], outer, &left.scope, locker);
  left.scope.outer = nullptr;
  const query::ColumnSet left_columns = query::ids_of(left.plan->columns);
  if (item.join_type >= JoinType::right &&
      std::ranges::any_of(right.plan->outer_columns, [&](query::ColumnId id) { return left_columns.contains(id); })) {
    throw Error(sqlstate::invalid_column_reference, "the right side of a RIGHT or FULL join cannot use the left");
  }
  Scope scope;
  query::Exprs conditions;
  for (const Name& name : item.natural ? common_names(left.scope, right.scope, item.offset) : item.using_names) {
    const query::Expr left_value = merge_away(left.scope, name);
    const query::Expr right_value = merge_away(right.scope, name);
    conditions.push_back(query::compare(Comparison::equal, left_value, right_value));
    scope.columns.push_back({"", "", name.text, "", merged_value(left_value, right_value, item.join_type)});
  }
  Scope aliased = item.using_alias ? using_scope(scope, *item.using_alias) : Scope();
  scope.append(std::move(left.scope));
  scope.append(std::move(right.scope));
  scope.append(std::move(aliased));
  scope.outer = outer;
  if (item.condition) conditions.push_back(condition(*item.condition, {scope, "JOIN"}));
  scope.outer = nullptr;

  if (item.join_type == JoinType::right) std::swap(left.plan, right.plan);
  const query::JoinKind kind = item.join_type == JoinType::inner  ? query::JoinKind::inner
                               : item.join_type == JoinType::full ? query::JoinKind::full
                                                                  : query::JoinKind::left;
  // The optimizer may test an inner join's conditions on one input alone, but leaves a volatile filter where it is.
  conditions = query::conjuncts(query::all_of(conditions));
  const query::Exprs for_each_pair = query::take_if(
      conditions, [&](const query::Expr& part) { return kind == query::JoinKind::inner && part->is_volatile; });
  const query::PlanPointer plan = query::join(kind, left.plan, right.plan, query::all_of(conditions));
  return {query::filter(plan, query::all_of(for_each_pair)), std::move(scope)};
}

}  // namespace preci::relational
