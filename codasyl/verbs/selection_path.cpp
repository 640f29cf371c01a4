#include "codasyl/verbs/selection_path.h"

namespace preci::codasyl {
namespace {

std::vector<Name> read_items(WordReader& words) {
  std::vector<Name> names;
  do {
    names.push_back(words.name("an item"));
  } while (words.peek().kind == CobolWord::Kind::name && words.peek().follows_comma);
  return names;
}

}  // namespace

std::vector<SelectionStep> read_selection_path(WordReader& words) {
  using enum SelectionStep::By;
  std::vector<SelectionStep> steps;
  do {
    words.expect("THRU|THROUGH");
    SelectionStep& step = steps.emplace_back(SelectionStep{words.name("a set")});
    words.expect("[WHERE] OWNER IDENTIFIED [BY]");
    if (steps.size() == 1 && words.is("APPLICATION|SYSTEM|CURRENT")) {
      step.by = words.take().text == "SYSTEM" ? system : application;
      words.accept("OF SET");
      continue;
    }
    const bool is_first = steps.size() == 1;
    step.by = is_first && words.accept("CALC-KEY")        ? calc_key
              : is_first && words.accept("DATA-BASE-KEY") ? database_key
                                                          : items;
    if (step.by == items) {
      words.accept("KEY [IS]");
      step.items = read_items(words);
    }
    const TextOffset offset = words.offset();
    if (words.accept("EQUAL [TO]")) step.sources = read_items(words);
    if (step.by == items && !step.sources.empty() && step.sources.size() != step.items.size())
      throw Error(sqlstate::invalid_definition, "EQUAL TO needs an item for each of the owner's").at(offset);
  } while (words.accept("THEN"));
  return steps;
}

}  // namespace preci::codasyl
