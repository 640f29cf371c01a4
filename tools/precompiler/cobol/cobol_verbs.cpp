// The verbs of IDMS and of CODASYL 1978, which stand bare among COBOL's.

#include "base/support/text.h"
#include "tools/precompiler/cobol/cobol_translator.h"

namespace preci::precompiler {
namespace {

bool is_test_word(std::string_view word) {
  return is_among(word, {"EMPTY", "MEMBER", "OWNER", "TENANT"});
}

/// The first of the words from `first` up to `end` that is one of these, or else `end`.
std::size_t find_word(const CobolScanner& words, std::size_t first, std::size_t end,
                      std::initializer_list<std::string_view> wanted) {
  while (first < end && !is_among(words.at(first).text, wanted)) ++first;
  return first;
}

/// Rewrites the decimal commas of a verb's numbers, which the database reads in the usual notation.
void put_decimal_points(std::string& verb) {
  for (std::size_t at = 0, end = 0; at + 1 < verb.size(); at = end) {
    const bool is_literal = verb[at] == '"' || verb[at] == '\'';
    end = is_literal ? quote_end(verb, at) : std::max(word_end(verb, at, true), at + 1);
    const bool is_name = std::any_of(&verb[at], &verb[end], is_letter);
    if (is_name && verb[end] == ',') ++end;  // It separates subscripts.
    if (verb[at] == ',' && is_digit(verb[at + 1])) verb[at] = '.';
  }
}

}  // namespace

bool begins_statement(std::string_view word) {
  return is_among(word,
                  {"ACCEPT",    "ADD",       "ALLOCATE", "ALTER",    "CALL",       "CANCEL",   "CLOSE",   "COMPUTE",
                   "CONTINUE",  "DELETE",    "DISPLAY",  "DIVIDE",   "ENTRY",      "EVALUATE", "EXHIBIT", "EXIT",
                   "GENERATE",  "GO",        "GOBACK",   "IF",       "INITIALIZE", "INITIATE", "INSPECT", "JSON",
                   "MERGE",     "MOVE",      "MULTIPLY", "OPEN",     "PERFORM",    "READ",     "RELEASE", "RETURN",
                   "REWRITE",   "SEARCH",    "SET",      "SORT",     "START",      "STOP",     "STRING",  "SUBTRACT",
                   "TERMINATE", "TRANSFORM", "UNLOCK",   "UNSTRING", "WRITE",      "XML"});
}

void CobolTranslator::read_statement_word() {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  refuse_unsupported();
  refuse_miscompiled();
  if (all.previous() == "." && (all.peek(1).text == "." || all.peek(1).text == "SECTION")) {
    program.headings.insert(all.peek().text);
    if (all.peek(1).text == "SECTION") {
      program.section = all.peek().text;
    } else if (program.verbs && program.verbs->is_idms()) {
      program.paragraphs.push_back({all.peek().text, &all.file, all.offset()});
    }
  }
  if (is_among(all.previous(), {"PERFORM", "GO", "THRU", "THROUGH", "TO"}) && !begins_statement(all.peek().text) &&
      !all.peek().text.starts_with("END-") && !all.is("ELSE"))
    program.performed.insert(all.peek().text);
  const std::size_t first = all.position();
  if (all.file.is_generated() && all.accept("PERFORM PRECI-ABORT")) {
    program.abort = replace(first, "");
    return;
  }
  if (!program.verbs) {
    all.take();
    return;
  }
  if (all.accept("END DECLARATIVES .")) {
    program.is_in_declaratives = false;
    return bind_records();
  }
  if (all.is("USE [FOR] DB-EXCEPTION")) return read_use();
  if (is_at_verb()) return read_verb();
  if (!read_set_test() && !read_phrase()) follow_nesting();
}

void CobolTranslator::refuse_unsupported() {
  CobolScanner& all = words();
  const bool is_call = all.is("CALL") && all.peek(1).kind == CobolWord::Kind::text &&
                       ascii_upper(all.peek(1).text.substr(1)).starts_with("IDMS") && all.peek(1).text.size() == 6;
  if (is_call)
    all.refuse(Error(sqlstate::not_supported, "calling IDMS directly is not supported")
                   .hint("Precompile the source that has the verbs."));
  if (all.is("EXEC CICS"))
    all.refuse(Error(sqlstate::not_supported, "EXEC CICS is part of teleprocessing, which is not supported"));
  if (!program_->verbs && (all.is("BIND RUN-UNIT") || all.is("OBTAIN CALC") || all.is("READY USAGE-MODE")))
    all.refuse(Error(sqlstate::wrong_state, "this verb needs a subschema")
                   .hint("Name it in a SCHEMA SECTION or a SUB-SCHEMA SECTION, with DB."));
  const EmbeddedVerbs* verbs = program_->verbs ? &*program_->verbs : nullptr;
  if (verbs != nullptr && verbs->subschema.has_set(all.peek().text) &&
      (is_test_word(all.peek(1).text) || all.peek(2).text == "EMPTY" || all.peek(3).text == "EMPTY"))
    all.refuse(Error(sqlstate::not_supported, "the test of a set must be the first condition of an IF"));
}

bool CobolTranslator::is_at_verb() {
  const CobolScanner& all = words();
  const std::string& word = all.peek().text;
  if (all.peek().kind != CobolWord::Kind::name || data_.has(word) ||
      is_among(all.previous(), {"PERFORM", "GO", "TO", "THRU", "THROUGH"}))
    return false;
  if (is_among(word, {"FETCH", "FREE", "RECONNECT"}) && program_->verbs->is_idms()) return false;
  if (is_verb(word)) return !is_among(all.peek(1).text, {"TRACE", "EOL", "EOS", "SCREEN", "SECTION"});
  if (word != "ACCEPT" && word != "RETURN") return false;
  for (std::size_t at = all.position() + 1; !ends_verb(all.position(), at); ++at) {
    const std::string& part = all.at(at).text;
    if (word == "RETURN" ? part == "FROM" : is_among(part, {"CURRENCY", "IDMS-STATISTICS", "PROCEDURE", "FOR"}))
      return true;
    if (part == "FROM" && program_->verbs->subschema.has_name(all.at(at + 1).text)) return true;
  }
  return false;
}

bool CobolTranslator::ends_verb(std::size_t first, std::size_t at) {
  const CobolScanner& all = words();
  const CobolWord& word = all.at(at);
  const std::string& before = all.at(at - 1).text;
  const std::string& after = all.at(at + 1).text;
  if (word.kind != CobolWord::Kind::name)
    return word.kind == CobolWord::Kind::end || word.kind == CobolWord::Kind::stop ||
           word.kind == CobolWord::Kind::embedded;
  if (before == "WITHIN" || program_->verbs->subschema.has_name(word.text) || data_.has(word.text)) return false;
  if (word.text == "KEEP") return at != first + 1 || !is_among(before, {"FIND", "FETCH", "OBTAIN"});
  if (word.text == "CONTINUE") return all.at(first).text != "ROLLBACK";
  if (word.text == "SET") return find_word(all, first, at, {"RETAINING"}) == at || all.at(at + 2).text == "TO";
  if (word.text == "NOT")
    return is_among(after, {"AT", "ON", "END", "INVALID", "SIZE", "EXCEPTION", "OVERFLOW", "END-OF-PAGE", "EOP"});
  return begins_statement(word.text) || is_verb(word.text) || word.text.starts_with("END-") ||
         (word.text == "NEXT" && after == "SENTENCE") ||
         is_among(word.text, {"AT", "COPY", "ELSE", "END", "EXEC", "ON", "OTHERWISE", "WHEN"});
}

void CobolTranslator::read_verb() {
  CobolScanner& all = words();
  const std::size_t first = all.position();
  for (all.take(); !ends_verb(first, all.position());) all.take();
  std::optional<std::uint32_t> section;
  replace(first, all.at(first).text == "BIND" ? bind_code(first, all.position(), section)
                                              : verb_code(first, all.position(), section));
  follow_verb(all.at(first).text, section);
}

std::string CobolTranslator::call_code(const EmbeddedVerbs::VerbCall& call) {
  ProgramState& program = *program_;
  program.has_sections = true;
  const bool is_idms = program.verbs->is_idms();
  if (is_idms && !data_.has("SUBSCHEMA-CTRL"))
    words().refuse(Error(sqlstate::unknown_column, "the program has no SUBSCHEMA-CTRL")
                       .hint("With IDMS-RECORDS MANUAL, it needs COPY IDMS SUBSCHEMA-CTRL."));
  std::string code =
      program.numbers_verbs ? fmt::format("MOVE {} TO DML-SEQUENCE OF SUBSCHEMA-CTRL\n", ++program.verb_count) : "";
  code += CobolData::passing(is_idms ? "SUBSCHEMA-CTRL" : "DB-REGISTERS") + '\n';
  for (const std::string& passing : call.passing) code += passing + '\n';
  return code +
         fmt::format("CALL STATIC \"preci_host_verb\" USING PRECI-MODULE BY VALUE {} RETURNING OMITTED END-CALL\n",
                     call.section);
}

// IDMS takes any item where it lies in the program. In the other dialect, a record's item says what is to be compared.
std::optional<ProgramVariable> CobolTranslator::verb_operand(const Excerpt& text, std::size_t& at,
                                                             std::string_view previous) {
  const std::size_t start = at;
  const std::optional<CobolData::Reference> named = data_.reference(text, at);
  if (!named) return std::nullopt;
  const bool chooses_items = is_among(ascii_upper(text.text.substr(0, word_end(text.text, 0))), {"GET", "MODIFY"});
  const bool is_target = is_among(previous, {"ACCEPT", "RETURN", "KEY", "INTO"});
  if (named->item->is_stored && !is_target && (chooses_items || !program_->verbs->is_idms())) return std::nullopt;
  return data_.whole(*named, text, start);
}

std::string CobolTranslator::verb_code(std::size_t first, std::size_t end, std::optional<std::uint32_t>& section) {
  const CobolScanner& all = words();
  const bool accepts = all.at(first).text == "ACCEPT";
  const auto cleared = [&](std::size_t from, std::size_t to) {
    return fmt::format("MOVE LOW-VALUES TO {}\n", all.excerpt(from, to).text);
  };
  const std::string succeeded =
      program_->verbs->is_idms() ? "MOVE ZEROS TO ERROR-STATUS OF SUBSCHEMA-CTRL\n" : "MOVE ZEROS TO DB-STATUS\n";
  // A database key is unique by itself, so there is only one group of pages.
  if (const std::size_t word = find_word(all, first, end, {"FOR"}); accepts && word < end)
    return cleared(first + 1, word) + succeeded;
  if (const std::size_t word = find_word(all, first, end, {"IDMS-STATISTICS"}); accepts && word < end) {
    draft_.warn(all.file, all.at(first).offset, "no statistics are kept for a run unit, so these are all zero");
    const std::size_t extended = find_word(all, word, end, {"EXTENDED"});
    return cleared(first + 1, word - 1) + (extended + 1 < end ? cleared(extended + 1, end) : "") + succeeded;
  }
  const std::size_t page = find_word(all, first, end, {"PAGE-INFO"});
  return verb_code(all.excerpt(first, page), section) + (accepts && page + 1 < end ? cleared(page + 1, end) : "");
}

std::string CobolTranslator::verb_code(Excerpt text, std::optional<std::uint32_t>& section) {
  if (data_.notation.decimal_point == ',') put_decimal_points(text.text);
  const EmbeddedVerbs::VerbCall call =
      program_->verbs->verb(text, [&](const Excerpt& written, std::size_t& at, std::string_view previous) {
        return verb_operand(written, at, previous);
      });
  section = call.section;
  return call_code(call);
}

// A node is the way to a database, and a dictionary is where its subschemas are kept. PRECI_DATABASE settles both.
std::string CobolTranslator::bind_run_unit_code(std::size_t first, std::size_t end,
                                                std::optional<std::uint32_t>& section) {
  const CobolScanner& all = words();
  const auto next_phrase = [&](std::size_t from) {
    return find_word(all, from, end, {"DBNAME", "DBNODE", "NODENAME", "DICTNAME", "DICTNODE"});
  };
  Excerpt text = all.excerpt(first, next_phrase(first));
  for (std::size_t phrase = next_phrase(first); phrase < end; phrase = next_phrase(phrase + 1)) {
    const CobolWord& word = all.at(phrase);
    if (word.text == "DBNAME") {
      text.add(" ", word.offset);
      text.add(all.excerpt(phrase, next_phrase(phrase + 1)), 0, std::string::npos);
    } else {
      draft_.warn(all.file, word.offset, "the database is where PRECI_DATABASE says, whatever " + word.text + " says");
    }
  }
  return verb_code(std::move(text), section);
}

std::string CobolTranslator::bind_code(std::size_t first, std::size_t end, std::optional<std::uint32_t>& section) {
  const CobolScanner& all = words();
  EmbeddedVerbs& verbs = *program_->verbs;
  const std::size_t with = find_word(all, first, end, {"WITH"});
  const std::size_t name = with < end ? with + 1 : first + 1;
  const codasyl::RecordDescription* record = verbs.subschema.record(all.at(name).text);
  if (record == nullptr) return bind_run_unit_code(first, end, section);
  const std::size_t to = find_word(all, first, end, {"TO"});
  if (name + 1 < end && (to != name + 1 || to + 1 == end || with < end))
    all.file.fail(all.at(name + 1).offset, Error(sqlstate::syntax_error, "this is no part of the verb"));
  const Excerpt place = with < end     ? all.excerpt(first + 1, with)
                        : to + 1 < end ? all.excerpt(to + 1, end)
                                       : all.excerpt(name, name + 1);
  if (!data_.has(ascii_upper(place.text.substr(0, word_end(place.text, 0, true))))) {
    all.file.fail(all.at(name).offset,
                  Error(sqlstate::unknown_column, "the program has no item {} to bind", place.text)
                      .hint(fmt::format("COPY IDMS RECORD {} describes the record.", all.at(name).text)));
  }
  Excerpt text = all.excerpt(first, first + 1);
  text.add(' ' + all.at(name).text, all.at(name).offset);
  EmbeddedVerbs::VerbCall call = verbs.verb(text, [](auto&&...) { return std::optional<ProgramVariable>(); });
  draft_.linkage(call.section).verb.records = {bound_layout(*record, data_.notation)};
  // The length of a record with OCCURS DEPENDING is that of the moment.
  call.passing = {CobolData::passing(place.text, record->varies ? record->record.size : 0)};
  section = call.section;
  return call_code(call);
}

bool CobolTranslator::read_set_test() {
  CobolScanner& all = words();
  EmbeddedVerbs& verbs = *program_->verbs;
  const std::size_t first = all.position();
  if (!all.accept("IF")) return false;
  const bool is_bracketed = all.accept("(");
  bool negated = all.accept("NOT");
  const std::string set = verbs.subschema.has_set(all.peek().text) ? all.take().text : "";
  all.accept("IS");
  negated ^= all.accept("NOT");
  const std::string word = all.take().text;
  if (!is_test_word(word) || (set.empty() && (verbs.is_idms() || data_.has(word)))) {
    all.seek(first);
    return false;
  }
  // After an exception, neither the test nor its negation is true.
  const std::string answer = verbs.is_idms()
                                 ? fmt::format("ERROR-STATUS OF SUBSCHEMA-CTRL = \"{}\"", negated ? "1601" : "0000")
                                 : fmt::format("DB-ANSWER = \"{}\"", negated ? "N" : "Y");
  replace(first, fmt::format("{}IF {}{}", call_code(verbs.test(word, set, all.file, all.at(first).offset)),
                             is_bracketed ? "(" : "", answer));
  program_->open.push_back({"IF"});
  return true;
}

}  // namespace preci::precompiler
