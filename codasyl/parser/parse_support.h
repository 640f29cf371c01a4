#pragma once

#include <CodasylLexer.h>
#include <CodasylParser.h>

#include "base/parsing/parsing.h"
#include "base/support/text.h"
#include "codasyl/parser/parser.h"

// What the files that read parse trees share.

namespace preci::codasyl {

using Codasyl = grammar::CodasylParser;

class CodasylParse : public Parse<grammar::CodasylLexer, Codasyl> {
 public:
  using Parse::Parse;

  interfaces::Placeholders* placeholders = nullptr;

  /// A keyword in upper case; nothing for a missing token.
  static std::string word(const antlr4::Token* token) { return token != nullptr ? ascii_upper(token->getText()) : ""; }

  std::optional<Name> optional_name(antlr4::ParserRuleContext* rule) const {
    return rule != nullptr ? std::optional(name(rule)) : std::nullopt;
  }

  // lexing.cpp

  /// All the tokens of a rule, and then an end.
  std::vector<CobolWord> words(antlr4::ParserRuleContext* rule) const;

  // expression_parser.cpp

  Identifier identifier(Codasyl::IdentifierContext* rule) const;
  std::vector<Identifier> identifiers(const std::vector<Codasyl::IdentifierContext*>& rules) const;
  Expression operand(Codasyl::OperandContext* rule) const;
  std::vector<Expression> operands(const std::vector<Codasyl::OperandContext*>& rules) const;
  Expression arithmetic(Codasyl::ArithmeticContext* rule, std::size_t depth = 0) const;
  Expression condition(Codasyl::ConditionContext* rule) const;
  /// The condition for which one object of a WHEN stands.
  Expression choice(Codasyl::ConditionContext* subject, Codasyl::ChoiceContext* object) const;

  // statement_parser.cpp

  Statement statement(Codasyl::ProcedureContext* rule) const;
  Perform perform(Codasyl::PerformContext* rule) const;
  Verb verb(Codasyl::VerbContext* rule) const;
};

/// An operator with its operands.
Expression combined(Expression::Kind kind, Name sign, Expression left, std::optional<Expression> right = {});

}  // namespace preci::codasyl
