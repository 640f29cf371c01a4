#include "tools/transfer/screening/row_profile.h"

#include <algorithm>

namespace preci::transfer {

void ColumnCounts::add(const CellProfile& cell) {
  switch (cell.kind) {
    case CellProfile::Kind::blank: ++blanks; break;
    case CellProfile::Kind::missing: break;
    case CellProfile::Kind::number: ++numbers; break;
    case CellProfile::Kind::date: ++dates; break;
    case CellProfile::Kind::word:
      ++words;
      if (values() > 0) ++later_words;
      longest_word = std::max(longest_word, cell.text.size());
      break;
  }
  if (cell.is_period()) ++periods;
}

bool ColumnCounts::is_misfit(const CellProfile& cell) const {
  if (is_text || values() == 0 || later_words > 0 || words > values()) return false;
  return cell.kind == CellProfile::Kind::word || (cell.kind == CellProfile::Kind::date && dates == 0);
}

void RowProfile::read(const InputRecord& record, const std::vector<ColumnCounts>& columns, std::uint64_t rows_before) {
  *this = {.lines = record.place(),
           .follows_blank = record.follows_blank,
           .follows_gap = record.follows_blank || record.follows_skipped,
           .cells = std::move(cells)};
  cells.resize(columns.size());
  bool is_past_key = false;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const ColumnCounts& column = columns[i];
    const CellProfile& cell = cells[i] = CellProfile::of(record.cells[i]);
    const bool is_blank = cell.kind == CellProfile::Kind::blank;
    const bool is_first_blank = is_blank && column.blanks == 0 && rows_before > 0;
    const bool is_misfit = column.is_misfit(cell);
    if (!is_blank && filled++ == 0) first_text = cell.text;
    if (cell.kind == CellProfile::Kind::word) ++words;
    if (cell.kind == CellProfile::Kind::number) ++numbers;
    if (cell.is_value() && !is_misfit) ++values;
    if (cell.is_period()) ++periods;
    if (is_misfit) ++misfits;
    is_sparse |= is_first_blank;
    lacks_label |= is_first_blank && column.values() == 0;
    lacks_key |= !is_past_key && (is_first_blank || is_misfit);
    is_past_key |= column.blanks < rows_before;
  }
}

}  // namespace preci::transfer
