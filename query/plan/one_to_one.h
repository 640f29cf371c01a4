#pragma once

#include "query/plan/plan.h"

namespace preci::query {

/// A plan each of whose rows comes from one record of one relation, and no two from the same. Such a view can be
/// changed through, and a cursor on such a query has a current record.
class OneToOne {
 public:
  /// Which rows a limit leaves depends on the others, so a view may have none.
  enum class Limits : std::uint8_t { refused, allowed };
  static std::optional<OneToOne> of(const PlanPointer& plan, Limits limits);

  const Scan& scan() const { return *layers_.back()->as<Scan>(); }
  /// Where the relation's rows have the value of a column; nothing if it is computed.
  std::optional<std::size_t> position_of(std::size_t column) const;

  // These give the plan's columns, and then the effective key.

  /// The plan, with this lock in the purpose of its scan if one is given.
  PlanPointer with_key(std::optional<core::LockMode> lock = std::nullopt) const;
  /// The row, if any, that it gives for one record. `attribute` is asked for Scan::surrogate_position too.
  using Attribute = FunctionRef<Expr(std::size_t position, Type type)>;
  PlanPointer for_record(Attribute attribute) const;

  /// Each column in terms of a record's attributes; null where that would take a subquery.
  Exprs values(Attribute attribute) const;

 private:
  /// The scan, with the effective key as its last column.
  Plan keyed_scan() const;
  PlanPointer rebuilt(PlanPointer rows, bool has_many) const;

  std::vector<PlanPointer> layers_;  ///< From the top down to the scan.
};

}  // namespace preci::query
