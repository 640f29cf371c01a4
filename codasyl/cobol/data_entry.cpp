#include "codasyl/cobol/data_entry.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/values/binary.h"

namespace preci::codasyl {
namespace {

using LiteralKind = Literal::Kind;

/// Each usage's own word comes first.
constexpr std::pair<std::string_view, Usage> usages[] = {{"DISPLAY", Usage::display},
                                                         {"COMP", Usage::binary},
                                                         {"COMP-5", Usage::native_binary},
                                                         {"COMP-3", Usage::packed},
                                                         {"COMP-1", Usage::short_float},
                                                         {"COMP-2", Usage::long_float},
                                                         {"DB-KEY", Usage::database_key},
                                                         {"POINTER", Usage::pointer},
                                                         {"BIT", Usage::bits},
                                                         {"DISPLAY-1", Usage::double_byte},
                                                         {"COMP-4", Usage::binary},
                                                         {"BINARY", Usage::binary},
                                                         {"PACKED-DECIMAL", Usage::packed},
                                                         {"SHORT-POINT", Usage::short_float},
                                                         {"LONG-POINT", Usage::long_float},
                                                         {"INDEX", Usage::database_key}};

constexpr std::pair<std::string_view, char> fillings[] = {
    {"SPACE|SPACES", ' '}, {"HIGH-VALUE|HIGH-VALUES", '\xFF'}, {"LOW-VALUE|LOW-VALUES", '\0'}, {"QUOTE|QUOTES", '"'}};

constexpr std::string_view zero_words = "ZERO|ZEROS|ZEROES";

std::optional<Usage> accept_usage(Words& words, bool may_be_short) {
  std::string word = words.peek().text;
  if (word.starts_with("COMPUTATIONAL")) word.erase(4, 9);
  for (const auto& [name, usage] : usages) {
    if (word == name) {
      words.take();
      return usage;
    }
  }
  for (const auto& [name, usage] : usages) {
    if (may_be_short && words.accept(name)) return usage;
  }
  return std::nullopt;
}

/// A number that a name follows is the level of the next entry, in a text that has no full stops.
bool is_at_literal(const Words& words) {
  const Word::Kind kind = words.peek().kind;
  if (kind == Word::Kind::number)
    return words.peek(1).kind != Word::Kind::name || words.peek(1).text.starts_with("THR") ||
           words.peek(1).text.starts_with("ZERO");
  return kind == Word::Kind::text || kind == Word::Kind::hexadecimal || words.is(zero_words) ||
         std::ranges::any_of(fillings, [&](const auto& filling) { return words.is(filling.first); });
}

void read_values(Words& words, DataEntry& entry) {
  const bool has_brackets = words.accept("(");
  do {
    auto& [first, last] = entry.values.emplace_back(Literal::read(words), std::nullopt);
    if (words.accept("THRU|THROUGH")) last = Literal::read(words);
  } while (entry.level == DataEntry::condition_level && is_at_literal(words));
  if (has_brackets) words.expect(")");
}

/// In brackets, or up to the next clause.
std::vector<Name> read_index_names(Words& words) {
  const bool has_brackets = words.accept("(");
  std::vector<Name> names;
  do {
    names.push_back(words.name("a name"));
  } while (words.peek().kind == Word::Kind::name &&
           (has_brackets || !words.is("INDEXED|ASCENDING|DESCENDING|USAGE|VALUE|COMP|COMP-3|BINARY|SYNC")));
  if (has_brackets) words.expect(")");
  return names;
}

void read_occurs(Words& words, DataEntry& entry) {
  const TextOffset offset = words.offset();
  entry.occurs = words.number("the number of occurrences");
  if (words.accept("TO")) entry.least_occurs = std::exchange(entry.occurs, words.number("the most occurrences"));
  words.accept("TIMES");
  if (words.accept("DEPENDING [ON]")) entry.depending = words.name("the item that counts them");
  if (entry.occurs == 0 || entry.least_occurs > entry.occurs)
    throw Error(sqlstate::invalid_definition, "OCCURS must allow at least one occurrence").at(offset);
}

template <class Clause>
void set_once(std::optional<Clause>& clause, Clause value, TextOffset offset) {
  if (clause) throw Error(sqlstate::syntax_error, "an item can have only one picture and one usage").at(offset);
  clause = std::move(value);
}

}  // namespace

std::string name_spelling(std::string_view name) {
  const std::string spelling = schema_spelling(name);
  const Words words(spelling + " X");
  const bool is_plain =
      words.peek().kind == Word::Kind::name && words.peek().text == spelling &&
      !words.is("ALL|FILLER|REDEFINES|OCCURS|ASC|DESC|ASCENDING|DESCENDING|KEY|IS|VALUE|WITHIN|ADD|ELEMENTS");
  return is_plain ? spelling : quote(name, '`');
}

std::string_view usage_word(Usage usage) {
  return std::ranges::find(usages, usage, &std::pair<std::string_view, Usage>::second)->first;
}

Literal Literal::read(Words& words) {
  const bool repeats = words.accept("ALL");
  if (words.accept(zero_words)) return {LiteralKind::zero, "0"};
  if (words.accept("NULL|NULLS")) return {};
  for (const auto& [phrase, byte] : fillings) {
    if (words.accept(phrase)) return {LiteralKind::filling, std::string(1, byte)};
  }
  if (words.peek().kind == Word::Kind::number && !repeats) return {LiteralKind::number, words.take().text};
  if (words.peek().kind != Word::Kind::text && words.peek().kind != Word::Kind::hexadecimal) words.fail("a literal");
  const Word& word = words.take();
  std::string text = word.kind == Word::Kind::text
                         ? unquote(word.text)
                         : blame(word.offset, [&] { return from_hex(unquote(word.text.substr(1))); });
  while (words.peek(1).kind == Word::Kind::text && words.accept("-")) text += unquote(words.take().text);
  return {repeats && !text.empty() ? LiteralKind::filling : LiteralKind::text, std::move(text)};
}

std::string Literal::spelling() const {
  if (kind == LiteralKind::null || kind == LiteralKind::zero) return kind == LiteralKind::null ? "NULL" : "ZERO";
  if (kind == LiteralKind::number) return text;
  const bool is_plain = !find_invalid_utf8(text) && visible(text) == text;
  return (kind == LiteralKind::filling ? "ALL " : "") + (is_plain ? quote(text, '"') : 'X' + quote(to_hex(text), '"'));
}

void DataEntry::copy_sign_clause(const DataEntry& other) {
  has_leading_sign = other.has_leading_sign;
  has_trailing_sign = other.has_trailing_sign;
  has_separate_sign = other.has_separate_sign;
}

DataEntry DataEntry::read(Words& words) {
  DataEntry entry{.name = {"", words.offset()}};
  entry.level = words.number("a level number");
  if (entry.level == 66) throw Error(sqlstate::not_supported, "RENAMES is not supported").at(entry.name.offset);
  if (entry.level == 0 || (entry.level > 49 && entry.level != 77 && entry.level != condition_level))
    throw Error(sqlstate::syntax_error, "{} is not a level number", entry.level).at(entry.name.offset);
  const std::string word = words.peek().text;
  if (word == "FILLER") {
    words.take();
  } else if (words.peek().kind == Word::Kind::name && word != "REDEFINES" && word != "OCCURS") {
    entry.name = words.name("the item's name");
  }
  while (entry.read_clause(words)) {
  }
  return entry;
}

bool DataEntry::read_clause(Words& words) {
  const TextOffset offset = words.offset();
  if (words.peek().kind == Word::Kind::picture) {
    set_once(picture, Name{words.take().text, offset}, offset);
  } else if (words.accept("USAGE [IS]")) {
    if (words.accept("CONDITION-NAME")) return true;
    const auto found = accept_usage(words, true);
    if (!found) words.fail("a usage");
    set_once(usage, *found, offset);
  } else if (const auto found = words.is("BIT|INDEX LENGTH|KEY") ? std::nullopt : accept_usage(words, false)) {
    set_once(usage, *found, offset);
  } else if (words.accept("REDEFINES")) {
    redefines = words.name("the item that it redefines");
  } else if (words.accept("VALUE|VALUES [IS|ARE]")) {
    read_values(words, *this);
  } else if (words.accept("OCCURS")) {
    read_occurs(words, *this);
  } else if (words.accept("INDEXED [BY]")) {
    indexes = read_index_names(words);
  } else if (occurs > 0 && words.accept("ASCENDING|DESCENDING [KEY] [IS]")) {
    read_index_names(words);  // They describe the data, and only SEARCH ALL would use them.
  } else if (words.is("[SIGN] [IS] LEADING|TRAILING")) {
    words.accept("[SIGN] [IS]");
    has_leading_sign = words.accept("LEADING");
    has_trailing_sign = !has_leading_sign && words.accept("TRAILING");
    has_separate_sign = words.accept("SEPARATE [CHARACTER]");
  } else if (words.accept("SYNC|SYNCHRONIZED [LEFT|RIGHT]")) {
    is_synchronized = true;
  } else if (words.accept("JUST|JUSTIFIED|JUSTIFY [RIGHT]")) {
    is_justified = true;
  } else if (words.accept("BLANK [WHEN] ZERO|ZEROS|ZEROES")) {
    is_blank_when_zero = true;
  } else {
    return false;
  }
  return true;
}

std::string DataEntry::spelling() const {
  std::string text = fmt::format("{:02} {}", level, name.text.empty() ? "FILLER" : name_spelling(name.text));
  if (redefines) text += " REDEFINES " + name_spelling(redefines->text);
  if (picture) text += " PIC " + picture->text;
  if (usage) text += fmt::format(" USAGE {}", usage_word(*usage));
  if (has_sign_clause())
    text += fmt::format(" SIGN {}{}", has_leading_sign ? "LEADING" : "TRAILING", has_separate_sign ? " SEPARATE" : "");
  if (is_synchronized) text += " SYNC";
  if (is_justified) text += " JUSTIFIED";
  if (is_blank_when_zero) text += " BLANK WHEN ZERO";
  if (depending) {
    text += fmt::format(" OCCURS {} TO {} DEPENDING ON {}", least_occurs, occurs, name_spelling(depending->text));
  } else if (occurs > 0) {
    text += fmt::format(" OCCURS {}", occurs);
  }
  for (const auto& [first, last] : values)
    text += " VALUE " + first.spelling() + (last ? " THRU " + last->spelling() : "");
  if (!indexes.empty()) text += " INDEXED BY";
  for (const Name& index : indexes) text += ' ' + name_spelling(index.text);
  return text;
}

std::vector<DataEntry> read_entries(std::string_view text) {
  std::vector<DataEntry> entries;
  for (Words words(text); !words.at_end(); words.expect(".")) entries.push_back(DataEntry::read(words));
  return entries;
}

}  // namespace preci::codasyl
