#include "base/parsing/parsing.h"

#include <atomic>

#include "base/parsing/parse_statistics.h"
#include "base/support/text.h"

namespace preci::inline base {
namespace {

/// Prediction recurses once for each open bracket, before any rule is entered that could count it.
constexpr std::size_t max_bracket_depth = 200;

std::mutex parser_mutex;
std::atomic<std::size_t> parses;
std::atomic<std::size_t> slow_parses;

std::vector<std::uint32_t> character_starts(std::string_view text) {
  std::vector<std::uint32_t> starts;
  if (character_count(text) == text.size()) return starts;
  for (std::uint32_t at = 0; at <= text.size(); ++at) {
    if (at == text.size() || !is_continuation_byte(text[at])) starts.push_back(at);
  }
  return starts;
}

/// The keywords and signs that the grammar spells out, among the token types `types`.
std::vector<std::string> spellings(const antlr4::Parser& parser, const std::vector<ssize_t>& types) {
  std::vector<std::string> result;
  for (const ssize_t type : types) {
    const std::string literal = type > 0 ? parser.getVocabulary().getLiteralName(type) : "";
    if (literal.size() > 2) result.push_back(literal.substr(1, literal.size() - 2));
  }
  return result;
}

std::string hint_for(const antlr4::Parser& parser, const std::string& found, const std::string& previous) {
  if (found == "'" || found == "\"") return "This quote is never closed.";
  const auto all_types = antlr4::misc::IntervalSet::of(1, static_cast<ssize_t>(parser.getATN().maxTokenType));
  const std::vector<std::string> keywords = spellings(parser, all_types.toList());
  // A misspelt keyword often passes for a name, so that the error shows one token later.
  for (const std::string& word : {ascii_upper(found), ascii_upper(previous)}) {
    if (word.size() < 4 || std::ranges::count(keywords, word) > 0) continue;
    std::vector<std::string> close;
    std::ranges::copy_if(keywords, std::back_inserter(close), [&](const std::string& keyword) {
      return keyword[0] == word[0] && keyword.size() + 1 >= word.size() && keyword.size() <= word.size() + 1;
    });
    if (std::string nearest = suggest(word, close, 1 + word.size() / 8); !nearest.empty()) return nearest;
  }
  return {};
}

antlr4::Token* offending_token(const antlr4::ParseCancellationException& failure, antlr4::Parser& parser) {
  try {
    std::rethrow_if_nested(failure);
  } catch (const antlr4::RecognitionException& cause) {
    if (cause.getOffendingToken() != nullptr) return cause.getOffendingToken();
  }
  return parser.getCurrentToken();
}

}  // namespace

std::string_view check_parsed_size(std::string_view text, TextOffset start) {
  if (text.size() > max_parsed_bytes) {
    throw Error(sqlstate::limit_exceeded, "this text has {} bytes, and the limit is {}", text.size(), max_parsed_bytes)
        .at(start);
  }
  return text;
}

std::size_t parse_count() {
  return parses;
}

std::size_t slow_parse_count() {
  return slow_parses;
}

size_t CaseFoldingStream::LA(ssize_t distance) {
  const size_t character = ANTLRInputStream::LA(distance);
  return character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character;
}

ParseBase::ParseBase(std::string_view text, TextOffset start)
    : lock_(parser_mutex),
      start_(start),
      byte_offsets_(character_starts(check_parsed_size(text, start))),
      characters_(text) {}

TextOffset ParseBase::offset(const antlr4::Token* token) const {
  const std::size_t character = token->getStartIndex();
  const std::size_t byte = byte_offsets_.empty() ? character : byte_offsets_[character];
  return start_ + byte + (byte >= gap_.first ? gap_.second : 0);
}

Name ParseBase::name(antlr4::Token* token) const {
  return {blame(offset(token), [&] { return canonical_name(token->getText()); }), offset(token)};
}

void ParseBase::check_depth(std::size_t depth, antlr4::ParserRuleContext* rule) const {
  if (depth > max_rule_depth) {
    throw Error(sqlstate::too_complex, "this is nested more than {} levels deep", max_rule_depth).at(offset(rule));
  }
}

antlr4::ParserRuleContext* ParseBase::run(antlr4::Parser& parser,
                                          const std::function<antlr4::ParserRuleContext*()>& rule) {
  ++parses;
  auto& tokens = static_cast<antlr4::CommonTokenStream&>(*parser.getTokenStream());
  tokens.fill();
  const std::vector<antlr4::Token*> all = tokens.getTokens();
  std::size_t open_brackets = 0;
  for (antlr4::Token* token : all) {
    if (token->getStartIndex() != token->getStopIndex()) continue;
    const std::string sign = token->getText();
    if (sign == ")" && open_brackets > 0) --open_brackets;
    if (sign == "(" && ++open_brackets > max_bracket_depth) {
      throw Error(sqlstate::too_complex, "brackets are nested more than {} deep", max_bracket_depth).at(offset(token));
    }
  }

  parser.removeErrorListeners();
  parser.setErrorHandler(std::make_shared<antlr4::BailErrorStrategy>());
  parser.addParseListener(this);
  auto* predictor = parser.getInterpreter<antlr4::atn::ParserATNSimulator>();
  try {
    predictor->setPredictionMode(antlr4::atn::PredictionMode::SLL);
    return rule();
  } catch (const antlr4::ParseCancellationException&) {
    parser.reset();
    depth_ = 0;
  }
  try {
    predictor->setPredictionMode(antlr4::atn::PredictionMode::LL);
    antlr4::ParserRuleContext* tree = rule();
    ++slow_parses;
    return tree;
  } catch (const antlr4::ParseCancellationException& failure) {
    fail_at(parser, offending_token(failure, parser));
  }
}

void ParseBase::fail_at(antlr4::Parser& parser, antlr4::Token* token) const {
  const std::size_t index = token->getTokenIndex();
  antlr4::Token* previous = index > 0 ? parser.getTokenStream()->get(index - 1) : nullptr;
  const std::string previous_text = previous != nullptr ? previous->getText() : "";
  if (token->getType() == antlr4::Token::EOF) {
    throw Error(sqlstate::syntax_error, "syntax error at end of input")
        .at(previous != nullptr ? offset(previous) + previous_text.size() : start_)
        .hint(hint_for(parser, "", previous_text));
  }
  const std::string found = token->getText();
  const std::string shown = trim(found).empty() ? "the end of the line" : quote(abbreviate(found), '"');
  throw Error(sqlstate::syntax_error, "syntax error at or near {}", shown)
      .at(offset(token))
      .hint(hint_for(parser, found, previous_text));
}

}  // namespace preci::inline base
