#pragma once

#include <vector>

#include "tools/transfer/values/cell_profile.h"

namespace preci::transfer {

/// What one column has had in the rows of data so far.
struct ColumnCounts {
  std::uint64_t numbers = 0;
  std::uint64_t dates = 0;
  std::uint64_t periods = 0;  ///< Among those.
  std::uint64_t words = 0;
  std::uint64_t later_words = 0;  ///< After its first value.
  std::uint64_t blanks = 0;
  std::size_t longest_word = 0;
  bool is_text = false;  ///< Whether its type is known to be, so that it may have anything.

  void add(const CellProfile& cell);
  std::uint64_t values() const { return numbers + dates; }
  /// As a word is below nothing but values, and a date below numbers.
  bool is_misfit(const CellProfile& cell) const;
};

/// A row at a glance, and how it differs from the rows of data before it. Its texts lie in the record.
struct RowProfile {
  LineRange lines;
  bool follows_blank = false;
  bool follows_gap = false;  ///< A blank or a skipped line.
  std::vector<CellProfile> cells;
  std::string_view first_text;
  std::size_t filled = 0;
  std::size_t words = 0;
  std::size_t numbers = 0;
  std::size_t values = 0;  ///< Numbers and dates, but for misfits.
  std::size_t periods = 0;
  std::size_t misfits = 0;
  bool is_sparse = false;    ///< Whether it is blank in a column that has never been.
  bool lacks_key = false;    ///< The same for the first column that is used, where a misfit counts too.
  bool lacks_label = false;  ///< The same for a column of words.

  /// The record has a cell for each column.
  void read(const InputRecord& record, const std::vector<ColumnCounts>& columns, std::uint64_t rows_before);
};

}  // namespace preci::transfer
