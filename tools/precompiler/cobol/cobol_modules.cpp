#include "tools/precompiler/cobol/cobol_modules.h"

#include <algorithm>

#include "base/support/text.h"
#include "tools/precompiler/cobol/cobol_scanner.h"

namespace preci::precompiler {
namespace {

using codasyl::cobol_word;

constexpr std::string_view control_block = R"(01 SUBSCHEMA-CTRL.
03 PROGRAM-NAME PIC X(8) VALUE SPACES.
03 ERROR-STATUS PIC X(4) VALUE "1400".
88 DB-STATUS-OK VALUE "0000".
88 ANY-STATUS VALUE SPACES THRU "9999".
88 ANY-ERROR-STATUS VALUE "0001" THRU "9999".
88 DB-END-OF-SET VALUE "0307".
88 DB-REC-NOT-FOUND VALUE "0326".
03 DBKEY PIC S9(9) COMP VALUE -1.
03 RECORD-NAME PIC X({0}) VALUE SPACES.
03 AREA-NAME PIC X({0}) VALUE SPACES.{1}
03 ERROR-SET PIC X({0}) VALUE SPACES.
03 ERROR-RECORD PIC X({0}) VALUE SPACES.
03 ERROR-AREA PIC X({0}) VALUE SPACES.
03 IDBMSCOM-AREA PIC X(100) VALUE LOW-VALUES.
03 IDBMSCOM REDEFINES IDBMSCOM-AREA PIC X OCCURS 100.
03 PAGE-INFO REDEFINES IDBMSCOM-AREA.
05 PAGE-INFO-GROUP PIC S9(4) COMP.
05 PAGE-INFO-DBK-FORMAT PIC 9(4) COMP.
03 DIRECT-DBKEY PIC S9(9) COMP VALUE -1.
03 DATABASE-STATUS.
05 DBSTATEMENT-CODE PIC X(2) VALUE SPACES.
05 DBSTATUS-CODE PIC X(5) VALUE SPACES.
03 FILLER PIC X VALUE SPACE.
03 RECORD-OCCUR PIC S9(9) COMP VALUE 0.
03 DML-SEQUENCE PIC S9(9) COMP VALUE 0.
)";

// It is a section, so that no section before it runs on into it; and another follows, so that it does not run on into
// the paragraphs after it.
constexpr std::string_view status_check = R"(IDMS-STATUS SECTION.
IDMS-STATUS-PARAGRAPH.
IF ERROR-STATUS OF SUBSCHEMA-CTRL NOT = "0000"
  PERFORM PRECI-ABORT
  DISPLAY "IDMS-STATUS ends " PROGRAM-NAME OF SUBSCHEMA-CTRL
    ": ERROR-STATUS " ERROR-STATUS OF SUBSCHEMA-CTRL
    ", ERROR-RECORD " ERROR-RECORD OF SUBSCHEMA-CTRL
    ", ERROR-SET " ERROR-SET OF SUBSCHEMA-CTRL
    ", ERROR-AREA " ERROR-AREA OF SUBSCHEMA-CTRL
    ", RECORD-NAME " RECORD-NAME OF SUBSCHEMA-CTRL
    ", DML-SEQUENCE " DML-SEQUENCE OF SUBSCHEMA-CTRL UPON SYSERR
  MOVE 1 TO RETURN-CODE
  STOP RUN
END-IF.
ISABEX. EXIT.
PRECI-AFTER-STATUS SECTION.
)";

struct StatusItem {
  std::string_view level;
  std::string_view name;
  std::string_view clauses;
};

constexpr StatusItem status_items[] = {
    {"01", "SQLCA", ""},
    {"05", "SQLCAID", "PIC X(8)"},
    {"05", "SQLCABC", "PIC S9(9) COMP-5"},
    {"05", "PRECI-CODE", "PIC S9(9) COMP-5"},
    {"05", "SQLCODE", "REDEFINES PRECI-CODE PIC S9(9) COMP-5"},
    {"05", "SYR-CODE", "REDEFINES PRECI-CODE PIC S9(9) COMP-5"},
    {"05", "SYR_CODE", "REDEFINES PRECI-CODE PIC S9(9) COMP-5"},
    {"05", "SQLERRM", ""},
    {"49", "SQLERRML", "PIC S9(4) COMP-5"},
    {"49", "SQLERRMC", "PIC X(70)"},
    {"05", "SQLERRP", "PIC X(8)"},
    {"05", "SQLERRD", "PIC S9(9) COMP-5 OCCURS 6"},
    {"05", "PRECI-WARNINGS", "PIC X(11)"},
    {"05", "SQLWARN", "REDEFINES PRECI-WARNINGS"},
    {"10", "SQLWARN0", "PIC X"},
    {"10", "SQLWARN1", "PIC X"},
    {"10", "SQLWARN2", "PIC X"},
    {"10", "SQLWARN3", "PIC X"},
    {"10", "SQLWARN4", "PIC X"},
    {"10", "SQLWARN5", "PIC X"},
    {"10", "SQLWARN6", "PIC X"},
    {"10", "SQLWARN7", "PIC X"},
    {"05", "SQLSTATE", "PIC X(5)"},
    {"05", "PRECI-MESSAGE", "PIC X(256)"},
    {"05", "SYR-MESSAGE", "REDEFINES PRECI-MESSAGE PIC X(256)"},
    {"05", "SYR_MESSAGE", "REDEFINES PRECI-MESSAGE PIC X(256)"},
};

std::string statistics_text() {
  std::string text = "01 DB-STATISTICS.\n03 DATE-TODAY PIC X(8).\n03 TIME-TODAY PIC X(8).\n";
  for (const std::string_view counter :
       {"PAGES-READ", "PAGES-WRITTEN", "PAGES-REQUESTED", "CALC-TARGET", "CALC-OVERFLOW", "VIA-TARGET", "VIA-OVERFLOW",
        "LINES-REQUESTED", "RECS-CURRENT", "CALLS-TO-IDMS", "FRAGMENTS-STORED", "RECS-RELOCATED", "LOCKS-REQUESTED",
        "SEL-LOCKS-HELD", "UPD-LOCKS-HELD", "RUN-UNIT-ID", "TASK-ID"})
    text += fmt::format("03 {} PIC S9(8) COMP.\n", counter);
  return text + "03 LOCAL-ID PIC X(8).\n03 FILLER PIC X(8).\n";
}

std::string copies(std::initializer_list<std::string_view> names) {
  std::string text;
  for (const std::string_view name : names) text += fmt::format("COPY IDMS SUBSCHEMA-{}.\n", name);
  return text;
}

/// Each is in an item of its own name, unless that would be a record's too.
std::string name_list(std::string_view group, const std::vector<std::string>& names, const CobolSetting& setting) {
  std::string text = fmt::format("01 SUBSCHEMA-{}.\n", group);
  const std::size_t width = setting.has_wide_names ? 18 : 16;
  for (const std::string& name : names) {
    const std::string word = cobol_word(name);
    text += fmt::format("03 {} PIC X({}) VALUE \"{}\".\n", setting.subschema->record(name) != nullptr ? "FILLER" : word,
                        width, word.substr(0, width));
  }
  return names.empty() ? text + "03 FILLER PIC X.\n" : text;
}

/// Rewrites the pictures and the numbers of data entries.
std::string in_notation(std::string entries, codasyl::Notation notation) {
  const SourceFile file(SourceText("", entries));
  for (CobolScanner words(file); !words.at_end();) {
    const CobolWord& word = words.take();
    if (word.kind == CobolWord::Kind::picture || word.kind == CobolWord::Kind::number)
      entries.replace(word.offset, word.end_offset - word.offset, notation.exchanged(word.text));
  }
  return entries;
}

}  // namespace

std::optional<std::string> idms_module(std::string_view name, const CobolSetting& setting) {
  if (name == "IDMS-STATUS") return std::string(status_check);
  if (name == "DB-STATISTICS") return statistics_text();
  if (name == "SUBSCHEMA-CTRL")
    return fmt::format(control_block, setting.has_wide_names ? 18 : 16,
                       setting.has_wide_names ? "\n03 FILLER PIC X(18) VALUE SPACES." : "");
  if (setting.subschema == nullptr) return std::nullopt;
  const Subschema& subschema = *setting.subschema;
  std::vector<std::string> records;
  std::string text;
  for (const codasyl::RecordDescription& next : subschema.records) {
    const std::string word = cobol_word(records.emplace_back(next.record.name));
    const bool is_copied = std::ranges::count(setting.copied_records, word) > 0;
    if (name == "SUBSCHEMA-RECORDS" && !is_copied) text += fmt::format("COPY IDMS RECORD {}.\n", word);
    if (name == "SUBSCHEMA-RECORD-BINDS" && is_copied) text += fmt::format("BIND {}\n", word);
  }
  if (name == "SUBSCHEMA-RECORDS" || name == "SUBSCHEMA-RECORD-BINDS") return text;
  if (name == "SUBSCHEMA-DESCRIPTION") return copies({"CONTROL", "RECORDS"});
  if (name == "SUBSCHEMA-CONTROL") return copies({"CTRL", "NAMES"});
  if (name == "SUBSCHEMA-NAMES") return copies({"SSNAME", "RECNAMES", "SETNAMES", "AREANAMES"});
  if (name == "SUBSCHEMA-SSNAME")
    return fmt::format("01 SUBSCHEMA-SSNAME PIC X(8) VALUE \"{}\".\n", cobol_word(subschema.name).substr(0, 8));
  if (name == "SUBSCHEMA-RECNAMES") return name_list("RECNAMES", records, setting);
  if (name == "SUBSCHEMA-SETNAMES") return name_list("SETNAMES", subschema.sets, setting);
  if (name == "SUBSCHEMA-AREANAMES") return name_list("AREANAMES", subschema.realms, setting);
  if (name != "SUBSCHEMA-BINDS") return std::nullopt;
  return fmt::format("MOVE \"{}\" TO PROGRAM-NAME OF SUBSCHEMA-CTRL\nBIND RUN-UNIT\nCOPY IDMS SUBSCHEMA-RECORD-BINDS\n",
                     cobol_word(setting.program).substr(0, 8));
}

std::string record_text(const codasyl::RecordDescription& record, codasyl::Notation notation, bool is_external) {
  std::vector<std::string> entries = record.entries;
  if (is_external) entries.front().insert(entries.front().size() - 1, " EXTERNAL");
  const std::string text = join(entries, "\n") + '\n';
  return notation.is_usual() ? text : in_notation(text, notation);
}

codasyl::HostRecord bound_layout(const codasyl::RecordDescription& record, codasyl::Notation notation) {
  codasyl::HostRecord layout = record.record;
  if (layout.fingerprint != 0) layout.items.clear();
  if (layout.fingerprint != 0 && !notation.is_usual())
    layout.items.push_back({.format = {.kind = HostFormat::Kind::zoned, .picture = "$9.9"}});
  for (codasyl::HostItem& item : layout.items) item.format = item.format.in(notation);
  return layout;
}

std::string with_levels_raised(std::string_view entries, std::uint32_t by) {
  constexpr std::uint32_t deepest_level = 49;
  const SourceFile file(SourceText("", std::string(entries)));
  std::string text;
  TextOffset copied = 0;
  for (CobolScanner words(file); !words.at_end(); words.skip_sentence()) {
    if (!words.at_level_number()) continue;
    const CobolWord& word = words.peek();
    if (std::stoul(word.text) > deepest_level) continue;
    text += fmt::format("{}{:02}", entries.substr(copied, word.offset - copied), std::stoul(word.text) + by);
    copied = word.end_offset;
  }
  return text.append(entries.substr(copied));
}

std::string registers_text() {
  return R"(01 DB-REGISTERS EXTERNAL.
03 DB-STATUS PIC X(7).
03 DB-ANSWER PIC X.
03 DB-KEY PIC S9(9) COMP-5.
03 DB-RECORD-NAME PIC X(32).
03 DB-SET-NAME PIC X(32).
03 DB-REALM-NAME PIC X(32).
03 FILLER PIC X(4).
)";
}

std::string status_text(FunctionRef<bool(const std::string&)> is_declared) {
  std::string text;
  for (const auto& [level, name, clauses] : status_items)
    text += fmt::format("{} {}{}{}{}.\n", level, is_declared(std::string(name)) ? "PRECI-" : "", name,
                        clauses.empty() ? "" : " ", clauses);
  return text;
}

std::string status_moves(FunctionRef<bool(const std::string&)> is_declared) {
  std::string text;
  for (const auto& [level, name, clauses] : status_items) {
    if (clauses.find("PIC") != clauses.npos && is_declared(std::string(name)))
      text += fmt::format("MOVE PRECI-{0}{1} TO {0}{1}\n", name, name == "SQLERRD" ? " (3)" : "");
  }
  return text;
}

std::string descriptor_text() {
  using api::Descriptor;
  return fmt::format(
      "01 SQLDA.\n05 SQLD PIC S9(9) COMP-5.\n05 SQLIND PIC S9(9) COMP-5 OCCURS {0}.\n05 SQLNAME PIC X({1}) OCCURS "
      "{0}.\n"
      "05 SQLTYPE PIC X({2}) OCCURS {0}.\n05 SQLDATA PIC X({3}) OCCURS {0}.\n",
      Descriptor::columns, Descriptor::name_bytes, Descriptor::type_bytes, Descriptor::value_bytes);
}

}  // namespace preci::precompiler
