#pragma once

#include "algebra/syntax.h"
#include "query/plan.h"

namespace preci::algebra {

/// A name for one column of a table or, concatenated, for several: the paper's domain.
struct Domain {
  std::string relation;
  std::string name;
  std::vector<std::size_t> columns;
};

/// The value of an expression: a plan whose rows are distinct, and the names by which its columns go.
struct Table {
  query::PlanPointer plan;
  std::vector<Domain> domains;  ///< The first for each column is its heading.

  static Table stored(const schema::LocalRelation& relation);

  /// Null if there is none; an ambiguous name is refused.
  const Domain* find(const AttributeName& attribute) const;
  /// The columns that the names stand for, in order.
  std::vector<std::size_t> resolve(const AttributeNames& attributes) const;
  query::Exprs values(const std::vector<std::size_t>& columns) const;
  /// The domains that lie wholly within these columns, renumbered for a table of just those.
  std::vector<Domain> domains_within(const std::vector<std::size_t>& columns) const;
  /// Lets every domain also be qualified by this name.
  void add_qualifier(const std::string& relation);

  /// A name that two columns have is qualified by their relations.
  std::vector<std::string> headings() const;
};

}  // namespace preci::algebra
