#pragma once

#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <antlr4-runtime.h>

#include "base/text/names.h"

// What every grammar needs around ANTLR. This header is slow to compile: only the one file of each grammar that turns
// its parse tree into our own syntax tree includes it.

namespace preci::inline base {

/// The limits on one piece of text given to a parser.
inline constexpr std::size_t max_parsed_bytes = 16U << 20;
inline constexpr std::size_t max_rule_depth = 1000;

/// Returns the text, or refuses it if it is too long.
std::string_view check_parsed_size(std::string_view text, TextOffset start);

/// Hands the lexer ASCII letters in upper case, so that grammars spell each keyword once. Tokens keep the text as
/// it was written.
class CaseFoldingStream final : public antlr4::ANTLRInputStream {
 public:
  explicit CaseFoldingStream(std::string_view text) : ANTLRInputStream(std::string(text)) {}
  size_t LA(ssize_t distance) override;
};

/// The part of a parse that is the same for every grammar.
class ParseBase : private antlr4::tree::ParseTreeListener {
 public:
  TextOffset offset(const antlr4::Token* token) const;
  TextOffset offset(antlr4::ParserRuleContext* rule) const { return offset(rule->getStart()); }
  Name name(antlr4::Token* token) const;
  Name name(antlr4::ParserRuleContext* rule) const { return name(rule->getStart()); }
  /// The names that a list of rules stand for.
  template <class Rule>
  std::vector<Name> names(const std::vector<Rule*>& rules) const {
    std::vector<Name> result;
    for (Rule* rule : rules) result.push_back(name(rule));
    return result;
  }

  /// Says that so many bytes of the SourceText were left out of the text, just before its byte `at`.
  void note_gap(std::size_t at, std::size_t bytes) { gap_ = {at, bytes}; }

  /// Guards a loop or recursion that makes our syntax tree `depth` levels deep at `rule`.
  void check_depth(std::size_t depth, antlr4::ParserRuleContext* rule) const;

 protected:
  /// `text` is a part of a SourceText that begins at `start`.
  ParseBase(std::string_view text, TextOffset start);
  /// Tries fast SLL prediction, then full LL, which finds the true place of an error.
  antlr4::ParserRuleContext* run(antlr4::Parser& parser, const std::function<antlr4::ParserRuleContext*()>& rule);

  CaseFoldingStream& characters() { return characters_; }

 private:
  [[noreturn]] void fail_at(antlr4::Parser& parser, antlr4::Token* token) const;

  void enterEveryRule(antlr4::ParserRuleContext* rule) override { check_depth(++depth_, rule); }
  void exitEveryRule(antlr4::ParserRuleContext*) override { --depth_; }
  void visitTerminal(antlr4::tree::TerminalNode*) override {}
  void visitErrorNode(antlr4::tree::ErrorNode*) override {}

  std::unique_lock<std::mutex> lock_;  ///< ANTLR's runtime shares caches between parsers, with data races.
  TextOffset start_;
  std::pair<std::size_t, std::size_t> gap_;
  std::vector<std::uint32_t> byte_offsets_;  ///< Of each character; empty if the text is ASCII.
  CaseFoldingStream characters_;
  std::size_t depth_ = 0;
};

/// One parse, which owns its tree. Each grammar's last token rule must match any character, so that lexing cannot fail.
template <class Lexer, class Parser>
class Parse : public ParseBase {
 public:
  explicit Parse(std::string_view text, TextOffset start = 0)
      : ParseBase(text, start), lexer_(&characters()), tokens_(&lexer_), parser_(&tokens_) {}

  Lexer& lexer() { return lexer_; }
  const Lexer& lexer() const { return lexer_; }

  template <class Rule>
  Rule* parse(Rule* (Parser::*rule)()) {
    return static_cast<Rule*>(run(parser_, [&] { return (parser_.*rule)(); }));
  }

 private:
  Lexer lexer_;
  antlr4::CommonTokenStream tokens_;
  Parser parser_;
};

}  // namespace preci::inline base
