#include "tools/transfer/values/csv.h"

#include <algorithm>
#include <array>

#include "base/support/text.h"

namespace preci::transfer {
namespace {

constexpr std::string_view no_quoting_advice = "If quotes are part of the text in this file, give --quoting none.";

/// From its opening quote to just past the closing one. It takes more lines as it needs them.
bool read_quoted(TextFile& file, Record& record, std::size_t& at, std::string& text) {
  std::string& written = record.written;
  for (++at;;) {
    const std::size_t quote = std::min(written.find('"', at), written.size());
    text.append(written, at, quote - at);
    if (quote == written.size()) {
      at = quote;
      if (!file.add_line(written)) return false;
      ++record.last_line;
      continue;
    }
    at = quote + 1;
    if (at == written.size() || written[at] != '"') return true;
    text += written[at++];
  }
}

/// Of a record that has its first line.
void read_cells(TextFile& file, CsvDialect dialect, Record& record) {
  const std::string& written = record.written;
  for (std::size_t at = 0;; ++at) {
    if (record.cells.size() == max_fields)
      throw Error(sqlstate::limit_exceeded, "{}, line {}: the row has more than {} fields", file.name(), record.line,
                  max_fields);
    Cell& cell = record.cells.emplace_back(Cell{Cell::Kind::bare});
    const std::size_t first = std::min(written.find_first_not_of(' ', at), written.size());
    if (dialect.quoting == Quoting::double_quotes && first < written.size() && written[first] == '"') {
      cell.kind = Cell::Kind::quoted;
      at = first;
      if (!read_quoted(file, record, at, cell.text)) {
        throw Error(sqlstate::bad_copy_format, "{}, line {}, column {}: a quote is never closed", file.name(),
                    record.line, record.cells.size())
            .hint(std::string(no_quoting_advice));
      }
    } else if (dialect.pads_fields) {
      at = first;
    }
    const std::size_t end = std::min(written.find(dialect.separator, at), written.size());
    std::string_view rest = std::string_view(written).substr(at, end - at);
    while (end == written.size() && (rest.ends_with('\n') || rest.ends_with('\r'))) rest.remove_suffix(1);
    if (cell.kind == Cell::Kind::bare) {
      cell.text = rest;
      if (rest.empty() || rest == null_field) cell.kind = Cell::Kind::null;
    } else if (!trim(rest).empty() && !record.fault) {
      record.fault = Error(sqlstate::bad_copy_format, "column {} goes on after its closing quote", record.cells.size())
                         .hint(fmt::format("A quote inside a quoted field must be doubled. {}", no_quoting_advice));
    }
    at = end;
    if (at == written.size()) return;
  }
}

bool is_blank_row(const Record& record, CsvDialect dialect) {
  const auto is_blank_cell = [&](const Cell& cell) {
    return (cell.kind != Cell::Kind::quoted || dialect.quotes_everything) && !is_filled(cell);
  };
  return !record.fault && std::ranges::all_of(record.cells, is_blank_cell);
}

}  // namespace

bool read_csv_row(TextFile& file, CsvDialect dialect, const LineSet& skipped, Record& record) {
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

bool is_filled(const Cell& cell) {
  return !std::ranges::all_of(cell.text, is_blank);
}

bool is_padded(const Cell& cell) {
  return cell.kind == Cell::Kind::bare && cell.text.starts_with(' ');
}

std::string describe_separator(char separator) {
  return separator == '\t' ? "tabs" : fmt::format("\"{}\"", separator);
}

std::string csv_field(std::string_view text) {
  const bool is_plain = !text.empty() && trim(text).size() == text.size() &&
                        text.find_first_of(",;|\t\"\r\n\x1A") == text.npos && text != null_field &&
                        !text.starts_with("\uFEFF");
  return is_plain ? std::string(text) : quote(text, '"');
}

bool needs_guard(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(guard_sign), text.size()));
  if (text.starts_with('\t') || text.starts_with('\r') || text.starts_with('\n')) return true;
  text = trim(text);
  return std::ranges::any_of(std::array{"=", "+", "-", "@", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"},
                             [&](std::string_view sign) { return text.starts_with(sign); });
}

}  // namespace preci::transfer
