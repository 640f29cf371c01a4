#include "base/text/csv.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/support/unicode.h"

namespace preci::inline base {
namespace {

/// In the spreadsheet style, it keeps a row of nothing but NULL from being a blank line.
constexpr std::string_view spelt_null = "\\N";
/// Alone on a line, it would end COPY's data.
constexpr std::string_view end_of_copy = "\\.";

/// Where the next of two characters is, from `at` on; or else the size of the text.
std::size_t find_either(std::string_view text, std::size_t at, char one, char other) {
  if (one == other) return std::min(text.find(one, at), text.size());
  while (at < text.size() && text[at] != one && text[at] != other) ++at;
  return at;
}

void append_quoted(std::string& output, std::string_view text, const CsvDialect& dialect) {
  output += dialect.quote;
  for (const char c : text) {
    if (c == dialect.quote || c == dialect.escape) output += dialect.escape;
    output += c;
  }
  output += dialect.quote;
}

}  // namespace

CsvRowReader::FieldForm CsvRowReader::read_field(std::string& text) {
  return dialect_.style == CsvStyle::postgresql ? read_postgresql_field(text) : read_spreadsheet_field(text);
}

CsvRowReader::FieldForm CsvRowReader::read_postgresql_field(std::string& text) {
  bool has_quotes = false;
  std::size_t end = find_either(lines_, at_, dialect_.separator, dialect_.quote);
  while (end < lines_.size() && lines_[end] == dialect_.quote) {
    has_quotes = true;
    text.append(lines_, at_, end - at_);
    at_ = end;
    if (!read_quoted(text)) return FieldForm::unclosed_quote;
    end = find_either(lines_, at_, dialect_.separator, dialect_.quote);
  }
  text += finish_field(end);
  if (has_quotes) return FieldForm::quoted;
  return text == dialect_.null_text ? FieldForm::null : FieldForm::bare;
}

CsvRowReader::FieldForm CsvRowReader::read_spreadsheet_field(std::string& text) {
  const std::size_t first = std::min(lines_.find_first_not_of(' ', at_), lines_.size());
  const bool is_quoted = dialect_.has_quoting && first < lines_.size() && lines_[first] == dialect_.quote;
  if (is_quoted || dialect_.skips_leading_spaces) at_ = first;
  if (is_quoted && !read_quoted(text)) return FieldForm::unclosed_quote;
  const std::string_view rest = finish_field(std::min(lines_.find(dialect_.separator, at_), lines_.size()));
  if (is_quoted) return trim(rest).empty() ? FieldForm::quoted : FieldForm::text_after_quote;
  text = rest;
  return rest == dialect_.null_text || rest == spelt_null ? FieldForm::null : FieldForm::bare;
}

bool CsvRowReader::read_quoted(std::string& text) {
  ++at_;
  while (true) {
    const std::size_t mark = find_either(lines_, at_, dialect_.quote, dialect_.escape);
    text.append(lines_, at_, mark - at_);
    if (mark == lines_.size()) {
      at_ = mark;
      has_field_ = add_line_();
      if (!has_field_) return false;
      continue;
    }
    at_ = mark + 1;
    const bool precedes_mark = at_ < lines_.size() && (lines_[at_] == dialect_.quote || lines_[at_] == dialect_.escape);
    if (lines_[mark] == dialect_.escape && precedes_mark) {
      text += lines_[at_++];
    } else if (lines_[mark] == dialect_.quote) {
      return true;
    } else {
      text += lines_[mark];
    }
  }
}

std::string_view CsvRowReader::finish_field(std::size_t end) {
  std::string_view rest = std::string_view(lines_).substr(at_, end - at_);
  has_field_ = end < lines_.size();
  while (!has_field_ && (rest.ends_with('\n') || rest.ends_with('\r'))) rest.remove_suffix(1);
  at_ = end + 1;
  return rest;
}

bool needs_csv_quotes(std::string_view text, const CsvDialect& dialect) {
  const bool is_spreadsheet = dialect.style == CsvStyle::spreadsheet;
  const auto is_special = [&](char c) {
    if (c == dialect.separator || c == dialect.quote || c == '\r' || c == '\n') return true;
    return is_spreadsheet && (c == ',' || c == ';' || c == '|' || c == '\t' || c == '\x1A');
  };
  if (text == dialect.null_text || std::ranges::any_of(text, is_special)) return true;
  return is_spreadsheet && (text == spelt_null || trim(text).size() < text.size() || text.starts_with(byte_order_mark));
}

void append_csv_row(std::string& output, const CsvDialect& dialect, std::size_t width,
                    FunctionRef<std::optional<std::string>(std::size_t)> field) {
  const std::size_t start = output.size();
  const bool may_end_copy = dialect.style == CsvStyle::postgresql && width == 1;
  std::size_t nulls = 0;
  for (std::size_t i = 0; i < width; ++i) {
    if (i > 0) output += dialect.separator;
    const std::optional<std::string> text = field(i);
    if (!text) {
      output += dialect.null_text;
      ++nulls;
    } else if (needs_csv_quotes(*text, dialect) || (may_end_copy && *text == end_of_copy)) {
      append_quoted(output, *text, dialect);
    } else {
      output += *text;
    }
  }
  if (dialect.style == CsvStyle::spreadsheet && width > 0 && nulls == width) output.insert(start, spelt_null);
  output += '\n';
}

}  // namespace preci::inline base
