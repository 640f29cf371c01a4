// The statements of the DDL. A clause belongs to the last entry, whether or not a full stop has come between.

#include <algorithm>
#include <functional>

#include "base/support/text.h"
#include "codasyl/ddl/ddl_syntax.h"

namespace preci::codasyl {
namespace {

constexpr std::string_view idle_anywhere[] = {
    "VERSION [IS] [NEXT] *",
    "[SCHEMA|SUBSCHEMA] DESCRIPTION [IS] \"",
    "COMMENTS [IS] \"",
    "MEMO DATE [IS] * / * / *",
    "MEMO DATE [IS] *",
    "ASSIGN RECORD IDS FROM *",
    "DERIVED FROM SCHEMA *",
    "[INCLUDE|EXCLUDE] USER [IS] *",
    "REGISTERED FOR PUBLIC ACCESS",
    "REGISTERED FOR *",
    "RESPONSIBLE FOR *",
    "PUBLIC ACCESS [IS] [ALLOWED] [FOR] *",
    "PREPARED|REVISED BY *",
    "PASSWORD [IS] *",
    "ESTIMATED PAGES [ARE] *",
    "AUTHORIZATION [IS] ON|OFF",
    "PROGRAM REGISTRATION [REQUIRED] [IS] ON|OFF",
    "STATISTICS TRANSFER [IS] ON|OFF",
    "LR CURRENCY [NO] RESET",
    "USAGE [IS] DML|MIXED",
    "RANGE [IS] * THRU *",
};

/// These run to their full stop.
constexpr std::string_view idle_statements[] = {
    "SIGNON",       "SIGNOFF", "SET OPTIONS",       "DISPLAY|PUNCH",      "AUTHOR", "DATE",
    "INSTALLATION", "REMARKS", "[ADD] FILE [NAME]", "DELETE|DROP SCHEMA", "COMMIT"};

constexpr std::string_view commentaries[] = {"AUTHOR", "DATE", "INSTALLATION", "REMARKS"};

constexpr std::pair<std::string_view, std::string_view> unsupported[] = {
    {"[ADD|CREATE] LOGICAL RECORD", "the Logical Record Facility"},
    {"[ADD|CREATE] PATH-GROUP", "the Logical Record Facility"},
    {"USAGE [IS] LR", "the Logical Record Facility"},
    {"MODIFY|ALTER|DELETE|DROP SCHEMA|SUBSCHEMA|AREA|RECORD|SET", "changing an entry that has been added"},
    {"SAME AS", "SAME AS"},
    {"[ADD|CREATE|RECORD] ELEMENT", "an element that is defined outside its record"},
    {"VIEW ID", "VIEW ID"},
    {"SEARCH KEY", "SEARCH KEY"},
    {"CHECK|SOURCE|RESULT|ENCODING|DECODING [IS]", "a rule on an item's values"},
    {"PRIVACY|ACCESS-CONTROL [LOCK]", "a privacy lock"},
};

/// The comment lines of a text from the first that begins with a level number, without their marks; all else is blank.
std::string commented_elements(std::string_view text) {
  std::string result(text.size(), ' ');
  bool has_begun = false;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = trim(text.substr(start, end - start));
    const std::string_view content = line.starts_with("*+") ? trim(line.substr(2)) : std::string_view();
    has_begun |= !content.empty() && is_digit(content.front());
    if (has_begun && !content.empty()) result.replace(content.data() - text.data(), content.size(), content);
  }
  return result;
}

class DdlParser {
 public:
  explicit DdlParser(std::string_view text) : text_(text), words_(text, true) {}

  DdlText parse() {
    while (!words_.at_end()) {
      if (words_.accept(".") || (clause_ && clause_()) || idle_.skip(words_) || skip_statement()) continue;
      end_record();
      if (!read_entry()) refuse();
    }
    end_record();
    result_.notices = idle_.notices();
    return std::move(result_);
  }

 private:
  bool skip_statement() {
    if (words_.accept("VALIDATE|GENERATE") || words_.accept("SCHEMA|AREA|FILE|RECORD|SET DESCRIPTION .") ||
        words_.accept("END-SCHEMA"))
      return true;
    if (words_.accept("CALL")) {
      read_call();
      return true;
    }
    const auto found = words_.accept_one(idle_statements);
    if (!found) return false;
    idle_.note(plain_phrase(idle_statements[*found]));
    // The text of an older schema's AUTHOR and its like may come after a full stop.
    if (std::ranges::count(commentaries, idle_statements[*found]) > 0) words_.accept(".");
    for (; !words_.at_stop(); words_.take()) {
      if (words_.is("DECIMAL-POINT [IS] COMMA"))
        throw Error(sqlstate::not_supported, "DECIMAL-POINT IS COMMA is not supported in a schema")
            .at(words_.offset())
            .hint("Write its pictures and values with a point. A program may still have the comma.");
    }
    return true;
  }

  void read_call() {
    const std::string procedure = schema_spelling(words_.name("the procedure's name").text);
    if (!words_.accept("BEFORE|AFTER") && !words_.accept("[ON] ERROR [DURING]"))
      words_.fail("BEFORE, AFTER or ON ERROR");
    if (!words_.is("CALL"))
      words_.accept("READY|FINISH|COMMIT|ROLLBACK|CONNECT|DISCONNECT|ERASE|FIND|GET|MODIFY|STORE");
    words_.accept("FOR [EXCLUSIVE|PROTECTED|SHARED] [UPDATE|RETRIEVAL]");
    if (procedure == "IDMSCOMP" || procedure == "IDMSDCOM") return idle_.note("CALL " + procedure);
    idle_.warn(
        fmt::format("the database procedure {} is never called; whatever it did to records is not done", procedure));
  }

  [[noreturn]] void refuse() const {
    for (const auto& [phrase, what] : unsupported) {
      if (words_.is(phrase)) throw Error(sqlstate::not_supported, "{} is not supported", what).at(words_.offset());
    }
    words_.fail(clause_ ? "a clause of this entry, or the next entry," : "ADD SCHEMA or ADD SUBSCHEMA");
  }

  bool begins(std::string_view entry) { return words_.accept(fmt::format("[ADD|CREATE] {} [NAME] [IS]", entry)); }

  bool read_entry() {
    if (words_.is("RECORD ELEMENT")) return false;
    if (words_.is("TITLE DIVISION")) {
      result_.subschemas.push_back(read_subschema(words_));
      clause_ = nullptr;
    } else if (words_.accept("DELETE|DROP SUBSCHEMA [NAME] [IS]")) {
      result_.deleted_subschemas.push_back(words_.name("the subschema's name"));
      clause_ = [this] { return words_.accept("OF [SCHEMA] [NAME] [IS] *"); };
    } else if (begins("SCHEMA")) {
      begin_schema();
    } else if (begins("SUBSCHEMA")) {
      begin_subschema();
    } else {
      return result_.subschemas.empty() ? read_schema_entry() : read_subschema_entry(result_.subschemas.back());
    }
    return true;
  }

  void begin_schema() {
    DdlSchema& schema = result_.schema;
    if (schema.name || !result_.subschemas.empty())
      throw Error(sqlstate::duplicate_object, "a database has one schema, which comes before its subschemas")
          .at(words_.offset());
    schema.name = words_.name("the schema's name");
    // Records that come before the schema are the dictionary's, for its own to share.
    dictionary_records_ = std::exchange(schema.records, {});
    clause_ = [this, &schema] {
      if (!words_.accept("COLLATING SEQUENCE [IS]")) return false;
      schema.collation = words_.accept("EBCDIC") ? Collation::ebcdic : Collation::code_point;
      if (schema.collation != Collation::ebcdic && !words_.accept("UNICODE|ASCII")) words_.fail("EBCDIC or UNICODE");
      return true;
    };
  }

  void begin_subschema() {
    SubschemaText& subschema = result_.subschemas.emplace_back(SubschemaText{words_.name("the subschema's name")});
    clause_ = [this, &subschema] {
      if (!words_.accept("OF|FOR|WITHIN [SCHEMA] [NAME] [IS]")) return false;
      subschema.schema = words_.name("the schema's name");
      words_.accept("SCHEMA");
      return true;
    };
  }

  bool read_schema_entry() {
    DdlSchema& schema = result_.schema;
    if (begins("AREA|REALM")) {
      schema.areas.push_back(words_.name("the area's name"));
      clause_ = [this] {
        if (!words_.accept("WITHIN FILE * [FROM] * THRU *")) return false;
        idle_.note("WITHIN FILE");
        return true;
      };
    } else if (begins("RECORD")) {
      record_ = &schema.records.emplace_back(DdlRecord{words_.name("the record's name")});
      clause_ = [this] { return read_clause(words_, *record_, idle_); };
    } else if (begins("SET")) {
      clause_ = [this, &set = schema.sets.emplace_back(DdlSet{words_.name("the set's name")})] {
        return read_clause(words_, set, idle_);
      };
    } else {
      return false;
    }
    return true;
  }

  bool read_subschema_entry(SubschemaText& subschema) {
    if (begins("AREA|REALM")) {
      RealmEntry& realm =
          subschema.realms.emplace_back(RealmEntry{.name = words_.name("the area's name"), .is_area = true});
      clause_ = [this, &realm] { return read_clause(words_, realm); };
    } else if (begins("RECORD")) {
      clause_ = [this, &record = subschema.records.emplace_back(RecordEntry{words_.name("the record's name")})] {
        if (!words_.accept("ITEM [NAME] [IS]")) return read_clause(words_, record);
        record.elements.push_back(words_.name("the item's name"));
        return true;
      };
    } else if (begins("SET")) {
      clause_ = [this, &set = subschema.sets.emplace_back(SetEntry{words_.name("the set's name")})] {
        return read_clause(words_, set);
      };
    } else {
      return false;
    }
    return true;
  }

  const DdlRecord* described(const std::string& name) const {
    for (const auto* records : {&dictionary_records_, &result_.schema.records}) {
      for (const DdlRecord& record : *records) {
        if (record.name.text == name && !record.entries.empty()) return &record;
      }
    }
    return nullptr;
  }

  /// Comments may say anything, so a line that is no clause of an element is passed over.
  void read_commented_elements(DdlRecord& record) {
    const TextOffset start = record.name.offset;
    WordReader words(commented_elements(text_.substr(start, words_.offset() - start)), true, start);
    for (; read_element(words, record, idle_); words.accept(".")) {
      while (!words.at_stop() && words.peek().kind != CobolWord::Kind::number) {
        idle_.note(abbreviate(words.peek().text));
        for (const std::size_t end = text_.find('\n', words.offset()); !words.at_stop() && words.offset() < end;)
          words.take();
        read_element_clauses(words, record, idle_);
      }
    }
  }

  /// Finds the elements that a record shares or copies.
  void end_record() {
    DdlRecord* record = std::exchange(record_, nullptr);
    if (record == nullptr) return;
    if (record->entries.empty() && record->copies.empty()) {
      const Name& source = record->shares ? *record->shares : record->name;
      if (record->shares && described(source.text) == nullptr) read_commented_elements(*record);
      if (record->entries.empty() && (record->shares || described(source.text) != nullptr))
        record->copies.emplace_back(0, source);
    }
    for (auto copy = record->copies.rbegin(); copy != record->copies.rend(); ++copy) {
      const auto& [place, name] = *copy;
      const DdlRecord* other = described(name.text);
      if (other == nullptr || other == record) {
        throw Error(sqlstate::unknown_object, "the elements of record \"{}\" are not in this text", name.text)
            .at(name.offset)
            .hint("Put them after the record, or in an ADD RECORD before the schema.");
      }
      if (record->entries.size() + other->entries.size() > max_elements)
        throw Error(sqlstate::limit_exceeded, "a record may copy at most {} elements", max_elements).at(name.offset);
      record->entries.insert(record->entries.begin() + static_cast<std::ptrdiff_t>(place), other->entries.begin(),
                             other->entries.end());
    }
  }

  static constexpr std::size_t max_elements = 32'767;

  std::string_view text_;
  WordReader words_;
  DdlText result_;
  IdleClauses idle_;
  std::function<bool()> clause_;  ///< Takes a clause of the last entry.
  DdlRecord* record_ = nullptr;
  std::vector<DdlRecord> dictionary_records_;
};

}  // namespace

bool IdleClauses::skip(WordReader& words, std::span<const std::string_view> phrases) {
  for (const std::span<const std::string_view> known : {phrases, std::span<const std::string_view>(idle_anywhere)}) {
    const auto found = words.accept_one(known);
    if (!found) continue;
    while (words.accept("[-] \"")) {
    }
    const std::string phrase = plain_phrase(known[*found]);
    note(std::string(trim(phrase.substr(0, phrase.find_first_of("*\"")))));
    return true;
  }
  return false;
}

void IdleClauses::note(const std::string& clause) {
  if (std::ranges::count(clauses_, clause) == 0) clauses_.push_back(clause);
}

void IdleClauses::warn(std::string notice) {
  if (std::ranges::count(warnings_, notice) == 0) warnings_.push_back(std::move(notice));
}

std::vector<std::string> IdleClauses::notices() const {
  std::vector<std::string> all = warnings_;
  if (!clauses_.empty()) all.push_back("these clauses mean nothing here, and are passed over: " + join(clauses_, ", "));
  return all;
}

DdlText parse_ddl(std::string_view text) {
  return DdlParser(text).parse();
}

}  // namespace preci::codasyl
