#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "query/plan/plan.h"
#include "relational/syntax/script.h"
#include "schema/dictionary/name_space.h"

// The syntax tree of queries and expressions. Names are canonical, and not yet resolved.

namespace preci::relational {

using schema::QualifiedName;

struct CallDetail;
struct NestedChange;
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
    column,      ///< `text`, qualified by `qualifier` if that is not empty.
    call,        ///< Of the function or operator `text`. count(*) has no operands.
    cast,        ///< `text` names the type, if that is one of the catalog's, such as regclass.
    comparison,  ///< Of two values or rows.
    all_of,
    any_of,
    negation,
    is_null,
    is_distinct,
    is_truth,  ///< IS TRUE, FALSE or UNKNOWN, which is the second operand.
    in_list,   ///< The first operand has the comparison with any of the others.
    choice,    ///< Condition, result, ..., and the result otherwise.
    row,
    array,  ///< Of its operands, or of its query's rows.
    grouping_sets,
    subquery,
    exists,
    any_subquery,
    /// SEQUEL's comparison of two operands of which either may be a set: a subquery, SET(), or a list of tuples.
    set_comparison,
    inclusion,    ///< The same for the first operand's being in the second.
    any_element,  ///< The first operand has the comparison with an element of the second.
    subscript,
    field,         ///< The field `text` of its operand.
    cursor_field,  ///< The field `text` of cursor `qualifier`. An operand is the name of the cursor's table.
  };

  /// How it was written, where one kind has several forms.
  enum class Form : std::uint8_t {
    plain,
    infix_not,     ///< A negation, as in NOT IN, IS NOT NULL or ALL.
    between,       ///< The all_of that BETWEEN stands for.
    keywords,      ///< A call such as TRIM(BOTH FROM x) or x AT TIME ZONE z.
    with_subject,  ///< A choice that begins with a value, and has others to compare it with in place of conditions.
    of_array,      ///< An in_list of the items of ANY (ARRAY[...]); or the any_of or all_of that LIKE makes of them.
  };

  Kind kind = Kind::null;
  TextOffset offset = 0;
  std::string text;
  std::vector<Expression> operands;
  QueryPointer query;
  std::string qualifier;
  Type type;
  Comparison comparison = Comparison::equal;
  Form form = Form::plain;
  std::shared_ptr<const CallDetail> detail;  ///< Null for a call that has only plain arguments.

  /// SEQUEL's SET(fields): their values in the group.
  bool is_group_set() const { return kind == Kind::call && text == "set"; }
};

inline bool is_tuple_list(const Expression& operand) {
  return operand.kind == Expression::Kind::row && operand.operands.front().kind == Expression::Kind::row;
}

struct SortKey {
  Expression expression;
  bool descending = false;
  bool nulls_first = false;
};

struct WindowDefinition {
  TextOffset offset = 0;
  std::optional<Name> base;
  bool is_reference = false;  ///< Whether it is just the name of the base, without brackets.
  std::vector<Expression> partition;
  std::vector<SortKey> order;
  std::optional<query::Frame> frame;
  std::optional<Expression> start_offset;
  std::optional<Expression> end_offset;
};

struct CallDetail {
  bool distinct = false;
  std::vector<SortKey> order;
  bool within_group = false;
  std::optional<Expression> filter;
  std::optional<WindowDefinition> window;
};

struct SelectItem {
  TextOffset offset = 0;
  std::optional<Expression> expression;  ///< Missing for `*`.
  std::optional<Name> name;              ///< The alias; for `*`, the table.
  std::optional<Name> host;              ///< The variable that gets its value.
};

enum class JoinType : std::uint8_t { inner, left, right, full };

/// A table, a subquery, a function, or a join of two `sides`.
struct FromItem {
  TextOffset offset = 0;
  std::optional<QualifiedName> table;
  QueryPointer query;
  std::optional<Expression> function;
  bool lateral = false;
  bool numbers_rows = false;
  std::optional<Name> alias;
  std::vector<Name> column_names;

  std::vector<FromItem> sides;
  JoinType join_type = JoinType::inner;
  bool natural = false;
  std::vector<Name> using_names;
  std::optional<Name> using_alias;
  std::optional<Expression> condition;
};

struct Select {
  bool distinct = false;
  std::vector<Expression> distinct_on;
  std::vector<SelectItem> items;
  std::vector<FromItem> from;
  std::optional<Expression> where;
  std::vector<Expression> groups;
  std::optional<Expression> having;
  std::vector<std::pair<Name, WindowDefinition>> windows;
  std::string label;  ///< A second name for its tables.
};

struct ValuesList {
  std::vector<Expression> rows;
  std::vector<StatementText> unparsed;  ///< Stretches of further rows. See for_each_row().
};

struct SetOperation {
  std::string name;  ///< UNION, INTERSECT or EXCEPT.
  bool all = false;
  std::vector<QueryPointer> operands;  ///< Only a union has more than two.
};

struct CommonTable {
  Name name;
  std::vector<Name> columns;
  QueryPointer query;
  std::shared_ptr<const NestedChange> change;  ///< In place of the query.
  bool is_recursive = false;                   ///< Whether it may be.
  bool may_merge = true;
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
  bool with_ties = false;
  std::optional<Expression> skip;
  std::optional<Locking> locking;
  std::vector<CommonTable> with;
};

}  // namespace preci::relational
