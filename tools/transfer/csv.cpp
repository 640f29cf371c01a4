#include "tools/transfer/csv.h"

#include <algorithm>
#include <array>

#include "base/text.h"

namespace preci::transfer {
namespace {

bool is_formula_or_guarded(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
  if (text.starts_with('\t') || text.starts_with('\r') || text.starts_with('\n')) return true;
  text = trim(text);
  return std::ranges::any_of(std::array{"=", "+", "-", "@", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"},
                             [&](std::string_view sign) { return text.starts_with(sign); });
}

/// From its opening quote to just past the closing one. It takes more lines as it needs them.
bool read_quoted(TextFile& file, std::string& written, std::size_t& at, std::string& text) {
  for (++at;;) {
    const std::size_t quote = std::min(written.find('"', at), written.size());
    text.append(written, at, quote - at);
    if (quote == written.size()) {
      at = quote;
      if (!file.add_line(written)) return false;
      continue;
    }
    at = quote + 1;
    if (at == written.size() || written[at] != '"') return true;
    text += written[at++];
  }
}

}  // namespace

bool read_csv_row(TextFile& file, CsvDialect dialect, Record& record) {
  record.line = file.line();
  record.written.clear();
  record.cells.clear();
  record.fault.reset();
  if (!file.add_line(record.written)) return false;
  const std::string& written = record.written;
  for (std::size_t at = 0;; ++at) {
    if (record.cells.size() == max_fields)
      throw Error(sqlstate::limit_exceeded, "{}, line {}: the row has more than {} fields", file.name(), record.line,
                  max_fields);
    Cell& cell = record.cells.emplace_back(Cell{Cell::Kind::bare});
    const std::size_t first = std::min(written.find_first_not_of(' ', at), written.size());
    if (first < written.size() && written[first] == '"') {
      cell.kind = Cell::Kind::quoted;
      if (!read_quoted(file, record.written, at = first, cell.text))
        throw Error(sqlstate::bad_copy_format, "{}, line {}, column {}: a quote is never closed", file.name(),
                    record.line, record.cells.size());
    } else if (dialect.pads_fields) {
      at = first;
    }
    const std::size_t end = std::min(written.find(dialect.separator, at), written.size());
    std::string_view rest = std::string_view(written).substr(at, end - at);
    while (end == written.size() && (rest.ends_with('\n') || rest.ends_with('\r'))) rest.remove_suffix(1);
    if (cell.kind == Cell::Kind::bare) {
      cell = {rest.empty() || rest == null_field ? Cell::Kind::null : Cell::Kind::bare, std::string(rest)};
    } else if (!trim(rest).empty() && !record.fault) {
      record.fault = Error(sqlstate::bad_copy_format, "column {} goes on after its closing quote", record.cells.size())
                         .hint("A quote inside a quoted field must be doubled.");
    }
    if ((at = end) == written.size()) return true;
  }
}

bool is_blank_row(const Record& record) {
  return std::ranges::all_of(
      record.cells, [](const Cell& cell) { return cell.kind != Cell::Kind::quoted && trim(cell.text).empty(); });
}

std::string csv_field(std::string_view text) {
  const bool is_plain = !text.empty() && trim(text).size() == text.size() &&
                        text.find_first_of(",;|\t\"\r\n\x1A") == text.npos && text != null_field &&
                        !text.starts_with("\uFEFF");
  return is_plain ? std::string(text) : quote(text, '"');
}

std::string guarded(std::string text) {
  if (is_formula_or_guarded(text)) text.insert(0, 1, '\'');
  return text;
}

void remove_guard(std::string& text) {
  if (text.starts_with('\'') && is_formula_or_guarded(text)) text.erase(0, 1);
}

}  // namespace preci::transfer
