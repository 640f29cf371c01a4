#pragma once

#include "relational/syntax/syntax.h"

// The syntax tree of INSERT, UPDATE and DELETE.

namespace preci::relational {

/// Gives one column a value, or several the fields of a row or subquery.
struct Assignment {
  std::vector<Name> columns;
  Expression value;
};

struct OnConflict {
  TextOffset offset = 0;
  std::vector<Name> columns;
  std::optional<Name> constraint;
  std::vector<Assignment> assignments;  ///< None for DO NOTHING.
  std::optional<Expression> where;
};

/// What INSERT, UPDATE and DELETE have in common.
struct Manipulation {
  QualifiedName table;
  std::optional<Name> alias;
  std::vector<SelectItem> returning;
  std::vector<CommonTable> with;
};

struct Insert : Manipulation {
  std::vector<Name> columns;
  bool overrides_identity = false;
  std::optional<Query> source;  ///< Missing for DEFAULT VALUES.
  std::optional<OnConflict> on_conflict;
};

/// With no assignments, it is a DELETE.
struct UpdateOrDelete : Manipulation {
  std::vector<Assignment> assignments;
  std::vector<FromItem> from;
  std::optional<Expression> where;
  std::optional<Name> cursor;  ///< In place of the condition.
};

/// A statement that has a plan.
using Planned = std::variant<Query, Insert, UpdateOrDelete>;

struct NestedChange {
  Planned statement;
};

}  // namespace preci::relational
