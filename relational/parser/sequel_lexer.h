#pragma once

#include <deque>

#include <SqlLexer.h>

namespace preci::relational {

/// SQL's lexer, which can also read SEQUEL. It then gives SQL's token for whatever is only another spelling, brackets
/// each subquery that has no brackets, and marks the words and signs that SEQUEL alone gives a meaning. So the two
/// share one grammar and one syntax tree, and SQL's parsing needs no more look-ahead for it.
class SequelLexer final : public grammar::SqlLexer {
 public:
  using SqlLexer::SqlLexer;

  bool reads_sequel = false;

  std::unique_ptr<antlr4::Token> nextToken() override;
  /// Extends a dollar quote to the tag that it began with, which no rule of a lexer can do.
  antlr4::Token* emit() override;
  using SqlLexer::emit;

 private:
  std::deque<std::unique_ptr<antlr4::Token>> waiting_;
};

}  // namespace preci::relational
