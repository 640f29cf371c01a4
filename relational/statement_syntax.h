#pragma once

#include "relational/control_syntax.h"
#include "relational/definition_syntax.h"

// The syntax tree of a whole statement.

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
};

/// A statement that has a plan.
using Planned = std::variant<Query, Insert, UpdateOrDelete>;

struct NestedChange {
  Planned statement;
};

struct Option {
  Name name;
  std::optional<std::string> value;
};

struct Explain {
  Planned statement;
  std::vector<Option> options;
};

struct Prepare {
  Name name;
  std::vector<Type> types;
  std::string text;
};

struct Execute {
  Name name;
  std::vector<Expression> arguments;
};

struct Copy {
  bool is_input = false;
  QualifiedName table;
  std::vector<Name> columns;
  std::optional<Query> query;  ///< In place of the table.
  std::vector<Option> options;
};

struct DeclareCursor {
  Name name;
  Query query;
  bool forward_only = false;
  bool outlives_transaction = false;
};

struct FetchCursor {
  enum class Way : std::uint8_t {
    run,       ///< So many rows, forwards or if negative backwards.
    absolute,  ///< The one row of that number, counted from the end if negative.
    relative,
  };

  Name name;
  Way way = Way::run;
  std::int64_t count = 1;
  bool only_moves = false;
};

struct CloseCursor {
  std::optional<Name> name;  ///< Missing for all.
};

/// A statement of other systems' scripts that has no meaning here.
struct PassedOver {
  std::string what;
};

using Statement = std::variant<Planned, Explain, Prepare, Execute, Definition, Copy, DeclareCursor, FetchCursor,
                               CloseCursor, Control, PassedOver>;

}  // namespace preci::relational
