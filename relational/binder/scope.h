#pragma once

#include "query/plan/plan.h"
#include "relational/names/resolver.h"

namespace preci::relational {

class Grouping;

/// A column that a name can refer to.
struct ScopeColumn {
  std::string table;
  std::string table_alias;  ///< A second name: from a subschema, or with the table's schema before it.
  std::string name;
  std::string alias;
  query::Expr value;
  bool merged = false;      ///< By USING; it can then be reached only with its table's name.
  bool* is_used = nullptr;  ///< Set when a name or `*` reaches it.
};

/// The columns of one FROM clause, within those of the enclosing queries.
struct Scope {
  std::vector<ScopeColumn> columns;
  /// For each table, the columns of its identifier and then all its columns. Grouping by the first fixes the second.
  std::vector<std::pair<std::vector<query::ColumnId>, std::vector<query::PlanColumn>>> identified;
  const Scope* outer = nullptr;
  /// While a subquery of this scope is bound: what gathers its aggregates of these columns, if they are allowed there.
  mutable Grouping* grouping = nullptr;

  /// In this scope alone. Null if there is none; an ambiguous name is refused.
  const ScopeColumn* find(std::string_view table, std::string_view name) const;
  /// Whether this scope or one around it has the column, or the table that is named.
  bool reaches(std::string_view table, std::string_view name) const;
  /// In the innermost scope that has it.
  const ScopeColumn& resolve(std::string_view table, std::string_view name) const;
  /// What `*` or `table.*` stands for.
  std::vector<ScopeColumn> all(std::string_view table) const;
  /// A column of the table that is NULL only where an outer join found no row of it.
  query::Expr presence_of(std::string_view table) const;
  /// Refuses a table name that both have.
  void append(Scope other);

 private:
  bool has_table(std::string_view table) const;
  [[noreturn]] void fail_unknown(std::string_view table, std::string_view name) const;
};

/// The scope of a relation or view whose first columns are these.
Scope table_scope(const Resolver::ResolvedTable& table, const std::vector<query::PlanColumn>& columns,
                  const std::optional<Name>& alias);

}  // namespace preci::relational
