#pragma once

#include <CodasylLexer.h>
#include <CodasylParser.h>

#include "base/parsing.h"
#include "base/text.h"
#include "codasyl/syntax.h"

// What the parsers of programs and of subschemas share.

namespace preci::codasyl {

using Codasyl = grammar::CodasylParser;

class CodasylParse : public Parse<grammar::CodasylLexer, Codasyl> {
 public:
  using Parse::Parse;

  /// A keyword in upper case; nothing for a missing token.
  static std::string word(const antlr4::Token* token) { return token != nullptr ? ascii_upper(token->getText()) : ""; }

  std::optional<Name> optional_name(antlr4::ParserRuleContext* rule) const {
    return rule != nullptr ? std::optional(name(rule)) : std::nullopt;
  }

  /// The level, name, picture and usage of an entry in a program or a subschema.
  template <class Rule>
  DataEntry entry(Rule* rule, antlr4::ParserRuleContext* name_rule) const {
    const std::string level = rule->level->getText();
    if (level.size() > 2 || !std::ranges::all_of(level, is_digit) || std::stoi(level) == 0) {
      throw Error(sqlstate::syntax_error, "{} is not a level number", abbreviate(level)).at(offset(rule));
    }
    if (rule->PICTURE().size() > 1 || rule->usage().size() > 1) {
      throw Error(sqlstate::syntax_error, "an item can have only one picture and one usage").at(offset(rule));
    }
    DataEntry result{static_cast<std::uint32_t>(std::stoi(level)), name(name_rule)};
    for (antlr4::tree::TerminalNode* clause : rule->PICTURE()) {
      const std::string text = word(clause->getSymbol());
      const std::size_t start = text.find_last_of(" \t\r\n\f\v\xA0") + 1;
      result.picture = Name{text.substr(start), offset(clause->getSymbol()) + start};
    }
    for (Codasyl::UsageContext* usage : rule->usage()) result.usage = word(usage->kind);
    return result;
  }
};

}  // namespace preci::codasyl
