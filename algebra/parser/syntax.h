#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "base/support/comparison.h"
#include "base/text/names.h"
#include "base/values/batch.h"

// Both notations make these trees. Names are canonical, and not yet resolved.

namespace preci::algebra {

struct AttributeName {
  std::string relation;  ///< Empty unless it is qualified.
  Name name;
  std::size_t position = 0;  ///< From 1, in place of the name.
};

using AttributeNames = std::vector<AttributeName>;

struct Expression;

/// A value or a condition.
struct Scalar {
  enum class Kind : std::uint8_t {
    attribute,
    all_attributes,
    number,
    string,
    boolean,
    null,      ///< With a position, it stands for that parameter.
    list,      ///< The paper's concatenation.
    relation,  ///< On the right of a comparison.
    comparison,
    operation,  ///< A function, or an operator by its word or sign.
  };

  Kind kind = Kind::null;
  AttributeName attribute;  ///< A literal or operation has its text in the name. All have their place there.
  std::vector<Scalar> operands;
  Comparison comparison = Comparison::equal;
  bool distinct = false;
  std::shared_ptr<const Expression> nested;

  const std::string& text() const { return attribute.name.text; }
  TextOffset offset() const { return attribute.name.offset; }
};

/// One of a list after π, ρ, γ or τ.
struct ListItem {
  Scalar value;
  std::string written;
  std::optional<Name> name;
  std::optional<bool> descending;
};
using Items = std::vector<ListItem>;

struct InlineTable {
  AttributeNames heading;
  std::vector<Type> types;
  std::shared_ptr<std::vector<Batch>> rows;
};

struct Expression {
  enum class Kind : std::uint8_t {
    relation,
    inline_table,
    selection,
    projection,
    renaming,
    grouping,
    ordering,
    distinct,
    product,
    domain_join,
    inner_join,
    left_join,
    right_join,
    full_join,
    left_semi_join,
    right_semi_join,
    anti_join,
    domain_division,
    division,
    intersection,
    set_union,
    difference,
  };

  Kind kind = Kind::relation;
  TextOffset offset = 0;
  std::vector<Expression> operands;
  std::string label;  ///< The operator and its arguments, as written.
  std::string name;   ///< Of a relation; or the new one that ρ gives it.
  std::optional<Scalar> condition;
  Items items;
  AttributeNames kept;  ///< These three are for the paper's join and division.
  AttributeNames left_domain;
  AttributeNames right_domain;
  std::shared_ptr<const InlineTable> table;
};
using ExpressionPointer = std::shared_ptr<const Expression>;

struct Query {
  enum class Form : std::uint8_t { result, tree, dot };

  ExpressionPointer expression;
  Form form = Form::result;
};

struct Assignment {
  enum class TargetKind : std::uint8_t { variable, relation, view };

  Name target;
  ExpressionPointer expression;
  TargetKind target_kind = TargetKind::variable;
};

/// `target == original`, perhaps with parts.
struct Redefinition {
  Name target;
  Name original;
  AttributeNames parts;
};

struct Bags {
  bool are_on = false;
};

struct TupleCommand {
  enum class Verb : std::uint8_t {
    open,
    close,
    first,
    last,
    next,
    prior,
    hold,
    get_held,
    release,
    insert,
    replace,
    erase,
    commit,
    roll_back
  };

  Verb verb = Verb::open;
  std::optional<Name> relation;
  std::uint64_t position = 0;  ///< In the surrogate buffer.
  Items items;                 ///< The order, or the values.

  bool gives_tuple() const { return (verb >= Verb::first && verb <= Verb::prior) || verb == Verb::get_held; }
};

struct Statement {
  TextOffset offset = 0;
  std::string_view text;
  std::variant<Query, Assignment, Redefinition, Bags, TupleCommand> body;
  std::vector<std::string> warnings;
};

}  // namespace preci::algebra
