#pragma once

#include "algebra/parser/syntax.h"
#include "query/plan/plan.h"

namespace preci::algebra {

using Columns = std::vector<std::size_t>;

/// A name for one column of a table or, concatenated, for several: the paper's domain.
struct Domain {
  std::string relation;
  std::string name;
  Columns columns;
  bool is_former = false;  ///< A qualifier that it had before an assignment. Any other that matches comes first.
};

/// The order that τ has given a table.
struct Order {
  query::PlanPointer plan;  ///< It has the table's rows and columns, and perhaps more columns.
  query::SortKeys keys;
};

/// The value of an expression: a plan, and the names by which its columns go. Unless bags are on, its rows are
/// distinct.
struct Table {
  query::PlanPointer plan;
  std::vector<Domain> domains;  ///< The first for each column is its heading.
  std::optional<Order> order;

  static Table stored(const schema::LocalRelation& relation, query::PlanPointer plan);

  std::size_t degree() const { return plan->columns.size(); }
  /// The plan, sorted if it has an order.
  query::PlanPointer sorted() const;

  /// Nothing if there is no such attribute; an ambiguous name is refused.
  std::optional<Columns> find(const AttributeName& attribute) const;
  /// The columns that the names stand for, in order.
  Columns resolve(const AttributeNames& attributes) const;
  /// Those of one relation; with no name, all.
  Columns columns_of(const std::string& relation, TextOffset offset) const;
  query::Exprs values(const Columns& columns) const;
  /// The domains that lie wholly within these columns, renumbered for a table of just those.
  std::vector<Domain> domains_within(const Columns& columns) const;
  /// Lets every domain also be qualified by this name.
  void add_qualifier(const std::string& relation);

  /// Each column's heading.
  std::vector<const Domain*> own_domains() const;
  /// A name that two columns have is qualified by their relations.
  std::vector<std::string> headings() const;
  /// For messages: the headings, in brackets.
  std::string describe() const;
};

}  // namespace preci::algebra
