#include "relational/scope.h"

#include <algorithm>

namespace preci::relational {
namespace {

bool is_in(const ScopeColumn& column, std::string_view table) {
  return table.empty() ? !column.merged : column.table == table || column.table_alias == table;
}

}  // namespace

bool Scope::has_table(std::string_view table) const {
  return !table.empty() &&
         std::ranges::any_of(columns, [&](const ScopeColumn& column) { return is_in(column, table); });
}

const ScopeColumn* Scope::find(std::string_view table, std::string_view name) const {
  const ScopeColumn* found = nullptr;
  for (const ScopeColumn& column : columns) {
    if (!is_in(column, table) || (column.name != name && column.alias != name)) continue;
    if (found != nullptr) {
      throw Error(sqlstate::ambiguous_column, "column \"{}\" is ambiguous: it is in \"{}\" and in \"{}\"", name,
                  found->table, column.table);
    }
    found = &column;
  }
  return found;
}

const ScopeColumn& Scope::resolve(std::string_view table, std::string_view name) const {
  for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
    if (const ScopeColumn* found = scope->find(table, name)) return *found;
    if (scope->has_table(table)) break;
  }
  fail_unknown(table, name);
}

void Scope::fail_unknown(std::string_view table, std::string_view name) const {
  std::vector<std::string> tables;
  std::vector<std::string> names;
  for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
    for (const ScopeColumn& column : scope->columns) {
      tables.push_back(column.table);
      if (is_in(column, table)) names.push_back(column.name);
    }
  }
  if (!table.empty() && names.empty()) {
    throw Error(sqlstate::unknown_relation, "there is no table \"{}\" in the FROM clause", table)
        .hint(suggest(table, tables));
  }
  throw Error(sqlstate::unknown_column, "column \"{}{}{}\" does not exist", table, table.empty() ? "" : ".", name)
      .hint(suggest(name, names));
}

std::vector<ScopeColumn> Scope::all(std::string_view table) const {
  std::vector<ScopeColumn> found;
  std::ranges::copy_if(columns, std::back_inserter(found),
                       [&](const ScopeColumn& column) { return is_in(column, table); });
  if (!found.empty()) return found;
  if (table.empty()) throw Error(sqlstate::syntax_error, "there are no columns for * to stand for");
  fail_unknown(table, "*");
}

void Scope::append(Scope other) {
  std::string_view checked;
  for (const ScopeColumn& column : other.columns) {
    if (std::exchange(checked, column.table) != column.table && has_table(column.table)) {
      throw Error(sqlstate::duplicate_alias, "table name \"{}\" is used more than once", column.table)
          .hint("Give one of them an alias.");
    }
  }
  std::ranges::move(other.columns, std::back_inserter(columns));
  std::ranges::move(other.identified, std::back_inserter(identified));
}

Scope table_scope(const schema::LocalRelation& relation, const query::Plan& plan, const std::optional<Name>& alias) {
  Scope scope;
  std::vector<query::ColumnId> identifier;
  for (std::size_t i = 0; i < relation.columns.size(); ++i) {
    const schema::LocalColumn& column = relation.columns[i];
    scope.columns.push_back({alias ? alias->text : relation.name, alias ? "" : relation.alias, column.name,
                             column.alias, query::column(plan.columns[i])});
    if (relation.relation->identifies_by(relation.relation->attributes[column.position].id))
      identifier.push_back(plan.columns[i].id);
  }
  if (!identifier.empty()) scope.identified.emplace_back(std::move(identifier), plan.columns);
  return scope;
}

}  // namespace preci::relational
