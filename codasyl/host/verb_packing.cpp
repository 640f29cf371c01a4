#include "codasyl/host/verb_packing.h"

#include "base/parsing/tree_archive.h"
#include "base/support/text.h"
#include "codasyl/parser/parser.h"

namespace preci::codasyl {
namespace {

Verb parse_verb(std::string_view text) {
  if (WordReader words(text); words.accept("TEST")) {
    SetTest test{ascii_lower(words.take().text)};
    if (!words.at_end()) test.set = words.name("a set's name");
    return test;
  }
  const ProgramText program = parse_program(text);
  const std::vector<Statements>& sentences = program.paragraphs.front().sentences;
  if (sentences.empty() || !std::holds_alternative<Verb>(sentences.front().front().body))
    throw Error(sqlstate::not_supported, "this is not a form of a verb that is supported").at(0);
  if (sentences.front().size() > 1)
    throw Error(sqlstate::syntax_error, "this is no part of the verb").at(sentences.front()[1].offset);
  return std::get<Verb>(sentences.front().front().body);
}

}  // namespace

Verb verb_of(const schema::Section& section) {
  std::optional<Verb> unpacked = unpack_tree<Verb>(PRECI_TREE_STAMP, section.tree);
  return unpacked ? std::move(*unpacked) : parse_verb(section.stored_expression.text);
}

std::string pack_verb(const Verb& verb) {
  return pack_tree(PRECI_TREE_STAMP, verb);
}

}  // namespace preci::codasyl
