// What follows a verb: its phrases, the declaratives and IDMS-STATUS. A verb with AT END or ON ERROR becomes an
// EVALUATE, which must be closed wherever COBOL would end the verb; so this follows the nesting of all statements.

#include <algorithm>

#include "base/support/text.h"
#include "tools/precompiler/cobol/cobol_translator.h"

namespace preci::precompiler {
namespace {

constexpr std::string_view idms_status = "ERROR-STATUS OF SUBSCHEMA-CTRL";

bool may_reach_end(std::string_view verb) {
  return is_among(verb, {"FETCH", "FIND", "FREE", "KEEP", "OBTAIN", "READ", "RETURN", "SEARCH"});
}

bool is_inline_perform(const CobolScanner& words) {
  const CobolWord& next = words.peek(1);
  return next.kind == CobolWord::Kind::embedded || begins_statement(next.text) || is_verb(next.text) ||
         words.peek(2).text == "TIMES" || is_among(next.text, {"UNTIL", "VARYING", "WITH", "TEST", "FOREVER"});
}

}  // namespace

void CobolTranslator::read_use() {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  const std::size_t first = all.position();
  if (!program.is_in_declaratives)
    all.refuse(Error(sqlstate::syntax_error, "USE must begin a section of the DECLARATIVES"));
  all.accept("USE [FOR] DB-EXCEPTION");
  Declarative declarative{program.section};
  if (all.accept("ON") && !all.accept("OTHER")) {
    for (; all.peek().kind == CobolWord::Kind::text; all.take()) declarative.statuses.push_back(all.peek().text);
  }
  if (!all.accept("."))
    all.refuse(Error(sqlstate::syntax_error, "a status in quotes, OTHER or a full stop is wanted here"));
  program.declaratives.insert(declarative.statuses.empty() ? program.declaratives.end() : program.declaratives.begin(),
                              std::move(declarative));
  replace(first, "");
}

std::string CobolTranslator::success() const {
  return program_->verbs->is_idms() ? fmt::format("{} = \"0000\"", idms_status) : "DB-STATUS = \"0000000\"";
}

/// The WHEN phrases for a status that no phrase of the verb has taken.
std::string CobolTranslator::unhandled_code(std::optional<std::uint32_t> section) {
  const ProgramState& program = *program_;
  std::string code;
  for (const Declarative& declarative :
       program.is_in_declaratives ? std::vector<Declarative>() : program.declaratives) {
    for (const std::string& status : declarative.statuses)
      code += fmt::format("WHEN {} = {}\n", program.verbs->is_idms() ? idms_status : "DB-STATUS", status);
    if (declarative.statuses.empty()) {
      code += fmt::format("WHEN NOT {}\n", success());
      if (section) draft_.linkage(*section).verb.deals_with_errors = true;
    }
    code += fmt::format("PERFORM {}\n", declarative.section);
  }
  return program.checks_status ? code + "WHEN OTHER PERFORM IDMS-STATUS\n" : code;
}

/// In its full spelling; empty if none comes next.
std::string_view CobolTranslator::peek_phrase() {
  const CobolScanner& all = words();
  if (all.is("AT END") || (all.is("END") && !is_among(all.peek(1).text, {"PROGRAM", "DECLARATIVES", "FUNCTION"})))
    return "AT END";
  if (all.is("NOT [AT] END")) return "NOT AT END";
  if (all.is("ON ERROR")) return "ON ERROR";
  return all.is("NOT ON ERROR") ? "NOT ON ERROR" : "";
}

void CobolTranslator::follow_verb(const std::string& verb, std::optional<std::uint32_t> section) {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  const std::size_t first = all.position();
  const std::string_view phrase = peek_phrase();
  // IDMS has no such phrases, so there a NOT is that of a statement around the verb.
  if (!phrase.empty() && (!phrase.ends_with("END") || may_reach_end(verb)) &&
      (!phrase.starts_with("NOT") || !program.verbs->is_idms())) {
    insert("EVALUATE TRUE");
    return add_phrase(
        program.open.emplace_back(OpenStatement{.verb = verb, .is_database_verb = true, .section = section}));
  }
  if (all.is("ON") && !is_among(all.peek(1).text, {"SIZE", "EXCEPTION", "OVERFLOW"})) {
    all.take();
    replace(first, fmt::format("IF NOT {} PERFORM IDMS-STATUS ELSE", all.written_name("a condition's name")));
    return program.open.push_back({.verb = "IF", .phrases = {"ELSE"}});
  }
  if (verb != "RETURN" || std::ranges::count(program.open, verb, &OpenStatement::verb) == 0) all.accept("END-" + verb);
  const std::string unhandled = unhandled_code(section);
  replace(first, unhandled.empty()              ? ""
                 : program.declaratives.empty() ? "PERFORM IDMS-STATUS"
                                                : fmt::format("EVALUATE TRUE\n{}END-EVALUATE", unhandled));
}

void CobolTranslator::add_phrase(OpenStatement& block) {
  CobolScanner& all = words();
  const std::size_t first = all.position();
  const std::string phrase(peek_phrase());
  if (phrase == "AT END" && block.phrases.contains("ON ERROR"))
    all.refuse(Error(sqlstate::syntax_error, "AT END must come before ON ERROR"));
  block.phrases.insert(phrase);
  while (!is_among(all.take().text, {"END", "ERROR"})) {
  }
  if (!block.is_database_verb) return;
  if (block.section) draft_.linkage(*block.section).verb.deals_with_errors |= phrase == "ON ERROR";
  const std::string at_end = program_->verbs->is_idms()
                                 ? fmt::format("{0} (3:2) = \"07\" OR {0} (3:2) = \"26\"", idms_status)
                                 : "DB-STATUS (3:5) = \"02100\" OR DB-STATUS (3:5) = \"02400\"";
  replace(first, "WHEN " + (phrase == "AT END" ? at_end : phrase == "ON ERROR" ? "NOT " + success() : success()));
}

bool CobolTranslator::read_phrase() {
  const std::string phrase(peek_phrase());
  if (phrase.empty()) return false;
  const std::vector<OpenStatement>& open = program_->open;
  OpenStatement* block = reach([&](const OpenStatement& next) {
    const bool suits = phrase.ends_with("END") ? may_reach_end(next.verb) : next.is_database_verb;
    return suits && !next.phrases.contains(phrase) && (!next.phrases.empty() || &next == &open.back());
  });
  if (block == nullptr) return false;
  add_phrase(*block);
  return true;
}

void CobolTranslator::close_block() {
  const OpenStatement block = std::move(program_->open.back());
  program_->open.pop_back();
  if (block.is_database_verb) insert(unhandled_code(block.section) + "END-EVALUATE");
}

CobolTranslator::OpenStatement* CobolTranslator::reach(FunctionRef<bool(const OpenStatement&)> is_wanted) {
  std::vector<OpenStatement>& open = program_->open;
  const auto found = std::find_if(open.rbegin(), open.rend(), is_wanted);
  if (found == open.rend()) return nullptr;
  for (auto inner = found - open.rbegin(); inner > 0; --inner) close_block();
  return &open.back();
}

void CobolTranslator::follow_nesting() {
  CobolScanner& all = words();
  std::vector<OpenStatement>& open = program_->open;
  const std::size_t first = all.position();
  const std::string& word = all.peek().text;
  if (all.at_stop()) {
    while (!open.empty()) close_block();
  } else if (word == "ELSE") {
    if (OpenStatement* block =
            reach([](const OpenStatement& next) { return next.verb == "IF" && next.phrases.empty(); }))
      block->phrases.insert(word);
  } else if (word == "WHEN") {
    reach([](const OpenStatement& next) { return next.verb == "EVALUATE" || next.verb == "SEARCH"; });
  } else if (const OpenStatement* block = word.starts_with("END-") ? reach([&](const OpenStatement& next) {
               return next.verb == word.substr(4);
             })
                                                                   : nullptr) {
    const bool is_ours = block->is_database_verb;
    close_block();
    all.take();
    if (is_ours) {
      replace(first, "");
    }
    return;
  } else if (word == "PERFORM" ? all.previous() != "EXIT" && is_inline_perform(all) : begins_statement(word)) {
    open.push_back({word});
  }
  all.take();
}

}  // namespace preci::precompiler
