#include "tools/transfer/readers/csv_sample.h"

#include <algorithm>
#include <map>

#include "base/support/text.h"

namespace preci::transfer {

CsvSample::CsvSample(TextFile& file, const ImportDialect& dialect, const LineSet& skipped)
    : separator(dialect.separator) {
  constexpr std::size_t most_rows = 200;
  constexpr std::size_t most_bytes = 4U << 20;
  std::map<std::size_t, std::size_t> widths;
  std::size_t bytes = 0;
  for (InputRecord row; rows.size() < most_rows && bytes < most_bytes && read_csv_row(file, dialect, skipped, row);) {
    bytes += row.written.size() + row.cells.size() * sizeof(InputCell);
    if (!row.fault && row.cells.size() > 1) ++widths[row.cells.size()];
    rows.push_back(row);
  }
  for (const auto& [size, count] : widths) {
    if (count < regular_rows) continue;
    width = size;
    regular_rows = count;
  }
  is_used.resize(width);
  std::size_t run = 0;
  for (const InputRecord& row : rows) {
    run = width > 1 && !row.fault && row.cells.size() == width ? run + 1 : 0;
    longest_run = std::max(longest_run, run);
    for (std::size_t i = 0; run > 0 && i < width; ++i) is_used[i] = is_used[i] || is_filled(row.cells[i]);
  }
}

bool CsvSample::is_title(std::size_t row) const {
  const std::vector<InputCell>& cells = rows[row].cells;
  if (width == 1) return false;
  if (cells.size() == 1) return true;
  const std::size_t used = std::ranges::count(is_used, true);
  const std::size_t filled = std::ranges::count_if(cells, is_filled);
  const std::string_view first = trim(cells.front().text);
  if (first.starts_with('#') && cells.size() != width) return true;
  if (first.ends_with(':') && filled <= 2 && !trim(cells[1].text).ends_with(':')) return true;
  const bool stands_apart = row + 1 < rows.size() && rows[row + 1].follows_blank;
  const bool lacks_only_first_name = first.empty() && is_used.front() && filled + 1 == used;
  return 2 * filled <= used && (!lacks_only_first_name || stands_apart);
}

std::size_t CsvSample::first_full_row() const {
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!is_title(row)) return row;
  }
  return 0;
}

bool CsvSample::has_contrast() const {
  const std::vector<InputCell>& headings = rows[header].cells;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const CellProfile heading = CellProfile::of(headings[i]);
    if (heading.kind != CellProfile::Kind::word && !heading.is_period()) continue;
    std::size_t values = 0;
    std::size_t words = 0;
    for (const InputRecord& row : body()) {
      const CellProfile look =
          i < row.cells.size() && row.cells.size() >= width ? CellProfile::of(row.cells[i]) : CellProfile();
      values += look.is_value() && !(look.is_period() && heading.is_period()) ? 1 : 0;
      words += look.kind == CellProfile::Kind::word ? 1 : 0;
    }
    if (values > words) return true;
  }
  return false;
}

bool CsvSample::reads_as_prose() const {
  const auto is_prose = [](const InputRecord& row) {
    return std::all_of(row.cells.begin() + 1, row.cells.end(), is_padded);
  };
  return width > 1 && std::ranges::all_of(rows, is_prose);
}

bool has_data_values(const InputRecord& row) {
  return std::ranges::any_of(row.cells, [](const InputCell& cell) {
    const CellProfile look = CellProfile::of(cell);
    return look.is_value() && !look.is_period();
  });
}

}  // namespace preci::transfer
