// Turns the grammar's tokens into words for a WordReader.

#include "codasyl/parser/parse_support.h"

namespace preci::codasyl {
namespace {

CobolWord word_of(const antlr4::Token& token, TextOffset offset) {
  using enum CobolWord::Kind;
  std::string written = token.getText();
  const TextOffset end_offset = offset + written.size();
  switch (token.getType()) {
    case Codasyl::NUMBER: return {number, written, offset, end_offset};
    case Codasyl::TEXT: return {text, written, offset, end_offset};
    case Codasyl::HEXADECIMAL: return {hexadecimal, written, offset, end_offset};
    case Codasyl::QUOTED_NAME: return {name, written, offset, end_offset};
    case Codasyl::NAME: return {name, ascii_upper(written), offset, end_offset};
    case Codasyl::PICTURE: {
      if (written.ends_with(',')) written.pop_back();
      const std::size_t start = written.find_last_of(" \t\r\n\f\v\xA0") + 1;
      std::string symbols = ascii_upper(written.substr(start));
      std::erase_if(symbols, [](char c) { return c == '"' || c == '\''; });
      return {picture, symbols, offset + start, offset + written.size()};
    }
    default:
      if (written == ".") return {stop, written, offset, end_offset};
      return {is_letter(written.front()) ? name : sign, ascii_upper(written), offset, end_offset};
  }
}

std::vector<CobolWord> words_of(std::string_view text, TextOffset start) {
  CodasylParse parse(text, start);
  std::vector<CobolWord> words = parse.words(parse.parse(&Codasyl::words));
  words.back().offset = start + trim_trailing_spaces(text).size();
  return words;
}

}  // namespace

std::vector<CobolWord> CodasylParse::words(antlr4::ParserRuleContext* rule) const {
  std::vector<CobolWord> result;
  std::size_t last_index = rule->getStart()->getTokenIndex();
  const auto add = [&](const auto& self, antlr4::tree::ParseTree* tree) -> void {
    for (antlr4::tree::ParseTree* child : tree->children) self(self, child);
    auto* leaf = tree->children.empty() ? dynamic_cast<antlr4::tree::TerminalNode*>(tree) : nullptr;
    if (leaf == nullptr || leaf->getSymbol()->getType() == antlr4::Token::EOF) return;
    const antlr4::Token& token = *leaf->getSymbol();
    // Commas are the only tokens that the parser does not see.
    result.emplace_back(word_of(token, offset(&token))).follows_comma = token.getTokenIndex() > last_index + 1;
    last_index = token.getTokenIndex();
  };
  add(add, rule);
  result.push_back({.offset = result.empty() ? offset(rule) : result.back().end_offset});
  return result;
}

WordReader::WordReader(std::string_view text, bool abbreviates, TextOffset start)
    : WordReader(words_of(text, start), abbreviates) {}

}  // namespace preci::codasyl
