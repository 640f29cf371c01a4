// A table in braces: a line of names, each perhaps with a type, and a line for each tuple.

#include <algorithm>
#include <set>

#include "algebra/parser/parser.h"
#include "base/support/text.h"
#include "base/values/cast.h"
#include "schema/dictionary/global_schema.h"

namespace preci::algebra {
namespace {

struct InlineValue {
  std::string_view text;
  TextOffset offset = 0;

  bool is_quoted() const { return text.starts_with('\'') || text.starts_with('"'); }
  bool is_null() const { return ascii_upper(text) == "NULL"; }
};
using CellLine = std::vector<InlineValue>;

/// Cells are parted by blanks, commas or semicolons.
class LineReader {
 public:
  LineReader(std::string_view text, TextOffset start) : text_(text), start_(start) {}

  /// Empty at the end.
  CellLine next() {
    CellLine line;
    for (bool is_parted = true; at_ < text_.size() && (line.empty() || text_[at_] != '\n');) {
      const std::string_view rest = text_.substr(at_);
      if (const std::size_t size = blank_size(rest)) {
        at_ += size;
      } else if (rest[0] != ',' && rest[0] != ';') {
        line.push_back({rest.substr(0, cell_size(rest)), start_ + at_});
        at_ += line.back().text.size();
        is_parted = false;
      } else if (std::exchange(is_parted, true)) {
        throw Error(sqlstate::syntax_error, "a value is missing here")
            .at(start_ + at_)
            .hint("Write null, or '' for an empty text.");
      } else {
        ++at_;
      }
    }
    return line;
  }

 private:
  static std::size_t blank_size(std::string_view rest) {
    if (rest.starts_with("--")) return std::min(rest.find('\n'), rest.size());
    if (rest.starts_with("/*")) return std::min(rest.find("*/", 2), rest.size() - 2) + 2;
    return is_blank(rest[0]) ? 1 : rest.starts_with("\u00A0") ? 2 : 0;
  }

  static std::size_t cell_size(std::string_view rest) {
    char open = 0;
    std::size_t size = 0;
    for (; size < rest.size(); ++size) {
      const char c = rest[size];
      if (open == 0 && (c == ',' || c == ';' || is_blank(c) || rest.substr(size).starts_with("\u00A0"))) break;
      if (c == open || (open == 0 && (c == '\'' || c == '"' || c == '`'))) open = open == 0 ? c : '\0';
    }
    return size;
  }

  std::string_view text_;
  TextOffset start_;
  std::size_t at_ = 0;
};

bool has_shape(std::string_view text, std::string_view shape) {
  return std::ranges::equal(text, shape, [](char c, char wanted) { return wanted == '9' ? is_digit(c) : c == wanted; });
}

TypeId type_of(const InlineValue& cell) {
  constexpr std::size_t most_integer_digits = 18;
  const std::string word = ascii_upper(cell.text);
  if (word == "TRUE" || word == "FALSE") return TypeId::boolean;
  if (has_shape(word, "9999-99-99")) return TypeId::date;
  const std::string_view digits = std::string_view(word).substr(word.starts_with('-') ? 1 : 0);
  if (digits.empty() || !is_digit(digits.front()) || !is_digit(digits.back())) return TypeId::text;
  const auto others = digits.size() - std::ranges::count_if(digits, is_digit);
  if (others == 0 && digits.size() <= most_integer_digits) return TypeId::bigint;
  return others == 0 || (others == 1 && digits.find('.') != digits.npos) ? TypeId::numeric : TypeId::text;
}

/// The type that holds a column's values so far, and one more.
TypeId widened(TypeId known, TypeId next) {
  const auto is_number = [](TypeId id) { return id == TypeId::bigint || id == TypeId::numeric; };
  return known == TypeId::unknown || known == next ? next
         : is_number(known) && is_number(next)     ? TypeId::numeric
                                                   : TypeId::text;
}

/// Returns the declared type, if there is one.
TypeId read_heading(const InlineValue& cell, AttributeName& name) {
  constexpr std::pair<std::string_view, TypeId> types[] = {
      {"string", TypeId::text}, {"number", TypeId::bigint}, {"date", TypeId::date}, {"boolean", TypeId::boolean}};
  const auto outside_quotes = [](std::string_view text, char mark) {
    std::size_t at = 0;
    for (bool is_quoted = false; at < text.size() && (is_quoted || text[at] != mark); ++at)
      is_quoted ^= text[at] == '`';
    return at;
  };
  const auto part = [&](std::string_view written) {
    const bool is_name = written.starts_with('`') ? written.size() > 2 && written.ends_with('`')
                                                  : !written.empty() && !is_digit(written[0]) &&
                                                        written.find_first_of("'\".") == written.npos;
    if (is_name) return blame(cell.offset, [&] { return canonical_name(written); });
    throw Error(sqlstate::syntax_error, "a table begins with its attributes' names, and {} is none",
                abbreviate(cell.text))
        .at(cell.offset);
  };
  const std::string_view whole = cell.text.substr(0, outside_quotes(cell.text, ':'));
  const std::size_t dot = outside_quotes(whole, '.');
  name = {dot < whole.size() ? part(whole.substr(0, dot)) : "",
          {part(whole.substr(dot < whole.size() ? dot + 1 : 0)), cell.offset}};
  if (whole.size() == cell.text.size()) return TypeId::unknown;
  const auto* type = std::ranges::find(types, ascii_lower(cell.text.substr(whole.size() + 1)),
                                       &std::pair<std::string_view, TypeId>::first);
  if (type != std::end(types)) return type->second;
  throw Error(sqlstate::syntax_error, "the type of \"{}\" must be string, number, date or boolean", name.name.text)
      .at(cell.offset);
}

/// Reads the values once, for the types that were not declared, and for whether numbers are whole.
void infer_types(LineReader lines, InlineTable& table) {
  const std::vector<Type> declared = table.types;
  for (CellLine line = lines.next(); !line.empty(); line = lines.next()) {
    if (line.size() != declared.size()) {
      throw Error(sqlstate::syntax_error, "this tuple has {} values, and the table has {} attributes", line.size(),
                  declared.size())
          .at(line.front().offset)
          .hint("A text with blanks or commas needs quotes.");
    }
    for (std::size_t i = 0; i < line.size(); ++i) {
      if (line[i].is_null()) continue;
      const TypeId wider = widened(table.types[i].id, type_of(line[i]));
      if (declared[i].id == TypeId::unknown) table.types[i].id = wider;
      if (declared[i].id == TypeId::bigint && wider != TypeId::bigint) table.types[i].id = TypeId::numeric;
    }
  }
  std::ranges::replace(table.types, Type(), Type{TypeId::text});
}

}  // namespace

InlineTable read_inline_table(std::string_view text, TextOffset start) {
  LineReader lines(text.substr(1, text.size() - 2), start + 1);
  InlineTable table{.rows = std::make_shared<std::vector<Batch>>()};
  std::set<std::pair<std::string, std::string>> names;
  for (const InlineValue& cell : lines.next()) {
    AttributeName& name = table.heading.emplace_back();
    table.types.push_back({read_heading(cell, name)});
    if (!names.emplace(name.relation, name.name.text).second)
      throw Error(sqlstate::duplicate_column, "the table has two attributes \"{}\"", name.name.text).at(cell.offset);
  }
  if (names.empty() || names.size() > schema::max_attributes)
    throw Error(sqlstate::syntax_error, "a table needs from 1 to {} attributes", schema::max_attributes).at(start);
  infer_types(lines, table);
  for (CellLine line = lines.next(); !line.empty(); line = lines.next()) {
    Row row;
    for (const InlineValue& cell : line) {
      const Value value = cell.is_null() ? Value() : cell.is_quoted() ? Value(unquote(cell.text)) : Value(cell.text);
      if (cell.is_quoted() && !cell.text.ends_with(cell.text.front()))
        throw Error(sqlstate::syntax_error, "a blank or a comma must follow a text").at(cell.offset);
      row.push_back(blame(cell.offset, [&] { return cast(value, {}, table.types[row.size()]); }));
    }
    if (table.rows->empty() || table.rows->back().is_full()) table.rows->emplace_back(table.types);
    table.rows->back().append(row);
  }
  return table;
}

}  // namespace preci::algebra
