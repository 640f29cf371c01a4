#include <ColumnsLexer.h>
#include <ColumnsParser.h>

#include "base/parsing/parsing.h"
#include "schema/languages/columns.h"

namespace preci::schema {

std::vector<WordLine> read_lines(const SourceText& source) {
  Parse<grammar::ColumnsLexer, grammar::ColumnsParser> parse(source.text());
  std::vector<WordLine> lines;
  for (auto* line : parse.parse(&grammar::ColumnsParser::file)->line()) {
    std::vector<Word> words;
    for (antlr4::Token* word : line->words) words.push_back({word->getText(), parse.offset(word)});
    if (!words.empty()) lines.emplace_back(std::move(words));
  }
  return lines;
}

}  // namespace preci::schema
