#include "codasyl/cobol/data_entry.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/values/binary.h"

namespace preci::codasyl {
namespace {

using LiteralKind = Literal::Kind;

struct UsageWord {
  std::string_view word;
  Usage usage;
};

/// Each usage's own word comes before its others. An abbreviation stands for the first word that it fits.
constexpr UsageWord usage_words[] = {
    {"DISPLAY", Usage::display},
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
    {"INDEX", Usage::database_key},
    {"FLOAT-SHORT", Usage::short_float},
    {"FLOAT-LONG", Usage::long_float},
    {"BINARY-CHAR", Usage::binary_char},
    {"BINARY-SHORT", Usage::binary_short},
    {"BINARY-LONG", Usage::binary_long},
    {"BINARY-DOUBLE", Usage::binary_double},
    {"COMP-X", Usage::minimal_binary},
    {"COMP-N", Usage::minimal_native_binary},
    {"COMP-6", Usage::unsigned_packed},
    {"NATIONAL", Usage::national},
    {"VARYING", Usage::varying},
};

constexpr std::pair<std::string_view, char> fillings[] = {
    {"SPACE|SPACES", ' '}, {"HIGH-VALUE|HIGH-VALUES", '\xFF'}, {"LOW-VALUE|LOW-VALUES", '\0'}, {"QUOTE|QUOTES", '"'}};

constexpr std::string_view zero_words = "ZERO|ZEROS|ZEROES";

/// Dictionaries hold entries in which words such as COMP-5 and JUSTIFIED were taken for the names of further indexes.
/// The records' bytes were laid out accordingly, so a stored entry must still be read in that way.
enum class EntryOrigin : std::uint8_t { written, stored };

/// The usage that the next word spells in full.
std::optional<Usage> peek_usage(const WordReader& words) {
  std::string word = words.peek().text;
  if (word.starts_with("COMPUTATIONAL")) word.replace(0, std::string_view("COMPUTATIONAL").size(), "COMP");
  const auto* found = std::ranges::find(usage_words, word, &UsageWord::word);
  return found != std::end(usage_words) ? std::optional(found->usage) : std::nullopt;
}

/// The word may be abbreviated, if the reader allows that.
Usage take_usage(WordReader& words) {
  if (const std::optional<Usage> usage = peek_usage(words)) {
    words.take();
    return *usage;
  }
  for (const auto& [word, usage] : usage_words) {
    if (words.accept(word)) return usage;
  }
  words.fail("a usage");
}

/// A number that a name follows is the level of the next entry, in a text that has no full stops.
bool is_at_literal(const WordReader& words) {
  const CobolWord::Kind kind = words.peek().kind;
  if (kind == CobolWord::Kind::number)
    return words.peek(1).kind != CobolWord::Kind::name || words.peek(1).text.starts_with("THR") ||
           words.peek(1).text.starts_with("ZERO");
  return kind == CobolWord::Kind::text || kind == CobolWord::Kind::hexadecimal || words.is(zero_words) ||
         std::ranges::any_of(fillings, [&](const auto& filling) { return words.is(filling.first); });
}

void read_values(WordReader& words, DataEntry& entry) {
  const bool has_brackets = words.accept("(");
  do {
    auto& [first, last] = entry.values.emplace_back(Literal::read(words), std::nullopt);
    if (words.accept("THRU|THROUGH")) last = Literal::read(words);
  } while (entry.level == DataEntry::condition_level && is_at_literal(words));
  if (has_brackets) words.expect(")");
}

bool ends_index_names(const WordReader& words, EntryOrigin origin) {
  if (words.is("INDEXED|ASCENDING|DESCENDING|USAGE|VALUE|COMP|COMP-3|BINARY|SYNC")) return true;
  if (origin == EntryOrigin::stored) return false;
  const std::string& word = words.peek().text;
  return peek_usage(words) || words.is("[SIGN] [IS] LEADING|TRAILING") || words.is("BLANK [WHEN] ZERO|ZEROS|ZEROES") ||
         word == "JUST" || word == "JUSTIFIED" || word == "SYNCHRONIZED" || word == "PIC" || word == "PICTURE";
}

/// In brackets, or up to the next clause.
std::vector<Name> read_index_names(WordReader& words, EntryOrigin origin) {
  const bool has_brackets = words.accept("(");
  std::vector<Name> names;
  do {
    names.push_back(words.name("a name"));
  } while (words.peek().kind == CobolWord::Kind::name && (has_brackets || !ends_index_names(words, origin)));
  if (has_brackets) words.expect(")");
  return names;
}

void read_occurs(WordReader& words, DataEntry& entry) {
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

void read_usage(WordReader& words, DataEntry& entry, TextOffset offset) {
  set_once(entry.usage, take_usage(words), offset);
  if (fixed_binary_bytes(*entry.usage) && !words.accept("SIGNED")) entry.is_unsigned = words.accept("UNSIGNED");
}

bool read_entry_clause(WordReader& words, DataEntry& entry, EntryOrigin origin) {
  const TextOffset offset = words.offset();
  if (words.peek().kind == CobolWord::Kind::picture) {
    set_once(entry.picture, Name{words.take().text, offset}, offset);
  } else if (words.accept("USAGE [IS]")) {
    if (!words.accept("CONDITION-NAME")) read_usage(words, entry, offset);
  } else if (peek_usage(words) && !words.is("BIT|INDEX LENGTH|KEY")) {
    read_usage(words, entry, offset);
  } else if (words.accept("REDEFINES")) {
    entry.redefines = words.name("the item that it redefines");
  } else if (words.accept("VALUE|VALUES [IS|ARE]")) {
    read_values(words, entry);
  } else if (words.accept("OCCURS")) {
    read_occurs(words, entry);
  } else if (words.accept("INDEXED [BY]")) {
    entry.indexes = read_index_names(words, origin);
  } else if (entry.occurs > 0 && words.accept("ASCENDING|DESCENDING [KEY] [IS]")) {
    read_index_names(words, origin);  // They describe the data, and only SEARCH ALL would use them.
  } else if (words.is("[SIGN] [IS] LEADING|TRAILING")) {
    words.accept("[SIGN] [IS]");
    entry.has_leading_sign = words.accept("LEADING");
    entry.has_trailing_sign = !entry.has_leading_sign && words.accept("TRAILING");
    entry.has_separate_sign = words.accept("SEPARATE [CHARACTER]");
  } else if (words.accept("SYNC|SYNCHRONIZED [LEFT|RIGHT]")) {
    entry.is_synchronized = true;
  } else if (words.accept("JUST|JUSTIFIED|JUSTIFY [RIGHT]")) {
    entry.is_justified = true;
  } else if (words.accept("BLANK [WHEN] ZERO|ZEROS|ZEROES")) {
    entry.is_blank_when_zero = true;
  } else {
    return false;
  }
  return true;
}

/// Takes FILLER, if that comes next, and says whether the item's name does.
bool reach_item_name(WordReader& words) {
  const std::string& word = words.peek().text;
  if (word != "FILLER") return !words.at_stop() && word != "REDEFINES" && word != "OCCURS";
  words.take();
  return false;
}

DataEntry read_data_entry(WordReader& words, EntryOrigin origin) {
  DataEntry entry{.name = {"", words.offset()}};
  entry.level = words.number("a level number");
  if (entry.level == DataEntry::renames_level)
    throw Error(sqlstate::not_supported, "RENAMES is not supported").at(entry.name.offset);
  const bool is_special = entry.level == DataEntry::independent_level || entry.level == DataEntry::condition_level;
  if (entry.level == 0 || (entry.level > 49 && !is_special))
    throw Error(sqlstate::syntax_error, "{} is not a level number", entry.level).at(entry.name.offset);
  if (reach_item_name(words) && words.peek().kind == CobolWord::Kind::name) entry.name = words.name("the item's name");
  while (read_entry_clause(words, entry, origin)) {
  }
  return entry;
}

}  // namespace

std::optional<std::uint32_t> fixed_binary_bytes(Usage usage) {
  switch (usage) {
    case Usage::binary_char: return 1;
    case Usage::binary_short: return 2;
    case Usage::binary_long: return 4;
    case Usage::binary_double: return 8;
    default: return std::nullopt;
  }
}

std::string name_spelling(std::string_view name) {
  const std::string spelling = schema_spelling(name);
  const WordReader words(spelling + " X");
  const bool is_plain =
      words.peek().kind == CobolWord::Kind::name && words.peek().text == spelling &&
      !words.is("ALL|FILLER|REDEFINES|OCCURS|ASC|DESC|ASCENDING|DESCENDING|KEY|IS|VALUE|WITHIN|ADD|ELEMENTS");
  return is_plain ? spelling : quote(name, '`');
}

std::string_view usage_word(Usage usage) {
  return std::ranges::find(usage_words, usage, &UsageWord::usage)->word;
}

Literal Literal::read(WordReader& words) {
  const bool repeats = words.accept("ALL");
  if (words.accept(zero_words)) return {LiteralKind::zero, "0"};
  if (words.accept("NULL|NULLS")) return {};
  for (const auto& [phrase, byte] : fillings) {
    if (words.accept(phrase)) return {LiteralKind::filling, std::string(1, byte)};
  }
  if (words.peek().kind == CobolWord::Kind::number && !repeats) return {LiteralKind::number, words.take().text};
  if (words.peek().kind != CobolWord::Kind::text && words.peek().kind != CobolWord::Kind::hexadecimal)
    words.fail("a literal");
  const CobolWord& word = words.take();
  std::string text = word.kind == CobolWord::Kind::text
                         ? unquote(word.text)
                         : blame(word.offset, [&] { return from_hex(unquote(word.text.substr(1))); });
  while (words.peek(1).kind == CobolWord::Kind::text && words.accept("-")) text += unquote(words.take().text);
  return {repeats && !text.empty() ? LiteralKind::filling : LiteralKind::text, std::move(text)};
}

std::string Literal::spelling() const {
  if (kind == LiteralKind::null) return "NULL";
  if (kind == LiteralKind::zero) return "ZERO";
  if (kind == LiteralKind::number) return text;
  const bool is_plain = !find_invalid_utf8(text) && visible(text) == text;
  return (kind == LiteralKind::filling ? "ALL " : "") + (is_plain ? quote(text, '"') : 'X' + quote(to_hex(text), '"'));
}

void DataEntry::copy_sign_clause(const DataEntry& other) {
  has_leading_sign = other.has_leading_sign;
  has_trailing_sign = other.has_trailing_sign;
  has_separate_sign = other.has_separate_sign;
}

void DataEntry::inherit_from(const DataEntry& group) {
  if (!usage) {
    usage = group.usage;
    is_unsigned = group.is_unsigned;
  }
  if (!has_sign_clause()) copy_sign_clause(group);
}

DataEntry DataEntry::read(WordReader& words) {
  return read_data_entry(words, EntryOrigin::written);
}

DataEntry DataEntry::read_leniently(WordReader words) {
  DataEntry entry{.level = words.number("a level number")};
  // A schema may give an item one of these names, but in a program they begin the clauses of an item that has none.
  if (reach_item_name(words) && !words.is("PIC|PICTURE|VALUE|USAGE|COMP|COMP-3|BINARY")) {
    const CobolWord& name = words.take();
    entry.name = {name.text, name.offset};
  }
  while (!words.at_end()) {
    const std::size_t clause = words.position();
    try {
      if (!entry.read_clause(words)) words.take();
    } catch (const Error&) {
      words.seek(clause + 1);  // The compiler may know this form of the clause. If it does not, it will say so.
    }
  }
  return entry;
}

bool DataEntry::read_clause(WordReader& words) {
  return read_entry_clause(words, *this, EntryOrigin::written);
}

std::string DataEntry::spelling() const {
  std::string text = fmt::format("{:02} {}", level, name.text.empty() ? "FILLER" : name_spelling(name.text));
  if (redefines) text += " REDEFINES " + name_spelling(redefines->text);
  if (picture) text += " PIC " + picture->text;
  if (usage) text += fmt::format(" USAGE {}", usage_word(*usage));
  if (is_unsigned) text += " UNSIGNED";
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
  for (WordReader words(text); !words.at_end(); words.expect("."))
    entries.push_back(read_data_entry(words, EntryOrigin::stored));
  return entries;
}

}  // namespace preci::codasyl
