// The units of a FORTRAN source, and the names that they get from the support.

#include <algorithm>

#include "base/support/text.h"
#include "tools/precompiler/common/translators.h"
#include "tools/precompiler/fortran/fortran_translator.h"

namespace preci::precompiler {
namespace {

bool ends_unit(std::string_view statement) {
  const auto ends = [&](std::string_view kind) { return statement.substr(3).starts_with(kind); };
  return statement == "END" ||
         (statement.starts_with("END") && !is_assignment(statement) &&
          std::ranges::any_of(std::array{"PROGRAM", "SUBROUTINE", "FUNCTION", "MODULE", "SUBMODULE", "BLOCKDATA"},
                              ends));
}

/// What follows the keyword, if the statement begins a unit.
std::optional<std::string_view> after_heading(std::string_view statement) {
  if (is_assignment(statement) || statement.starts_with("MODULEPROCEDURE")) return std::nullopt;
  for (std::size_t size = 0; size != statement.size();) {
    size = statement.size();
    for (const std::string_view word : {"PROGRAM", "SUBROUTINE", "FUNCTION", "MODULE", "SUBMODULE", "BLOCKDATA"}) {
      if (statement.starts_with(word) && (word != "FUNCTION" || statement.find('(') != statement.npos))
        return statement.substr(word.size());
    }
    for (const std::string_view prefix : {"RECURSIVE", "PURE", "IMPURE", "ELEMENTAL"})
      statement.remove_prefix(statement.starts_with(prefix) ? prefix.size() : 0);
    take_type(statement);
  }
  return std::nullopt;
}

}  // namespace

void translate_fortran(const SourceText& source, bool is_fixed, Draft& draft) {
  FortranTranslator(draft, is_fixed).translate(source);
}

void FortranTranslator::translate(const SourceText& source) {
  const SourceFile& file = draft_.keep(SourceFile(source));
  const std::size_t prologue = draft_.listing.add("", file, 0);
  read(file, 0);
  const std::string module = draft_.finish();
  const std::string name = "PRECI_OF_" + ascii_upper(draft_.name().substr(0, 50));
  for (const ProgramUnit& unit : units_) {
    const std::string uses = uses_of(unit, name);
    draft_.listing[unit.uses] = fortran_text(uses, is_fixed_);
    if (!uses.empty() && draft_.listing[prologue].empty())
      draft_.listing[prologue] = fortran_text(support_.text(name, module, binding_), is_fixed_);
  }
}

void FortranTranslator::read(const SourceFile& file, std::size_t depth) {
  check_inclusion_depth(file, depth);
  TextOffset copied = 0;
  for (const FortranLine& line : read_fortran_lines(file, is_fixed_)) {
    if (!line.statements.empty()) read_line(line, copied, depth);
  }
  draft_.listing.copy(file, copied, file.text().size());
}

// A line of several statements is written out as a line for each, so that any can be replaced or followed by USE.
void FortranTranslator::read_line(const FortranLine& line, TextOffset& copied, std::size_t depth) {
  const SourceFile& file = *line.statements.front().file;
  const auto copy_to = [&](TextOffset end) { draft_.listing.copy(file, std::exchange(copied, end), end); };
  const auto write = [&](const Excerpt& statement, std::string_view code, std::string_view label) {
    if (copied < line.to) {
      copy_to(line.from);
      copied = line.to;
    }
    draft_.listing.add(fortran_text(code, is_fixed_, label), file, statement.offset(0));
  };
  for (const Excerpt& statement : line.statements) {
    const std::string label = &statement == line.statements.data() ? line.label : "";
    const std::string text = squeezed(statement.text);
    const auto heading = unit_ == nullptr || unit_->awaits_unit ? after_heading(text) : std::nullopt;
    if (!heading && unit_ == nullptr) {
      copy_to(std::max(copied, line.from));
      begin_unit("", file, line.from);
    }
    const std::optional<std::string> code = heading ? std::nullopt : code_of(statement);
    if (code && unit_->loop_labels.contains(label))
      statement.fail(0, Error(sqlstate::not_supported, "a DO loop cannot end on this statement")
                            .hint("Put the label on a CONTINUE after it."));
    if (code) write(statement, label.empty() ? *code : "CONTINUE\n" + *code, label);
    if (!code && line.statements.size() > 1) write(statement, statement.text, label);
    if (heading) {
      copy_to(line.to);
      begin_unit(*heading, file, statement.offset(0));
    }
    if (heading && text.starts_with("MODULE")) modules_[std::string(*heading)] = &unit_->scope;
    if (!heading) note_words(statement.text, !code);
    if (!heading && !code) follow(statement, text, depth);
    if (const SourceFile* included = std::exchange(included_, nullptr)) read(*included, depth + 1);
  }
}

void FortranTranslator::begin_unit(std::string_view heading, const SourceFile& file, TextOffset offset) {
  // The body of an interface sees nothing of what is around it.
  const FortranScope* host = unit_ != nullptr && !unit_->is_interface ? &unit_->scope : nullptr;
  unit_ = &units_.emplace_back(ProgramUnit{FortranScope(host), unit_, draft_.listing.add("", file, offset)});
  unit_->scope.add_names(heading);
  unit_->navigates = host != nullptr && unit_->host->navigates;
}

void FortranTranslator::note_words(std::string_view statement, bool is_plain) {
  for (std::size_t at = 0, end = 0; at < statement.size(); at = std::max(end, at + 1)) {
    const bool is_quote = statement[at] == '"' || statement[at] == '\'';
    end = is_quote ? quote_end(statement, at) : word_end(statement, at);
    if (is_quote || end == at) continue;
    const std::string& word = *unit_->words.insert(ascii_upper(statement.substr(at, end - at))).first;
    if (is_plain) unit_->operands.insert(word);
  }
}

void FortranTranslator::follow(const Excerpt& statement, const std::string& text, std::size_t depth) {
  ProgramUnit& unit = *unit_;
  if (ends_unit(text)) {
    unit_ = unit.host;
    return;
  }
  if (text.starts_with("DO") && text.size() > 2 && is_digit(text[2]))
    unit.loop_labels.insert(text.substr(2, text.find_first_not_of("0123456789", 2) - 2));
  if (is_assignment(text)) return;
  if (text.starts_with("INTERFACE") || text == "ABSTRACTINTERFACE" || text.starts_with("ENDINTERFACE"))
    unit.awaits_unit = unit.is_interface = !text.starts_with("END");
  if (text == "CONTAINS" || text.starts_with("ENDTYPE")) unit.awaits_unit = text == "CONTAINS";
  if (text.starts_with("USE")) {
    const std::size_t start = text.find("::") != text.npos ? text.find("::") + 2 : 3;
    const std::string name = text.substr(start, word_end(text, start) - start);
    if (!name.starts_with("ISO_") && !name.starts_with("IEEE_"))
      unit.scope.use(modules_.contains(name) ? modules_.at(name) : nullptr);
    if (modules_.contains(name)) unit.scope.rename(*modules_.at(name), text.substr(start));
  }
  if (text != "INCLUDE''") return unit.scope.read(text);
  const std::size_t quote = statement.text.find_first_of("'\"");
  const auto source = draft_.read_included(statement.text.substr(quote + 1, statement.text.size() - quote - 2), {""},
                                           *statement.file, statement.offset(0));
  if (!source || depth > deepest_inclusion) return unit.scope.use(nullptr);
  for (const FortranLine& line : read_fortran_lines(draft_.keep(SourceFile(*source)), is_fixed_)) {
    for (const Excerpt& next : line.statements) {
      note_words(next.text, true);
      follow(next, ends_unit(squeezed(next.text)) ? "" : squeezed(next.text), depth + 1);
    }
  }
}

const FortranSupport::SharedVariable* FortranTranslator::shared(const ProgramUnit& unit,
                                                                const std::string& name) const {
  if (unit.scope.declares(name)) return nullptr;
  if (support_.status.contains(name)) return &support_.status.at(name);
  return unit.navigates && support_.navigation.contains(name) ? &support_.navigation.at(name) : nullptr;
}

std::string FortranTranslator::uses_of(const ProgramUnit& unit, const std::string& module) const {
  std::string text;
  for (const std::string& word : unit.words) {
    if (const FortranSupport::SharedVariable* variable = shared(unit, word))
      text += fmt::format("USE {0}, ONLY: {1}, {2} => {1}\n", module, variable->own_name, word);
  }
  return unit.has_statements ? fmt::format("USE {}\n{}", module, text) : text;
}

}  // namespace preci::precompiler
