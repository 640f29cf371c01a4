#pragma once

#include "query/execution/modification.h"
#include "query/plan/one_to_one.h"
#include "relational/binder/binder.h"

namespace preci::relational {

/// A table, or a view whose tuples are one to one with a table's: what a statement changes, or a rule is about.
class ChangeTarget {
 public:
  /// In a column of relation(), for one that a view computes.
  static constexpr std::size_t computed = SIZE_MAX;

  /// `is_blind` is for a statement that takes no value from it.
  ChangeTarget(const QualifiedName& name, Binder& binder, bool is_blind);

  const Resolver::ResolvedTable& named() const { return named_; }
  bool is_view() const { return shape_.has_value(); }
  /// The stored relation, with the columns as the user sees them.
  const schema::LocalRelation& relation() const { return relation_; }
  /// Refuses a column that cannot be given a value.
  void note_assignment(const schema::LocalColumn& column) const;

  // These give the columns, and then the effective key.

  /// All the rows, to be changed.
  query::PlanPointer rows() const;
  /// The row, if any, of a record as it now is; or with none, just a plan of that shape.
  query::PlanPointer row_of(std::optional<core::Surrogate> record) const;
  query::PlanPointer row_of(query::OneToOne::Attribute attribute) const { return whole().for_record(attribute); }

  /// A record that comes from no plan. `columns` gets one more for each of its attributes.
  Scope record_scope(const std::optional<Name>& alias, std::vector<query::PlanColumn>& columns) const;
  /// A change that gives values to these columns of relation(), with no source yet.
  query::Change change(query::Change::Kind kind, const std::vector<const schema::LocalColumn*>& columns) const;

 private:
  query::OneToOne whole() const;
  query::OneToOne bind_view(const schema::View& view, std::span<const schema::ViewId> above);

  Binder& binder_;
  bool is_blind_;
  Resolver::ResolvedTable named_;
  schema::LocalRelation relation_;
  schema::ViewChain view_chain_;
  std::optional<query::OneToOne> shape_;
  std::vector<query::OneToOne> inner_shapes_;  ///< Of the view chain's other views.
};

}  // namespace preci::relational
