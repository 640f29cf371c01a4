#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/comparison.h"
#include "base/names.h"

namespace preci::algebra {

struct AttributeName {
  std::string relation;  ///< Empty unless it is qualified.
  Name name;
};

using AttributeNames = std::vector<AttributeName>;

struct Term {
  enum class Kind : std::uint8_t { attribute, number, string, boolean, null };

  Kind kind = Kind::null;
  AttributeName attribute;  ///< A literal has its text and place in the name.
};

struct Expression;

struct Condition {
  enum class Kind : std::uint8_t { comparison, negation, all_of, any_of };

  Kind kind = Kind::comparison;
  TextOffset offset = 0;
  std::vector<Condition> operands;
  Comparison comparison = Comparison::equal;
  std::vector<Term> left;
  std::vector<Term> right;
  std::shared_ptr<const Expression> nested;  ///< In place of `right`.
};

struct Expression {
  enum class Kind : std::uint8_t {
    relation,
    selection,
    division,
    join,
    projection,
    intersection,
    set_union,
    difference
  };

  Kind kind = Kind::relation;
  TextOffset offset = 0;
  std::vector<Expression> operands;
  std::string name;
  std::optional<Condition> condition;
  AttributeNames kept;  ///< By a projection or a division.
  AttributeNames left_domain;
  AttributeNames right_domain;
};

/// `target := expression`, `target == original(parts)`, or an expression to show.
struct Statement {
  std::optional<Name> target;
  std::optional<Expression> expression;
  Name original;
  AttributeNames parts;
  std::vector<std::string> warnings;
};

}  // namespace preci::algebra
