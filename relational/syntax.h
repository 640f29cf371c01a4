#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "base/cast.h"
#include "base/comparison.h"
#include "relational/control_syntax.h"
#include "schema/global_schema.h"

// The syntax tree of SQL. Names are canonical, and not yet resolved.

namespace preci::relational {

struct Query;
using QueryPointer = std::shared_ptr<const Query>;

struct Expression {
  enum class Kind : std::uint8_t {
    null,
    boolean,  ///< `text` is the value, for this and the next two.
    number,
    string,
    parameter,  ///< `text` is its number.
    use_default,
    column,  ///< `text`, qualified by `qualifier` if that is not empty.
    call,    ///< Of the function or operator `text`. count(*) has no operands.
    cast,
    comparison,  ///< Of two values or rows.
    all_of,
    any_of,
    negation,
    is_null,
    is_distinct,
    is_truth,  ///< IS TRUE, FALSE or UNKNOWN, which is the second operand.
    in_list,
    choice,  ///< Condition, result, ..., and the result otherwise.
    row,
    subquery,
    exists,
    any_subquery,
  };

  Kind kind = Kind::null;
  TextOffset offset = 0;
  std::string text;
  std::vector<Expression> operands;
  QueryPointer query;
  std::string qualifier;
  Type type;
  Comparison comparison = Comparison::equal;
  bool distinct = false;
};

struct SelectItem {
  TextOffset offset = 0;
  std::optional<Expression> expression;  ///< Missing for `*`.
  std::optional<Name> name;              ///< The alias; for `*`, the table.
};

enum class JoinType : std::uint8_t { inner, left, right, full };

/// A table, a subquery, or a join of two `sides`.
struct FromItem {
  TextOffset offset = 0;
  std::optional<Name> table;
  QueryPointer query;
  std::optional<Name> alias;
  std::vector<Name> column_names;  ///< For a join, those of USING.

  std::vector<FromItem> sides;
  JoinType join_type = JoinType::inner;
  bool natural = false;
  std::optional<Expression> condition;
};

struct Select {
  bool distinct = false;
  std::vector<SelectItem> items;
  std::vector<FromItem> from;
  std::optional<Expression> where;
  std::vector<Expression> groups;
  std::optional<Expression> having;
};

struct ValuesList {
  std::vector<Expression> rows;
};

struct SetOperation {
  std::string name;  ///< UNION, INTERSECT or EXCEPT.
  bool all = false;
  std::vector<QueryPointer> operands;  ///< Only a union has more than two.
};

struct SortKey {
  Expression expression;
  bool descending = false;
  bool nulls_first = false;
};

/// FOR UPDATE or FOR SHARE.
struct Locking {
  TextOffset offset = 0;
  bool exclusive = false;
  std::vector<Name> tables;  ///< Empty for all.
  bool no_wait = false;
  bool skips_locked = false;
  bool key_stays = false;
};

struct Query {
  TextOffset offset = 0;
  std::variant<Select, ValuesList, SetOperation, QueryPointer> body;
  std::vector<SortKey> order;
  std::optional<Expression> limit;
  std::optional<Expression> skip;
  std::optional<Locking> locking;
};

struct QueryStatement {
  Query query;
  bool explain = false;
};

struct Insert {
  Name table;
  std::vector<Name> columns;
  std::optional<Query> source;  ///< Missing for DEFAULT VALUES.
};

/// The rows that an UPDATE or DELETE works on.
struct Target {
  Name table;
  std::optional<Name> alias;
  std::optional<Expression> where;
};

struct Update {
  Target target;
  std::vector<Name> columns;
  std::vector<Expression> values;
};

struct Delete {
  Target target;
};

struct AddColumn {
  Name name;
  Type type;
  bool not_null = false;
  std::optional<Expression> default_value;
  bool if_not_exists = false;
};

struct AddConstraint {
  enum class Kind : std::uint8_t { primary_key, unique, foreign_key };

  Kind kind = Kind::unique;
  Name name;  ///< Empty, at the constraint's place, if it has none.
  std::vector<Name> columns;
  Name owner;
  std::vector<Name> owner_columns;
  schema::Action on_delete = schema::Action::no_action;
  schema::Action on_update = schema::Action::no_action;
};

struct DropPart {
  Name name;
  bool is_constraint = false;
  bool if_exists = false;
  bool cascade = false;
};

struct Rename {
  std::optional<Name> column;
  Name name;
};

struct AlterColumn {
  Name name;
  std::optional<Type> type;
  CastMode cast_mode = CastMode::assignment;  ///< Explicit with USING.
  std::optional<bool> not_null;
  std::optional<Expression> default_value;  ///< NULL for DROP DEFAULT.
};

using Alteration = std::variant<AddColumn, AddConstraint, DropPart, Rename, AlterColumn>;

struct CreateTable {
  Name name;
  bool if_not_exists = false;
  schema::Keeping keeping = schema::Keeping::logged;
  std::vector<Alteration> elements;
};

struct AlterTable {
  Name name;
  bool if_exists = false;
  std::vector<Alteration> alterations;
};

struct CreateIndex {
  Name name;
  Name table;
  bool unique = false;
  bool if_not_exists = false;
  std::vector<Name> columns;
  std::vector<bool> descending;
};

struct Drop {
  bool is_index = false;
  std::vector<Name> names;
  bool if_exists = false;
  bool cascade = false;
};

struct Copy {
  struct Option {
    Name name;
    std::optional<std::string> value;
  };

  bool is_input = false;
  Name table;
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

using Statement = std::variant<QueryStatement, Insert, Update, Delete, CreateTable, AlterTable, CreateIndex, Drop, Copy,
                               DeclareCursor, FetchCursor, CloseCursor, Control, PassedOver>;

}  // namespace preci::relational
