#pragma once

#include <span>

#include "tools/transfer/values/cell_profile.h"

namespace preci::transfer {

/// The sums of some rows' columns, for telling whether another row is their total. The decimal mark is not yet known,
/// so each column is summed for both.
class ColumnSums {
 public:
  explicit ColumnSums(std::size_t width) : columns_(width) {}

  /// Makes room for further columns.
  void widen(std::size_t width) { columns_.resize(width); }
  void add(std::span<const CellProfile> row);
  void clear();
  std::uint64_t rows() const { return rows_; }

  /// Whether the cell is the column's sum, or its mean, but for this share of it. Zero is nobody's total.
  bool is_sum(std::size_t column, const CellProfile& cell, double tolerance) const;
  bool is_mean(std::size_t column, const CellProfile& cell, double tolerance) const;
  /// Whether it is large enough to be the sum of these and perhaps other rows.
  bool may_be_sum(std::size_t column, const CellProfile& cell) const;
  /// Whether it is no less than the column's sum.
  bool covers_sum(std::size_t column, const CellProfile& cell) const;
  /// Whether it goes on counting, as 3 does after 1 and 2.
  bool is_next_in_series(std::size_t column, const CellProfile& cell) const;

 private:
  struct RunningSum {
    std::array<double, 2> sum{};
    std::array<double, 2> greatest{};
    double last = 0;
    double step = 0;
    std::uint64_t numbers = 0;
    bool has_negative = false;
  };

  bool is_near(std::size_t column, const CellProfile& cell, double divisor, double tolerance) const;

  std::vector<RunningSum> columns_;
  std::uint64_t rows_ = 0;
};

}  // namespace preci::transfer
