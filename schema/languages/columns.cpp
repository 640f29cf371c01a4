#include "schema/languages/columns.h"

#include <algorithm>
#include <charconv>

#include "base/support/text.h"

namespace preci::schema {
namespace {

constexpr std::string_view type_words[] = {
    "CHAR",    "INTE", "DECI",      "VARCHAR",     "TEXT", "SMALLINT", "INTEGER", "BIGINT", "REAL",    "DOUBLE",
    "BOOLEAN", "DATE", "TIMESTAMP", "TIMESTAMPTZ", "TIME", "INTERVAL", "BYTEA",   "UUID",   "NUMERIC", "BPCHAR"};

/// Words that may stand where a name could.
constexpr std::string_view ambiguous_words[] = {"as", "asc", "def", "desc", "owner", "relname", "sys", "all"};

std::uint32_t parse_count(std::string_view digits, std::string_view what, TextOffset offset) {
  std::uint32_t number = 0;
  const auto [end, fault] = std::from_chars(digits.begin(), digits.end(), number);
  if (fault != std::errc() || end != digits.end()) {
    throw Error(sqlstate::syntax_error, "{} must be a whole number or DEF, not \"{}\"", what, abbreviate(digits))
        .at(offset);
  }
  return number;
}

bool is_name_character(char c) {
  return is_letter(c) || is_digit(c) || static_cast<unsigned char>(c) >= 0x80 ||
         std::string_view("-_$#@").find(c) != std::string_view::npos;
}

Type make_type(std::string_view word, const std::vector<std::uint32_t>& sizes) {
  if (word == "INTE" && sizes.size() == 1) return Type::with_digits(sizes[0]);
  if (word == "BPCHAR" && sizes.empty()) return {TypeId::character};
  const std::string name = word == "INTE"                    ? "integer"
                           : word == "DECI"                  ? "numeric"
                           : word == "DOUBLE"                ? "float8"
                           : word == "CHAR" && sizes.empty() ? "text"
                                                             : ascii_lower(word);
  return Type::named(name, sizes).value_or(Type{});
}

}  // namespace

TextOffset WordLine::offset() const {
  return at_end() ? words_.back().offset + words_.back().text.size() : words_[next_].offset;
}

std::string WordLine::peek() const {
  return at_end() ? std::string() : ascii_upper(words_[next_].text);
}

bool WordLine::continues_with(std::initializer_list<std::string_view> keywords) const {
  const auto is = [](std::string_view keyword, const Word& word) { return ascii_upper(word.text) == keyword; };
  return words_.size() - next_ >= keywords.size() && std::equal(keywords.begin(), keywords.end(), &words_[next_], is);
}

bool WordLine::accept(std::initializer_list<std::string_view> keywords) {
  if (!continues_with(keywords)) return false;
  next_ += keywords.size();
  return true;
}

const Word& WordLine::word(std::string_view what) {
  if (at_end()) throw Error(sqlstate::syntax_error, "{} is missing", what).at(offset());
  return words_[next_++];
}

std::string_view WordLine::keyword(std::span<const std::string_view> choices, std::string_view what) {
  const Word& found = word(what);
  const auto choice = std::ranges::find(choices, ascii_upper(found.text));
  if (choice != choices.end()) return *choice;
  const std::vector<std::string> names(choices.begin(), choices.end());
  throw Error(sqlstate::syntax_error, "{} cannot be \"{}\"; it is one of {}", what, abbreviate(found.text),
              join(names, ", "))
      .at(found.offset)
      .hint(suggest(found.text, names));
}

Name WordLine::name(std::string_view what) {
  const Word& found = word(what);
  if (!found.text.starts_with('"') && !std::ranges::all_of(found.text, is_name_character)) {
    throw Error(sqlstate::syntax_error, "{} is not a valid name", abbreviate(found.text))
        .at(found.offset)
        .hint("Columns are separated by blanks. A name with other signs in it goes in double quotes.");
  }
  return {blame(found.offset, [&] { return canonical_name(found.text); }), found.offset};
}

std::string WordLine::text(std::string_view what) {
  const Word& found = word(what);
  return found.text.starts_with('\'') ? unquote(found.text) : found.text;
}

std::optional<std::uint32_t> WordLine::number(std::string_view what, std::uint32_t least, std::uint32_t most) {
  if (at_end() || accept({"DEF"})) return std::nullopt;
  const Word& found = word(what);
  const std::uint32_t number = parse_count(found.text, what, found.offset);
  if (number < least || number > most) {
    throw Error(sqlstate::invalid_parameter, "{} must be between {} and {}, not {}", what, least, most, number)
        .at(found.offset);
  }
  return number;
}

Type WordLine::type() {
  const std::string_view type_word = keyword(type_words, "the type");
  const TextOffset size_offset = offset();
  std::vector<std::uint32_t> sizes;
  if (!accept({"DEF"}) && !at_end() && (is_digit(peek()[0]) || peek()[0] == '-')) {
    const std::string_view size = word("the size").text;
    const std::size_t comma = size.find(',');
    sizes.push_back(parse_count(size.substr(0, comma), "the size", size_offset));
    if (comma != size.npos) sizes.push_back(parse_count(size.substr(comma + 1), "the scale", size_offset));
  }
  return blame(size_offset, [&] { return make_type(type_word, sizes); });
}

void WordLine::expect_end() const {
  if (at_end()) return;
  throw Error(sqlstate::syntax_error, "unexpected \"{}\" at the end of the line", abbreviate(words_[next_].text))
      .at(offset());
}

std::string format_table(const std::vector<TableRow>& rows) {
  constexpr std::size_t widest_aligned = 32;
  std::vector<std::size_t> widths;
  for (const TableRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i) {
      widths[i] = std::max(widths[i], std::min(character_count(row[i]), widest_aligned));
    }
  }
  std::string text;
  for (const TableRow& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line.append(row[i]).append(widths[i] - std::min(widths[i], character_count(row[i])) + 2, ' ');
    }
    text.append(trim_trailing_spaces(line)).push_back('\n');
  }
  return text;
}

std::string column_spelling(std::string_view name) {
  return std::ranges::count(ambiguous_words, name) > 0 ? quote(name, '"') : schema_spelling(name);
}

TableRow type_columns(Type type) {
  const std::string size = type.size > 0 ? std::to_string(type.size) : "";
  if (type.is_integer() && type.size > 0) return {"INTE", size};
  if (type.id == TypeId::numeric) return {"DECI", type.scale > 0 ? fmt::format("{},{}", size, type.scale) : size};
  if (type.id == TypeId::character) return {type.size > 0 ? "CHAR" : "BPCHAR", size};
  if (type.id == TypeId::varchar) return {"VARCHAR", size};
  if (type.has_seconds()) return {ascii_upper(type.short_name()), type.size > 0 ? std::to_string(type.size - 1) : ""};
  return {type.id == TypeId::double_precision ? "DOUBLE" : ascii_upper(type.name()), size};
}

}  // namespace preci::schema
