#include "relational/binder/scope.h"

#include <algorithm>

namespace preci::relational {
namespace {

bool is_in(const ScopeColumn& column, std::string_view table) {
  return table.empty() ? !column.merged : column.table == table || column.table_alias == table;
}

const ScopeColumn& used(const ScopeColumn& column) {
  if (column.is_used != nullptr) *column.is_used = true;
  return column;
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

bool Scope::reaches(std::string_view table, std::string_view name) const {
  return find(table, name) != nullptr || has_table(table) || (outer != nullptr && outer->reaches(table, name));
}

const ScopeColumn& Scope::resolve(std::string_view table, std::string_view name) const {
  for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
    if (const ScopeColumn* found = scope->find(table, name)) return used(*found);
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
  constexpr std::string_view system_columns[] = {"cmax", "cmin", "ctid", "tableoid", "xmax", "xmin"};
  if (std::ranges::count(system_columns, name) > 0)
    throw Error(sqlstate::not_supported, "the system column {} is not supported", name);
  if (table.empty() && std::ranges::count(tables, name) > 0)
    throw Error(sqlstate::not_supported, "\"{}\" is a table, and a whole row as one value is not supported", name);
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
  std::ranges::for_each(found, used);
  if (!found.empty()) return found;
  if (table.empty()) throw Error(sqlstate::syntax_error, "there are no columns for * to stand for");
  fail_unknown(table, "*");
}

query::Expr Scope::presence_of(std::string_view table) const {
  for (const ScopeColumn& column : all(table)) {
    for (const auto& [identifier, others] : identified) {
      if (column.value->column == identifier.front()) return column.value;
    }
  }
  throw Error(sqlstate::not_supported, "count({}.*) is supported only for a table with a primary key", table);
}

void Scope::append(Scope other) {
  std::string_view checked;
  for (const ScopeColumn& column : other.columns) {
    // Tables of one name may come from different schemas.
    const auto clashes = [&](const ScopeColumn& own) {
      return is_in(own, column.table) &&
             (own.table_alias.empty() || column.table_alias.empty() || own.table_alias == column.table_alias);
    };
    if (std::exchange(checked, column.table) != column.table && !checked.empty() &&
        std::ranges::any_of(columns, clashes)) {
      throw Error(sqlstate::duplicate_alias, "table name \"{}\" is used more than once", column.table)
          .hint("Give one of them an alias.");
    }
  }
  std::ranges::move(other.columns, std::back_inserter(columns));
  std::ranges::move(other.identified, std::back_inserter(identified));
}

Scope table_scope(const Resolver::ResolvedTable& table, const std::vector<query::PlanColumn>& columns,
                  const std::optional<Name>& alias) {
  const schema::LocalRelation& local = table.relation;
  Scope scope;
  std::vector<query::ColumnId> identifier;
  for (std::size_t i = 0; i < local.columns.size(); ++i) {
    const schema::LocalColumn& column = local.columns[i];
    scope.columns.push_back({alias ? alias->text : local.name, alias ? "" : local.alias, column.name, column.alias,
                             query::column(columns[i]), false,
                             table.bound_name != nullptr ? &table.bound_name->columns[i].is_used : nullptr});
    if (local.relation != nullptr && local.relation->identifies_by(local.relation->attributes[column.position].id))
      identifier.push_back(columns[i].id);
  }
  if (!identifier.empty() && identifier.size() == local.relation->identifier().attributes.size())
    scope.identified.emplace_back(std::move(identifier), columns);
  return scope;
}

}  // namespace preci::relational
