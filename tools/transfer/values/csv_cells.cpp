#include "tools/transfer/values/csv_cells.h"

#include <algorithm>
#include <array>

#include "base/support/text.h"

namespace preci::transfer {
namespace {

constexpr std::string_view no_quoting_advice = "If quotes are part of the text in this file, give --quoting none.";

/// Of a record that has its first line.
void read_cells(TextFile& file, const CsvDialect& dialect, InputRecord& record) {
  using FieldForm = CsvRowReader::FieldForm;
  const auto add_line = [&] {
    ++record.last_line;
    return file.add_line(record.written);
  };
  for (CsvRowReader row(dialect, record.written, add_line); row.has_field();) {
    if (record.cells.size() == max_fields) {
      throw Error(sqlstate::limit_exceeded, "{}, line {}: the row has more than {} fields", file.name(), record.line,
                  max_fields);
    }
    InputCell& cell = record.cells.emplace_back();
    switch (row.read_field(cell.text)) {
      case FieldForm::null: cell.kind = InputCell::Kind::null; break;
      case FieldForm::bare: cell.kind = InputCell::Kind::bare; break;
      case FieldForm::quoted: cell.kind = InputCell::Kind::quoted; break;
      case FieldForm::text_after_quote:
        cell.kind = InputCell::Kind::quoted;
        if (record.fault) break;
        record.fault =
            Error(sqlstate::bad_copy_format, "column {} goes on after its closing quote", record.cells.size())
                .hint(fmt::format("A quote inside a quoted field must be doubled. {}", no_quoting_advice));
        break;
      case FieldForm::unclosed_quote:
        throw Error(sqlstate::bad_copy_format, "{}, line {}, column {}: a quote is never closed", file.name(),
                    record.line, record.cells.size())
            .hint(std::string(no_quoting_advice));
    }
  }
}

bool is_blank_row(const InputRecord& record, const ImportDialect& dialect) {
  const auto is_blank_cell = [&](const InputCell& cell) {
    return (cell.kind != InputCell::Kind::quoted || dialect.quotes_everything) && !is_filled(cell);
  };
  return !record.fault && std::ranges::all_of(record.cells, is_blank_cell);
}

}  // namespace

bool read_csv_row(TextFile& file, const ImportDialect& dialect, const LineSet& skipped, InputRecord& record) {
  record.follows_blank = false;
  record.follows_skipped = false;
  while (true) {
    record.line = record.last_line = file.line();
    record.written.clear();
    record.cells.clear();
    record.fault.reset();
    if (!file.add_line(record.written)) return false;
    if (skipped.contains(record.line)) {
      record.follows_skipped = true;
      continue;
    }
    read_cells(file, dialect, record);
    if (!is_blank_row(record, dialect)) return true;
    record.follows_blank = true;
  }
}

bool is_filled(const InputCell& cell) {
  return !std::ranges::all_of(cell.text, is_blank);
}

bool is_padded(const InputCell& cell) {
  return cell.kind == InputCell::Kind::bare && cell.text.starts_with(' ');
}

std::string describe_separator(char separator) {
  return separator == '\t' ? "tabs" : fmt::format("\"{}\"", separator);
}

bool needs_guard(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(guard_sign), text.size()));
  if (text.starts_with('\t') || text.starts_with('\r') || text.starts_with('\n')) return true;
  text = trim(text);
  return std::ranges::any_of(std::array{"=", "+", "-", "@", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"},
                             [&](std::string_view sign) { return text.starts_with(sign); });
}

}  // namespace preci::transfer
