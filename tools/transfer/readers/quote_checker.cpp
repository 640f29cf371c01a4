#include "tools/transfer/readers/quote_checker.h"

#include <algorithm>

#include "base/support/scanning.h"
#include "base/support/text.h"

namespace preci::transfer {

QuoteChecker::QuoteChecker(std::string file, char separator, bool is_tsv, const InputRecord& header)
    : file_(std::move(file)), separator_(separator), width_(header.cells.size()) {
  if (is_tsv && header.written.find('"') == header.written.npos) columns_.resize(width_);
}

void QuoteChecker::observe(const InputRecord& record) {
  if (record.last_line > record.line && could_be_several_rows(record))
    fail(record.line, fmt::format("a quote here could open a field that goes on to line {}", record.last_line));
  if (record.fault) return;
  for (std::size_t i = 0; i < std::min(columns_.size(), record.cells.size()); ++i) {
    const InputCell& cell = record.cells[i];
    ColumnQuoting& column = columns_[i];
    if (cell.kind == InputCell::Kind::bare) {
      column.has_bare_word |= is_letter(cell.text.front());
      has_bare_quote_ |= cell.text.find('"') != cell.text.npos;
    } else if (cell.kind == InputCell::Kind::quoted) {
      ++column.quoted_cells;
      if (first_quoted_line_ == 0) first_quoted_line_ = record.line;
      if (column.needless_line == 0 && !needs_csv_quotes(cell.text, {.style = CsvStyle::spreadsheet}))
        column.needless_line = record.line;
    }
  }
}

// A program that quotes at all quotes every text that has a quote, and quotes needlessly either every text or none.
void QuoteChecker::finish() const {
  constexpr std::string_view reason = "the quotes could enclose a field";
  if (has_bare_quote_ && first_quoted_line_ > 0) fail(first_quoted_line_, reason);
  for (const ColumnQuoting& column : columns_) {
    if (column.needless_line > 0 && (column.has_bare_word || column.quoted_cells == 1))
      fail(column.needless_line, reason);
  }
}

// An address in CSV may well have a line end and commas that happen to fit. A text seldom has tabs that do, or begins
// with the separator.
bool QuoteChecker::could_be_several_rows(const InputRecord& record) const {
  const char line_end = record.written.find('\n') != record.written.npos ? '\n' : '\r';
  for (std::string_view rest = record.written; !rest.empty();) {
    const std::string_view line = take_until(rest, line_end);
    if (static_cast<std::size_t>(std::ranges::count(line, separator_)) + 1 != width_) return false;
  }
  const auto begins_as_ditto = [&](const InputCell& cell) {
    const std::string_view text = cell.text;
    const bool ends_field = text.starts_with(separator_) || text.starts_with('\r') || text.starts_with('\n');
    const bool begins_field = text.ends_with(separator_) || text.ends_with(line_end);
    return cell.kind == InputCell::Kind::quoted && ends_field && begins_field;
  };
  return separator_ == '\t' || separator_ == '|' || std::ranges::any_of(record.cells, begins_as_ditto);
}

void QuoteChecker::fail(std::uint64_t line, std::string_view reason) const {
  throw Error(sqlstate::bad_copy_format, "{}, line {}: {}, or be part of the text", file_, line, reason)
      .hint("Give --quoting none if quotes are part of the text, or else --quoting double.");
}

}  // namespace preci::transfer
