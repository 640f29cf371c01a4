// The sentences of a program that are no statements.

#include <algorithm>

#include "base/support/text.h"
#include "codasyl/parser/parser.h"

namespace preci::codasyl {
namespace {

const std::string heading_verbs[] = {"ACCEPT",  "ADD",       "COMMIT",   "COMPUTE",  "CONNECT",  "DISCONNECT",
                                     "DISPLAY", "DIVIDE",    "ERASE",    "EVALUATE", "FETCH",    "FIND",
                                     "FINISH",  "GET",       "MODIFY",   "MOVE",     "OBTAIN",   "PERFORM",
                                     "READY",   "RECONNECT", "ROLLBACK", "STORE",    "SUBTRACT", "INVOKE"};

struct Facility {
  std::string_view phrase;
  std::string_view name;  ///< Empty if the phrase is name enough.
};

constexpr std::string_view teleprocessing = "teleprocessing";
constexpr std::string_view logical_records = "the Logical Record Facility";
constexpr std::string_view files = "file input and output";

constexpr Facility unsupported_words[] = {
    {"MAP IN|OUT|OUTIN", teleprocessing},
    {"MODIFY|INQUIRE MAP", teleprocessing},
    {"GET|PUT|DELETE SCRATCH|QUEUE", teleprocessing},
    {"GET|FREE STORAGE", teleprocessing},
    {"GET TIME", teleprocessing},
    {"TRANSFER CONTROL|TO", teleprocessing},
    {"DC RETURN", teleprocessing},
    {"KEEP LONGTERM", teleprocessing},
    {"BIND|ATTACH TASK", teleprocessing},
    {"READ|WRITE|CHECK TERMINAL|PRINTER|LOG|JOURNAL", teleprocessing},
    {"SEND MESSAGE", teleprocessing},
    {"SET TIMER|ABEND", teleprocessing},
    {"ABEND|ENQUEUE|DEQUEUE|SNAP|STARTPAGE|ENDPAGE", teleprocessing},
    {"MAP SECTION", teleprocessing},
    {"EXEC CICS", teleprocessing},
    {"ACCEPT TASK|LTERM|PTERM|USER CODE|ID", teleprocessing},
    {"OBTAIN [FIRST|NEXT] RECORD (", logical_records},
    {"LR-STATUS|SUBSCHEMA-LR-CTRL", logical_records},
    {"FILE|INPUT-OUTPUT SECTION", files},
    {"OPEN INPUT|OUTPUT|I-O|EXTEND", files},
    {"READ|WRITE|REWRITE|CLOSE", files},
    {"MOVE|ADD|SUBTRACT CORRESPONDING|CORR"},
    {"NO ADVANCING"},
    {"LINKAGE|LOCAL-STORAGE SECTION"},
    {"BIND PROCEDURE"},
    {"BIND * TO|WITH"},
    {"FROM * BIND|PROCEDURE"},
    {"PERFORM * OF|IN"},
    {"AFTER * FROM"},
    {"EXIT SECTION"},
    {"DIVISION USING"},
    {"LENGTH OF"},
    {"DB-CONDITION|DB-CURRENT-RECORD-NAME|DB-CURRENT-RECORD-ID|DML-SEQUENCE|RETURN-CODE|DECIMAL-POINT"},
    {"CALL|STRING|UNSTRING|INSPECT|SEARCH|SORT|FUNCTION|REPLACING|SPECIAL-NAMES|PAGE-INFO|DBNODE|DICTNAME|EXEC"},
};

/// Looks at the phrases that begin from `first` to `last`.
void refuse_phrases(WordReader words, TextOffset first, TextOffset last) {
  for (; !words.at_end() && words.offset() <= last; words.take()) {
    for (const auto& [phrase, name] : unsupported_words) {
      const TextOffset offset = words.offset();
      const std::size_t start = words.position();
      const bool is_long = phrase.find(' ') != phrase.npos;
      if ((offset < first && !is_long) || !words.accept(phrase)) continue;
      throw Error(sqlstate::not_supported, "{} is {}not supported", words.text_since(start),
                  name.empty() ? "" : fmt::format("part of {}, which is ", name))
          .at(offset);
    }
  }
}

/// WHERE belongs to a logical record after a verb that changes data, or after a name that is no record's.
void refuse_logical_record(WordReader words, const Error& failure) {
  for (; !words.at_end(); words.take()) {
    const bool is_unknown = failure.state() == sqlstate::unknown_relation && words.offset() == failure.offset();
    if (!words.accept("STORE|MODIFY|ERASE * WHERE") && !(is_unknown && words.accept("* WHERE"))) continue;
    throw Error(sqlstate::not_supported, "a logical record is part of {}, which is not supported", logical_records)
        .at(*failure.offset());
  }
}

}  // namespace

void HeadingReader::read(WordReader& words, bool after_statements) {
  if (words.peek(1).text == "DIVISION") is_commentary_ = words.is("IDENTIFICATION|ID");
  if (std::exchange(expects_name_, words.is("PROGRAM-ID")) || expects_name_ || is_commentary_) return;
  if (words.is("* COPY")) {
    words.take();
    read_copy(words);
  } else if (words.peek().kind == CobolWord::Kind::number && words.peek(1).kind != CobolWord::Kind::end &&
             words.peek(1).text != "SECTION") {
    read_entry(words);
  } else if (words.is("DB") && words.peek(1).kind == CobolWord::Kind::name) {
    if (after_statements || program_.invoke)
      throw Error(sqlstate::syntax_error, "DB must come once, before any statement").at(words.offset());
    words.take();
    program_.invoke = {words.name("the subschema's name")};
    if (words.accept("WITHIN")) program_.invoke->schema = words.name("the schema's name");
    if (words.accept("VERSION")) words.number("the version");
  } else if (words.accept("USE [FOR] DB-EXCEPTION")) {
    read_use(words);
  } else if (!read_frame(words) && !read_protocol(words)) {
    read_paragraph(words);
  }
  if (!words.at_end()) words.fail("a full stop");
}

bool HeadingReader::read_frame(WordReader& words) {
  if (words.accept("DIALECT [IS]")) {
    program_.dialect = words.accept("IDMS") ? &idms : &codasyl_1978;
    program_.states_dialect = true;
    if (program_.dialect != &idms && !words.accept("CODASYL")) words.fail("IDMS or CODASYL");
  } else if (words.accept("IDMS-CONTROL SECTION")) {
    if (program_.dialect == nullptr) program_.dialect = &idms;
  } else if (words.accept("END DECLARATIVES")) {
    program_.first_paragraph = program_.paragraphs.size();
    program_.paragraphs.push_back({.is_section = true});
  } else if (words.is("LD") && words.peek(1).kind == CobolWord::Kind::name) {
    words.take();
    program_.keep_lists.push_back(words.name("the keep list's name"));
  } else {
    return words.accept("ENVIRONMENT|DATA|PROCEDURE DIVISION") || words.accept("DECLARATIVES") ||
           words.accept("END PROGRAM *") || words.accept("WORKING-STORAGE|SCHEMA|SUB-SCHEMA|CONFIGURATION SECTION");
  }
  return true;
}

/// The clauses of the IDMS-CONTROL SECTION. Those but AUTOSTATUS say what a precompiler is to copy, and where.
bool HeadingReader::read_protocol(WordReader& words) {
  const std::size_t start = words.position();
  while (words.accept("PROTOCOL|DEBUG") || words.is("MODE IS") || words.is("IDMS-RECORDS")) {
    if (words.accept("IDMS-RECORDS")) words.expect("[MANUAL|WITHIN] [WORKING-STORAGE] [SECTION]");
    if (!words.accept("MODE IS")) continue;
    program_.checks_status = words.is("BATCH-AUTOSTATUS");
    if (words.accept("BATCH|BATCH-AUTOSTATUS")) continue;
    throw Error(sqlstate::not_supported, "mode {} is part of {}, which is not supported", abbreviate(words.peek().text),
                teleprocessing)
        .at(words.offset());
  }
  return words.position() > start;
}

bool HeadingReader::read_copy(WordReader& words) {
  if (words.is("COPY IDMS MAP|MAP-CONTROL|FILE|MODULE *") || !words.accept("COPY IDMS [RECORD]")) {
    throw Error(sqlstate::not_supported, "COPY is supported only for the records and the standard modules of IDMS")
        .at(words.offset());
  }
  const Name name = words.name("what to copy");
  if (words.accept("VERSION")) words.number("the version");
  if (!words.at_end()) words.fail("a full stop");
  if (program_.dialect == nullptr) program_.dialect = &idms;
  if (!name.text.starts_with("subschema_") && name.text != "idms_status") program_.copied_records.push_back(name);
  return name.text == "subschema_binds";
}

void HeadingReader::read_entry(WordReader& words) {
  DataEntry entry = DataEntry::read(words);
  if (entry.level == 1 || entry.level == DataEntry::independent_level) {
    program_.records.emplace_back();
  } else if (program_.records.empty()) {
    throw Error(sqlstate::syntax_error, "an entry of level {} must follow its group", entry.level)
        .at(entry.name.offset);
  }
  program_.records.back().push_back(std::move(entry));
}

void HeadingReader::read_use(WordReader& words) {
  Paragraph& section = program_.paragraphs.back();
  if (!section.is_section || program_.first_paragraph > 0)
    throw Error(sqlstate::syntax_error, "USE must begin a section of the DECLARATIVES").at(words.offset());
  section.statuses.emplace();
  if (!words.accept("ON") || words.accept("OTHER")) return;
  do {
    section.statuses->push_back(Literal::read(words).text);
  } while (!words.at_end());
}

void HeadingReader::read_paragraph(WordReader& words) {
  const CobolWord first = words.take();
  const bool is_section = words.accept("SECTION");
  if (!words.at_end()) {
    throw Error(sqlstate::syntax_error, "syntax error at or near {}", quote(abbreviate(first.text), '"'))
        .at(first.offset)
        .hint(suggest(first.text, heading_verbs, 2));
  }
  program_.paragraphs.push_back(
      {{blame(first.offset, [&] { return canonical_name(first.text); }), first.offset}, is_section});
}

void refuse_unsupported(std::string_view text, const Error& failure) {
  const bool may_be = failure.state() == sqlstate::syntax_error || failure.state() == sqlstate::unknown_column ||
                      failure.state() == sqlstate::unknown_relation || failure.state() == sqlstate::unknown_object;
  if (!may_be || !failure.offset()) return;
  std::vector<CobolWord> sentence;
  for (WordReader words(text); !words.at_end() && (!words.at_stop() || words.offset() < *failure.offset());) {
    if (words.at_stop()) {
      words.take();
      sentence.clear();
    } else {
      sentence.push_back(words.take());
    }
  }
  sentence.emplace_back();
  const WordReader words(std::move(sentence), false);
  refuse_phrases(words, failure.state() == sqlstate::syntax_error ? 0 : *failure.offset(), *failure.offset());
  refuse_logical_record(words, failure);
}

void refuse_one_word_verb(std::string_view word) {
  constexpr std::string_view verbs[] = {"ABEND", "DEQUEUE", "ENDPAGE", "ENQUEUE", "SNAP", "STARTPAGE"};
  if (std::ranges::count(verbs, word) == 0) return;
  throw Error(sqlstate::not_supported, "{} is part of {}, which is not supported", word, teleprocessing)
      .hint("If it is a paragraph that nothing performs or goes to, give it another name.");
}

bool is_complete_program(std::string_view text) {
  text = trim(text);
  if (!text.ends_with('.')) return text.empty();
  const std::string_view line = trim(text.substr(text.rfind('\n') + 1));
  try {
    const std::vector<DataEntry> entries = is_digit(line.front()) ? read_entries(line) : std::vector<DataEntry>();
    if (entries.empty() || entries.back().level == 77) return true;
    return entries.back().level == 1 && (entries.back().picture || entries.back().usage);
  } catch (const Error&) {
    return true;  // Running it tells the user what is wrong.
  }
}

}  // namespace preci::codasyl
