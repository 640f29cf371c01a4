#pragma once

#include <SqlParser.h>

#include "base/parsing/parsing.h"
#include "relational/parser/sequel_lexer.h"
#include "relational/syntax/statement_syntax.h"

namespace preci::relational {

using Sql = grammar::SqlParser;
using SqlParse = Parse<SequelLexer, Sql>;

// Each has a file of its own.
Control build_control(const SqlParse& parse, Sql::ControlContext* rule);
Definition build_definition(const SqlParse& parse, Sql::DefinitionContext* rule);
Definition build_definition(const SqlParse& parse, Sql::SequelDefinitionContext* rule);
Definition build_definition(const SqlParse& parse, Sql::DataControlContext* rule);

/// Turns the parse trees of queries and expressions into our syntax tree. Statements are parser.cpp's.
class TreeBuilder {
 public:
  explicit TreeBuilder(const SqlParse& parse) : parse_(parse) {}

  // query_builder.cpp
  Planned planned(Sql::PlannedContext* rule);
  Query query(Sql::QueryContext* rule) { return query(rule->withClause(), rule->queryBody()); }
  Query query(Sql::WithClauseContext* with, Sql::QueryBodyContext* rule);
  QueryPointer subquery(Sql::QueryContext* rule) { return std::make_shared<Query>(query(rule)); }

  // tree_builder.cpp, and for types and names name_builder.cpp
  Expression row(Sql::RowContext* rule);
  Expression field(Sql::FieldContext* rule);
  Expression expression(Sql::ExpressionContext* rule);
  std::optional<Expression> optional_expression(Sql::ExpressionContext* rule);
  Expression value(Sql::ValueContext* rule, std::size_t depth = 0);
  Type type(Sql::TypeNameContext* rule) const;
  /// This may be one that no column can have.
  Type type(Sql::CastTypeContext* rule) const;
  std::vector<Name> names(Sql::NameListContext* rule) const;
  std::optional<Name> optional_name(antlr4::ParserRuleContext* rule) const;

  QualifiedName table_name(Sql::TableNameContext* rule) const;
  std::vector<QualifiedName> table_names(const std::vector<Sql::TableNameContext*>& rules) const;
  /// The table's text is empty if the column has none before it.
  std::pair<QualifiedName, Name> column_name(Sql::ColumnNameContext* rule) const;
  schema::Timing timing(const std::vector<Sql::TimingContext*>& rules) const;
  std::int64_t integer(Sql::SignedNumberContext* rule) const;

  /// A rule's text, as it was written.
  static std::string text(antlr4::ParserRuleContext* rule);
  /// A keyword's text in upper case; nothing for a missing token.
  static std::string word(const antlr4::Token* token);
  /// What a quoted text stands for.
  static std::string string(antlr4::tree::TerminalNode* token);

 private:
  using Kind = Expression::Kind;

  template <class Rule>
  Manipulation manipulation(Rule* rule, Sql::PlannedContext* whole);
  template <class Rule>
  UpdateOrDelete chosen_rows(Rule* rule, Sql::PlannedContext* whole);
  Insert insert(Sql::InsertContext* rule, Sql::PlannedContext* whole);
  std::vector<Assignment> assignments(const std::vector<Sql::AssignmentContext*>& rules);
  std::vector<CommonTable> common_tables(Sql::WithClauseContext* rule);
  std::vector<SelectItem> select_items(const std::vector<Sql::SelectItemContext*>& rules);
  std::vector<FromItem> from_items(const std::vector<Sql::FromItemContext*>& rules);
  Query set_operations(Sql::QueryBodyContext* rule);
  Query left_to_right(Sql::QueryBodyContext* rule);
  Query tuples(Sql::InsertContext* rule);
  Query intersection(Sql::IntersectionContext* rule);
  Query query_primary(Sql::QueryPrimaryContext* rule);
  Select select(Sql::SelectContext* rule);
  FromItem from_item(Sql::FromItemContext* rule);
  FromItem table_primary(Sql::TablePrimaryContext* rule);
  Expression group_item(Sql::GroupItemContext* rule);
  std::vector<SortKey> sort_keys(Sql::OrderByContext* rule);
  WindowDefinition window(Sql::WindowContext* rule);
  void add_frame(Sql::FrameContext* rule, WindowDefinition& window);

  std::vector<Expression> expressions(const std::vector<Sql::ExpressionContext*>& rules);
  std::string function_name(Sql::TableNameContext* rule) const;
  Expression converted(Sql::CastTypeContext* type_name, Expression operand) const;
  Expression interval_in(Sql::IntervalFieldsContext* fields, Expression count) const;
  Expression postfixed(Sql::ValueContext* rule);
  Expression array(Sql::ArrayContext* rule);
  Expression bracketed(Sql::BracketedContext* rule);
  std::vector<Expression> array_items(Sql::ValueContext* rule);
  Expression like_any(const Expression& operand, Sql::LikeAnyContext* rule);
  Expression between(Expression operand, Sql::BetweenContext* rule);
  std::shared_ptr<const CallDetail> call_detail(Sql::CallContext* rule);

  Expression conjunction(Sql::ConjunctionContext* rule);
  Expression negation(Sql::NegationContext* rule);
  Expression is_test(Expression operand, Sql::IsTestContext* rule);
  Expression comparison(Expression operand, Sql::ComparisonContext* rule);
  Expression compare(Expression operand, Sql::CompareContext* rule);
  Expression in(Expression operand, Sql::InContext* rule);
  Expression sequel_primary(Sql::PrimaryContext* rule);
  Expression primary(Sql::PrimaryContext* rule);
  Expression literal(Sql::LiteralContext* rule) const;
  Expression choice(Sql::ChoiceContext* rule);
  Expression call(Sql::CallContext* rule);
  Expression copy_of(const Expression& operand);

  const SqlParse& parse_;
  std::size_t copied_nodes_ = 0;
};

}  // namespace preci::relational
