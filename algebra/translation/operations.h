#pragma once

#include "algebra/translation/scalars.h"

namespace preci::algebra {

/// Applies the operators of both notations to tables. Each removes repeats only where it can make them.
struct Operations {
  bool keeps_repeats = false;
  Scalars::Relations relations;

  /// In unary_operations.cpp.
  Table apply(const Expression& operation, const Table& input) const;
  /// In binary_operations.cpp.
  Table apply(const Expression& operation, const Table& left, const Table& right) const;

  query::PlanPointer as_set(const query::PlanPointer& plan) const {
    return keeps_repeats ? plan : query::distinct(plan);
  }

 private:
  Table selection(const Scalar& condition, const Table& input) const;
  Table projection(const Items& items, const Table& input) const;
  Table grouping(const Items& items, const Table& input) const;
  Table ordering(const Items& items, const Table& input) const;
  Table join(const Expression& operation, const Table& left, const Table& right) const;
  Table set_operation(Expression::Kind kind, const Table& left, const Table& right) const;
};

}  // namespace preci::algebra
