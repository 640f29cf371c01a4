// Embedded SQL in COBOL.

#include "base/support/text.h"
#include "tools/precompiler/cobol/cobol_translator.h"

namespace preci::precompiler {

void CobolTranslator::read_embedded() {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  const std::size_t first = all.position();
  const CobolWord& word = all.take();
  const Invocation invocation = program.sql.translate(all.embedded(word), all.is_system_r(word));
  const bool is_procedure = program.division == Division::procedure;
  const bool is_sentence = first == 0 || all.at(first - 1).kind == CobolWord::Kind::stop;
  if (!is_procedure || (invocation.kind == Invocation::Kind::include && is_sentence)) all.accept(".");
  if (invocation.kind == Invocation::Kind::include) return include(first, invocation.included);
  if (invocation.kind == Invocation::Kind::nothing) {
    replace(first, is_procedure ? "CONTINUE" : "");
    return;
  }
  if (!is_procedure)
    all.file.fail(word.offset, Error(sqlstate::syntax_error, "this statement must be in the PROCEDURE DIVISION"));
  replace(first, sql_code(invocation));
}

void CobolTranslator::include(std::size_t first, const std::string& name) {
  const TextOffset offset = words().at(first).offset;
  if (ascii_upper(name) == "SQLCA") {
    program_->status = replace(first, "");
    return;
  }
  if (ascii_upper(name) == "SQLDA") return expand(first, descriptor_text());
  if (const std::optional<SourceText> book = copybook(name, offset)) return expand_copybook(first, *book);
  words().file.fail(
      offset,
      Error(sqlstate::missing_file, "there is no copybook {}", abbreviate(name)).hint("Name its folder with -I."));
}

std::string CobolTranslator::sql_code(const Invocation& invocation) {
  ProgramState& program = *program_;
  program.has_sql = program.has_sections = true;
  const std::string status = data_.has("SQLCA") ? "PRECI-SQLCA" : "SQLCA";
  const std::string connection =
      fmt::format("CALL STATIC \"preci_host_connect\" USING {} RETURNING OMITTED END-CALL\n", status);
  std::string code;
  for (const std::string& passing : invocation.passing) code += passing + '\n';
  code += invocation.kind == Invocation::Kind::connect ? connection
                                                       : fmt::format(
                                                             "CALL STATIC \"preci_host_run\" USING PRECI-MODULE BY "
                                                             "VALUE {}\n  BY REFERENCE {} RETURNING OMITTED END-CALL\n",
                                                             invocation.section, status);
  if (invocation.then_disconnects) code += fmt::format("IF PRECI-CODE = 0 {}END-IF\n", connection);
  code += status_moves([&](const std::string& name) { return data_.has(name); });
  if (program.sql.reactions().empty()) return code;
  // A paragraph that is performed may change the status, so only one of them is chosen.
  code += "EVALUATE TRUE\n";
  for (const auto& [condition, reaction] : program.sql.reactions()) {
    constexpr std::string_view tests[] = {"PRECI-CODE < 0", "PRECI-CODE = 100", "PRECI-WARNINGS NOT = SPACES"};
    constexpr std::string_view actions[] = {"GO TO ", "PERFORM ",
                                            "CALL STATIC \"preci_host_stop\" RETURNING OMITTED END-CALL"};
    code += fmt::format("WHEN {} {}{}\n", tests[static_cast<int>(condition)], actions[static_cast<int>(reaction.kind)],
                        reaction.target);
  }
  return code + "END-EVALUATE\n";
}

}  // namespace preci::precompiler
