#pragma once

#include <AlgebraLexer.h>
#include <AlgebraParser.h>

#include "algebra/parser/parser.h"
#include "base/parsing/parsing.h"

namespace preci::algebra {

using Algebra = grammar::AlgebraParser;

/// Turns the parse tree of one statement into its syntax.
class TreeBuilder {
 public:
  TreeBuilder(std::string_view text, TextOffset start, interfaces::Placeholders* placeholders)
      : statement_{start, text}, parse_(text, start), placeholders_(placeholders) {}

  Statement statement();

 private:
  using Rule = antlr4::ParserRuleContext;

  // parser.cpp
  TupleCommand command(Algebra::CommandContext* rule);
  /// An operation on `first`, and on `second` if there is one. Its label runs from `start` up to the last operand.
  Expression operation(Expression::Kind kind, antlr4::Token* start, Rule* last, Expression first,
                       std::optional<Expression> second = {});
  Expression expression(Algebra::ExpressionContext* rule);
  Expression intersection(Algebra::IntersectionContext* rule);
  Expression projection(Algebra::ProjectionContext* rule);
  Expression projected(Algebra::ProjectedContext* rule, Expression operand);
  Expression join(Expression left, Algebra::JoinStepContext* step);
  Expression division(Algebra::DivisionContext* rule);
  Expression selection(Algebra::SelectionContext* rule);
  Expression unary(Algebra::UnaryContext* rule);
  std::string written(TextOffset start, TextOffset end) const;
  std::string written(Rule* rule) const;

  // value_parser.cpp
  Scalar condition(Algebra::ConditionContext* rule);
  Scalar comparison(Algebra::ComparisonContext* rule);
  Scalar tuple(Algebra::TupleContext* rule) const;
  Items items(Algebra::ItemsContext* rule);
  Scalar value(Algebra::ValueContext* rule);
  Scalar predicate(Algebra::PredicateContext* rule);
  /// `is_negated` gives its first factor a minus sign.
  Scalar sum(Algebra::SumContext* rule, bool is_negated = false);
  Scalar factor(Algebra::FactorContext* rule);
  Scalar literal(Rule* rule, const std::string& text) const;
  Scalar applied(std::string name, Rule* rule, std::vector<Scalar> operands) const;
  AttributeName attribute(Algebra::AttributeContext* rule) const;
  AttributeNames attributes(Algebra::AttributesContext* rule) const;

  Statement statement_;
  Parse<grammar::AlgebraLexer, Algebra> parse_;
  interfaces::Placeholders* placeholders_;
  std::size_t operations_ = 0;  ///< Chains of them are as deep as they are long.
};

/// A count that a statement gives, from 1.
std::uint64_t read_position(const std::string& digits, TextOffset offset);

}  // namespace preci::algebra
