#include "tools/transfer/screening/column_sums.h"

#include <algorithm>
#include <cmath>

namespace preci::transfer {

void ColumnSums::add(std::span<const CellProfile> row) {
  ++rows_;
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row[i].kind != CellProfile::Kind::number) continue;
    const std::array<double, 2>& amount = row[i].amount;
    RunningSum& column = columns_[i];
    for (std::size_t way = 0; way < amount.size(); ++way) {
      column.sum[way] += amount[way];
      column.greatest[way] = std::max(column.greatest[way], amount[way]);
    }
    column.step = amount[0] - column.last;
    column.last = amount[0];
    column.has_negative |= amount[0] < 0;
    ++column.numbers;
  }
}

void ColumnSums::clear() {
  std::ranges::fill(columns_, RunningSum());
  rows_ = 0;
}

bool ColumnSums::is_near(std::size_t column, const CellProfile& cell, double divisor, double tolerance) const {
  if (cell.kind != CellProfile::Kind::number || cell.amount[0] == 0 || columns_[column].numbers == 0) return false;
  const auto is_near_in = [&](std::size_t way) {
    return std::abs(columns_[column].sum[way] / divisor - cell.amount[way]) <= tolerance * std::abs(cell.amount[way]);
  };
  return is_near_in(0) || is_near_in(1);
}

bool ColumnSums::is_sum(std::size_t column, const CellProfile& cell, double tolerance) const {
  return is_near(column, cell, 1, tolerance);
}

bool ColumnSums::is_mean(std::size_t column, const CellProfile& cell, double tolerance) const {
  return is_near(column, cell, static_cast<double>(columns_[column].numbers), tolerance);
}

bool ColumnSums::may_be_sum(std::size_t column, const CellProfile& cell) const {
  const RunningSum& seen = columns_[column];
  if (cell.kind != CellProfile::Kind::number || seen.numbers == 0) return false;
  return seen.has_negative || cell.amount[0] >= seen.greatest[0] || cell.amount[1] >= seen.greatest[1];
}

bool ColumnSums::covers_sum(std::size_t column, const CellProfile& cell) const {
  const RunningSum& seen = columns_[column];
  return seen.numbers > 1 && !seen.has_negative && cell.amount[0] >= seen.sum[0] && cell.amount[1] >= seen.sum[1];
}

bool ColumnSums::is_next_in_series(std::size_t column, const CellProfile& cell) const {
  return cell.amount[0] == columns_[column].last + columns_[column].step;
}

}  // namespace preci::transfer
