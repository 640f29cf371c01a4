// The embedded statements of FORTRAN: SQL, the algebra and CODASYL's verbs.

#include <algorithm>

#include "base/support/text.h"
#include "tools/precompiler/fortran/fortran_translator.h"

namespace preci::precompiler {
namespace {

std::string word_at(std::string_view text, std::size_t at) {
  return ascii_upper(text.substr(at, word_end(text, at) - at));
}

/// `name := ...` and `name == ...`; the tuple commands; and OPEN and CLOSE, which in FORTRAN have brackets.
bool is_algebra(std::string_view word, std::string_view rest) {
  return rest.starts_with(":=") || rest.starts_with("==") ||
         (is_among(word, {"OPEN", "CLOSE"}) && !rest.starts_with('(')) ||
         is_among(word,
                  {"GETF", "GETL", "GETN", "GETP", "GETS", "HOLDS", "RELE", "INSE", "REPL", "DELE", "CHECKPOINT"});
}

std::string lines_of(const std::vector<std::string>& statements) {
  return statements.empty() ? "" : join(statements, "\n") + '\n';
}

}  // namespace

std::optional<std::string> FortranTranslator::code_of(const Excerpt& statement) {
  const std::string_view text = statement.text;
  const std::string word = word_at(text, 0);
  const std::size_t second = blanks_end(text, word.size());
  const std::string_view rest = text.substr(second);
  const std::string next = word_at(text, second);
  if (text.starts_with('$')) return sql_code(statement.part(1), true);
  if (word == "EXEC" && next == "SQL") return sql_code(statement.part(second + next.size()), false);
  if (word == "EXEC" && next == "ALGEBRA") return algebra_code(statement.part(second + next.size()));
  // With its blanks, since INSE R (A = 1) would pass for an assignment without them.
  if (word.empty() || (next.empty() && is_assignment(squeezed(text))) ||
      (rest.starts_with(':') && !rest.starts_with(":=")))
    return std::nullopt;
  if (word == "IF" || word == "ELSEIF" || (word == "ELSE" && next == "IF"))
    return conditional_code(statement, word == "ELSE" ? second + 2 : word.size());
  if (word == "INVOKE") {
    invoke(statement);
    return "";
  }
  if (is_algebra(word, rest) || (!verbs_ && is_among(word, {"COMMIT", "ROLLBACK"}))) return algebra_code(statement);
  const bool gives_key = is_among(word, {"ACCEPT", "RETURN"}) && ascii_upper(rest).find(" FROM ") != std::string::npos;
  return gives_key || (is_verb(word) && (word != "BIND" || !rest.starts_with('(')))
             ? std::optional(verb_code(statement))
             : std::nullopt;
}

std::optional<std::string> FortranTranslator::conditional_code(const Excerpt& statement, std::size_t keyword_end) {
  const std::size_t open = blanks_end(statement.text, keyword_end);
  if (!statement.text.substr(open).starts_with('(')) return std::nullopt;
  const std::size_t close = bracket_end(statement.text, open);
  const Excerpt condition = statement.part(open + 1, close - 1);
  const Excerpt action = statement.part(close).trimmed();
  std::string answer = condition.text;
  const std::optional<std::string> test = test_code(condition, answer);
  if (test && keyword_end > 2)
    statement.fail(0, Error(sqlstate::not_supported, "a set cannot be tested by ELSE IF")
                          .hint("Write ELSE, and then an IF of its own."));
  const bool may_be_ours = !action.text.empty() && word_at(action.text, 0) != "IF";
  const std::optional<std::string> code = may_be_ours ? code_of(action) : std::nullopt;
  if (code) return fmt::format("{}IF ({}) THEN\n{}END IF\n", test.value_or(""), answer, *code);
  return test ? std::optional(fmt::format("{}IF ({}) {}\n", *test, answer, action.text)) : std::nullopt;
}

/// `[.NOT.] set [IS] [NOT] EMPTY|MEMBER|OWNER|TENANT`
std::optional<std::string> FortranTranslator::test_code(const Excerpt& condition, std::string& answer) {
  if (!verbs_) return std::nullopt;
  std::vector<std::string> words;
  bool negated = false;
  for (std::size_t at = 0, end = 0; at < condition.text.size(); at = end) {
    end = std::max(word_end(condition.text, at, true), at + 1);
    const std::string word = ascii_upper(trim(condition.text.substr(at, end - at)));
    negated ^= word == "NOT";
    if (!is_among(word, {"", ".", "NOT", "IS"})) words.push_back(word);
  }
  if (words.size() != 2 || !is_among(words[1], {"EMPTY", "MEMBER", "OWNER", "TENANT"}) ||
      !is_word_byte(words[0].front()))
    return std::nullopt;
  unit_->has_statements = unit_->navigates = true;
  answer = fmt::format("PRECI_DB_ANSWER .EQ. '{}'", negated ? 'N' : 'Y');
  return fmt::format("CALL PRECI_REGISTERS()\nCALL PRECI_VERB({})\n",
                     verbs_->test(words[1], words[0], *condition.file, condition.offset(0)).section);
}

std::string FortranTranslator::run_code(const Invocation& invocation) {
  unit_->has_statements = true;
  std::string code = lines_of(invocation.passing);
  code += invocation.kind == Invocation::Kind::connect ? "CALL PRECI_CONNECT()\n"
                                                       : fmt::format("CALL PRECI_RUN({})\n", invocation.section);
  if (invocation.then_disconnects) code += "IF (PRECI_SQLCODE .EQ. 0) CALL PRECI_CONNECT()\n";
  for (const std::string name : {"SQLCODE", "SQLCOD", "SYR_CODE", "SQLSTATE", "SQLSTA", "SYR_MESSAGE"}) {
    if (unit_->scope.declares(name)) code += fmt::format("{} = {}\n", name, support_.status.at(name).own_name);
  }
  return code;
}

std::string FortranTranslator::sql_code(Excerpt text, bool is_system_r) {
  constexpr std::string_view closer = "END-EXEC";
  const TextOffset offset = text.offset(0);
  if (ascii_upper(text.text).ends_with(closer)) text = text.part(0, text.text.size() - closer.size());
  const SourceFile& file = *text.file;
  const Invocation invocation = sql_.translate(std::move(text), is_system_r);
  if (invocation.kind == Invocation::Kind::include && !is_among(ascii_upper(invocation.included), {"SQLCA", "SQLDA"})) {
    const auto source = draft_.read_included(invocation.included, {"", ".inc", ".f", ".f90"}, file, offset);
    if (!source)
      file.fail(offset, Error(sqlstate::missing_file, "there is no file {} to include", abbreviate(invocation.included))
                            .hint("Name its folder with -I."));
    included_ = &draft_.keep(SourceFile(*source));
  }
  if (invocation.kind == Invocation::Kind::nothing || invocation.kind == Invocation::Kind::include) return "";
  std::string code = run_code(invocation);
  std::string_view opener = "IF";
  for (const auto& [condition, reaction] : sql_.reactions()) {
    constexpr std::string_view tests[] = {"PRECI_SQLCODE .LT. 0", "PRECI_SQLCODE .EQ. 100", "PRECI_SQLWARN .NE. ' '"};
    constexpr std::string_view actions[] = {"GO TO ", "CALL ", "CALL PRECI_STOP()"};
    code += fmt::format("{} ({}) THEN\n{}{}\n", std::exchange(opener, "ELSE IF"), tests[static_cast<int>(condition)],
                        actions[static_cast<int>(reaction.kind)], reaction.target);
  }
  return sql_.reactions().empty() ? code : code + "END IF\n";
}

FortranTranslator::Exits FortranTranslator::take_exits(Excerpt& text) {
  Exits exits;
  for (std::size_t comma = 0; (comma = text.text.rfind(',')) != std::string::npos; text = text.part(0, comma)) {
    const std::string exit = squeezed(std::string_view(text.text).substr(comma + 1));
    if (exit.size() < 5 || (!exit.starts_with("END=") && !exit.starts_with("ERR=")) ||
        !std::ranges::all_of(exit.substr(4), is_digit))
      break;
    (exit.starts_with("END") ? exits.at_end : exits.on_error) = exit.substr(4);
  }
  return exits;
}

// As with READ, an error that has no label ends the program.
std::string FortranTranslator::algebra_code(Excerpt text) {
  const Exits exits = take_exits(text);
  std::string code = run_code(translate_algebra(draft_, *this, std::move(text)));
  if (!exits.at_end.empty()) code += fmt::format("IF (PRECI_SQLCODE .EQ. 100) GO TO {}\n", exits.at_end);
  return code + fmt::format("IF (PRECI_SQLCODE .LT. 0) {}\n",
                            exits.on_error.empty() ? "CALL PRECI_STOP()" : "GO TO " + exits.on_error);
}

std::string FortranTranslator::verb_code(Excerpt text) {
  if (!verbs_)
    text.fail(0, Error(sqlstate::wrong_state, "this verb needs a subschema")
                     .hint("Name it with INVOKE, among the declarations."));
  unit_->has_statements = unit_->navigates = true;
  const Exits exits = take_exits(text);
  const EmbeddedVerbs::VerbCall call =
      verbs_->verb(text, [&](const Excerpt& verb, std::size_t& at, std::string_view previous) {
        return verb_operand(verb, at, previous);
      });
  draft_.linkage(call.section).verb.deals_with_errors |= !exits.on_error.empty();
  std::string code =
      fmt::format("CALL PRECI_REGISTERS()\n{}CALL PRECI_VERB({})\n", lines_of(call.passing), call.section);
  if (!exits.at_end.empty())
    code += fmt::format("IF (PRECI_DB_STATUS(3:) .EQ. '02100' .OR. PRECI_DB_STATUS(3:) .EQ. '02400') GO TO {}\n",
                        exits.at_end);
  if (!exits.on_error.empty()) code += fmt::format("IF (PRECI_DB_STATUS .NE. '0000000') GO TO {}\n", exits.on_error);
  return code;
}

/// `INVOKE s [WITHIN t]`, or `INVOKE (SUBSCHEMA=s, SCHEMA=t, DIALECT=IDMS)`.
void FortranTranslator::invoke(const Excerpt& statement) {
  std::map<std::string, std::string> given;
  std::string key = "SUBSCHEMA";
  const std::string_view text = statement.text;
  for (std::size_t at = word_end(text, 0), end = 0; at < text.size(); at = end) {
    end = std::max(word_end(text, at, true), at + 1);
    const std::string word = ascii_upper(text.substr(at, end - at));
    if (!is_word_byte(word.front())) continue;
    const bool is_key = word == "WITHIN" || text.substr(blanks_end(text, end)).starts_with('=');
    if (is_key ? !is_among(word, {"SUBSCHEMA", "SCHEMA", "WITHIN", "DIALECT"}) : !given.emplace(key, word).second)
      statement.fail(at, Error(sqlstate::syntax_error, "INVOKE takes SUBSCHEMA, SCHEMA and DIALECT, once each")
                             .hint("The database is the one that PRECI_DATABASE names."));
    if (is_key) key = word == "WITHIN" ? "SCHEMA" : word;
  }
  if (!is_among(given["DIALECT"], {"", "IDMS", "CODASYL"}))
    statement.fail(0, Error(sqlstate::syntax_error, "the dialect is IDMS or CODASYL"));
  using RegisterBlock = codasyl::VerbLinkage::RegisterBlock;
  const RegisterBlock block = given["DIALECT"] == "IDMS" ? RegisterBlock::idms_registers : RegisterBlock::registers;
  const Subschema& subschema =
      draft_.subschema(given["SUBSCHEMA"], given["SCHEMA"], *statement.file, statement.offset(0));
  if (verbs_ && (verbs_->subschema.name != subschema.name || verbs_->block != block))
    statement.fail(0, Error(sqlstate::not_supported,
                            "all the units of one source must invoke the same subschema, in the same dialect"));
  unit_->navigates = true;
  if (verbs_) return;
  verbs_.emplace(draft_, subschema, block);
  binding_ = verbs_->binding(support_.add_records(subschema), *statement.file, statement.offset(0));
}

// Any word could be a variable of implicit type. One that the unit has nowhere else is more likely a misspelt name.
std::optional<ProgramVariable> FortranTranslator::verb_operand(const Excerpt& text, std::size_t& at,
                                                               std::string_view previous) {
  const std::string name = word_at(text.text, at);
  if (word_end(text.text, at, true) != at + name.size()) return std::nullopt;
  const FortranSupport::SharedVariable* item = shared(*unit_, name);
  const bool is_value = is_among(previous, {"ACCEPT", "RETURN", "INTO", "IS"});
  if (item != nullptr && !item->item.empty() && !is_value) {
    at += name.size();
    return ProgramVariable{item->item};
  }
  if (item == nullptr && !is_value && !unit_->scope.declares(name) && !unit_->operands.contains(name))
    return std::nullopt;
  unit_->operands.insert(name);
  return variable(text, at, VariableUse::input).front();
}

std::vector<ProgramVariable> FortranTranslator::variable(const Excerpt& text, std::size_t& at, VariableUse use) {
  const std::string_view source = text.text;
  const std::size_t start = at;
  const std::string name = word_at(source, at);
  std::string component;
  for (at += name.size();
       at + 1 < source.size() && (source[at] == '(' || (source[at] == '%' && is_letter(source[at + 1])));) {
    if (source[at] == '%') component = word_at(source, at + 1);
    at = source[at] == '(' ? bracket_end(source, at) : word_end(source, at + 1);
  }
  if (use == VariableUse::descriptor && name != "SQLDA") fail_unusable(text, start, name, "must be SQLDA");
  if (use == VariableUse::descriptor) return {{name, {}, "CALL PRECI_DESCRIPTOR()"}};
  const FortranScope& scope = unit_->scope;
  const FortranScope::DeclaredType* declared = component.empty() ? scope.type_of(name) : scope.component(component);
  const FortranSupport::SharedVariable* ours = shared(*unit_, name);
  FortranScope::DeclaredType type;
  if (declared != nullptr) {
    type = *declared;
  } else if (ours != nullptr) {
    type = ours->format;
  } else if (component.empty()) {
    type = scope.implicit_type(name);
  }
  if (!type && declared != nullptr) fail_unusable(text, start, name, "must be INTEGER, REAL, LOGICAL or CHARACTER");
  if (!type)
    fail_undeclared(text, start, name, "Its type must be declared in this source, or in a file that it includes.");
  return {{name, *type, FortranSupport::passing(*type, source.substr(start, at - start))}};
}

ProgramVariable FortranTranslator::literal(std::string_view text) {
  return {"a literal", {}, FortranSupport::passing({}, quote(visible(text), '\''))};
}

}  // namespace preci::precompiler
