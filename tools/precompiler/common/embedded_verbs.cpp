#include "tools/precompiler/common/embedded_verbs.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

/// These are never the names of variables, inside a verb.
bool is_keyword(std::string_view word) {
  return is_verb(word) ||
         is_among(word, {"ACCEPT",   "ALL",     "AND",        "ANY",       "CALC",      "CONTAINS", "CONTINUE",
                         "CURRENCY", "CURRENT", "DUPLICATE",  "EQUAL",     "EXCLUSIVE", "FIRST",    "FOR",
                         "FROM",     "GREATER", "IN",         "INTO",      "IS",        "LAST",     "LESS",
                         "MATCHES",  "MEMBERS", "NEXT",       "NOT",       "OF",        "OFFSET",   "OR",
                         "OWNER",    "PRIOR",   "RELATIVE",   "RETAINING", "RETURN",    "RUN-UNIT", "THAN",
                         "TO",       "UPDATE",  "USAGE-MODE", "USING",     "WHERE",     "WITHIN"});
}

/// IDMS's names may have #, $ and @.
std::size_t name_end(std::string_view text, std::size_t at) {
  std::size_t end = word_end(text, at, true);
  while (end < text.size() && is_among(text.substr(end, 1), {"#", "$", "@"})) end = word_end(text, end + 1, true);
  return end;
}

}  // namespace

bool is_verb(std::string_view word) {
  return is_among(word, {"BIND", "COMMIT", "CONNECT", "DISCONNECT", "ERASE", "FETCH", "FIND", "FINISH", "FREE", "GET",
                         "KEEP", "MODIFY", "OBTAIN", "READY", "RECONNECT", "ROLLBACK", "STORE"});
}

std::uint32_t EmbeddedVerbs::add(Excerpt text, codasyl::VerbLinkage linkage) {
  linkage.block = block;
  linkage.keep_lists = keep_lists;
  linkage.deals_with_errors = is_idms();
  return draft_.add("codasyl", std::move(text), {.action = Linkage::Action::verb, .verb = std::move(linkage)},
                    subschema.name);
}

EmbeddedVerbs::VerbCall EmbeddedVerbs::verb(const Excerpt& written, OperandFinder find) {
  const std::string_view source = written.text;
  const std::string first = ascii_upper(source.substr(0, name_end(source, 0)));
  bool takes_operands =
      is_among(first, {"ACCEPT", "FETCH", "FIND", "FREE", "GET", "KEEP", "MODIFY", "OBTAIN", "RETURN"});
  bool awaits_key = is_among(first, {"FETCH", "FIND", "OBTAIN"});
  Excerpt text{written.file};
  codasyl::VerbLinkage linkage;
  VerbCall call;
  std::string previous;
  for (std::size_t at = blanks_end(source, 0), end = 0; at < source.size(); at = blanks_end(source, end)) {
    if (at > end) text.add(" ", written.offset(at));
    end = source[at] == '"' || source[at] == '\'' ? quote_end(source, at) : std::max(name_end(source, at), at + 1);
    std::string word = ascii_upper(source.substr(at, end - at));
    std::ranges::replace(word, '_', '-');
    // In FORTRAN a variable may be called KEY.
    const bool begins_key_phrase =
        first == "RETURN" && word == "KEY" && !is_among(previous, {"RETURN", "USING", "KEY", "INTO"});
    const bool is_key_word =
        (is_among(word, {"DB-KEY", "DBKEY"}) && std::exchange(awaits_key, false)) || begins_key_phrase;
    takes_operands &= word != "RETAINING";
    takes_operands |= first == "BIND" && previous == "DBNAME";
    const bool may_be_operand = takes_operands && !is_key_word && is_word_byte(word.front()) &&
                                std::ranges::any_of(word, is_letter) && !is_keyword(word) &&
                                !is_among(previous, {"WITHIN", "OF", "IN"}) && !subschema.has_name(word);
    std::size_t after = at;
    if (const std::optional<ProgramVariable> operand = may_be_operand ? find(written, after, previous) : std::nullopt) {
      if (!operand->passing.empty()) {
        linkage.operands.push_back(operand->format);
        call.passing.push_back(operand->passing);
      }
      text.add(operand->passing.empty() ? operand->name : fmt::format("${}", linkage.operands.size()),
               written.offset(at));
      end = after;
    } else {
      if (is_key_word || is_keyword(word)) {
        text.add(word, written.offset(at));
      } else {
        text.add(written, at, end);
      }
    }
    previous = std::move(word);
  }
  call.section = add(std::move(text), std::move(linkage));
  return call;
}

EmbeddedVerbs::VerbCall EmbeddedVerbs::test(std::string_view word, std::string_view set, const SourceFile& file,
                                            TextOffset offset) {
  Excerpt text{&file};
  text.add(trim(fmt::format("TEST {} {}", word, set)), offset);
  return {add(std::move(text), {})};
}

std::uint32_t EmbeddedVerbs::binding(std::vector<codasyl::HostRecord> records, const SourceFile& file,
                                     TextOffset offset) {
  return add({&file, "", {offset}}, {.records = std::move(records)});
}

}  // namespace preci::precompiler
