#pragma once

#include <SqlLexer.h>
#include <SqlParser.h>

#include "base/parsing.h"
#include "relational/syntax.h"

namespace preci::relational {

using Sql = grammar::SqlParser;
using SqlParse = Parse<grammar::SqlLexer, Sql>;

/// In control_builder.cpp.
Control build_control(const SqlParse& parse, Sql::ControlContext* rule);

/// Turns the parse trees of queries and expressions into our syntax tree. Statements are parser.cpp's.
class TreeBuilder {
 public:
  explicit TreeBuilder(const SqlParse& parse) : parse_(parse) {}

  Query query(Sql::QueryContext* rule);
  Expression row(Sql::RowContext* rule);
  Expression field(Sql::FieldContext* rule);
  Expression expression(Sql::ExpressionContext* rule);
  std::optional<Expression> optional_expression(Sql::ExpressionContext* rule);
  Expression value(Sql::ValueContext* rule, std::size_t depth = 0);
  Type type(Sql::TypeNameContext* rule) const;
  std::vector<Name> names(Sql::NameListContext* rule) const;
  std::optional<Name> optional_name(antlr4::ParserRuleContext* rule) const;

  /// A keyword's text in upper case; nothing for a missing token.
  static std::string word(const antlr4::Token* token);
  /// What a quoted text stands for.
  static std::string string(antlr4::tree::TerminalNode* token);

 private:
  using Kind = Expression::Kind;

  QueryPointer subquery(Sql::QueryContext* rule) { return std::make_shared<Query>(query(rule)); }
  Query intersection(Sql::IntersectionContext* rule);
  Query query_primary(Sql::QueryPrimaryContext* rule);
  Select select(Sql::SelectContext* rule);
  FromItem from_item(Sql::FromItemContext* rule);
  FromItem table_primary(Sql::TablePrimaryContext* rule);

  Expression conjunction(Sql::ConjunctionContext* rule);
  Expression negation(Sql::NegationContext* rule);
  Expression is_test(Expression operand, Sql::IsTestContext* rule);
  Expression comparison(Expression operand, Sql::ComparisonContext* rule);
  Expression compare(Expression operand, Sql::CompareContext* rule);
  Expression primary(Sql::PrimaryContext* rule);
  Expression literal(Sql::LiteralContext* rule) const;
  Expression choice(Sql::ChoiceContext* rule);
  Expression call(Sql::CallContext* rule);
  Expression copy_of(const Expression& operand);

  const SqlParse& parse_;
  std::size_t copied_nodes_ = 0;
};

}  // namespace preci::relational
