#pragma once

#include "tools/transfer/values/cell_profile.h"
#include "tools/transfer/values/csv_cells.h"

namespace preci::transfer {

/// The first rows of a file under one separator, and the table that they seem to hold.
struct CsvSample {
  /// From where the file stands.
  CsvSample(TextFile& file, const ImportDialect& dialect, const LineSet& skipped);

  char separator = ',';
  std::vector<InputRecord> rows;
  std::size_t width = 1;          ///< The commonest among the rows that the separator splits.
  std::size_t regular_rows = 0;   ///< Of that width.
  std::size_t longest_run = 0;    ///< Of such rows, one after another.
  std::vector<bool> is_used;      ///< For each column, whether such a row has anything in it.
  std::size_t header = 0;         ///< Among the rows. The caller finds it.
  std::size_t known_columns = 0;  ///< How many of the relation's it names.

  std::span<const InputRecord> body() const { return std::span(rows).subspan(header + 1); }
  /// The first row that is more than a title, a comment or a line like "Account:,123"; or else the very first.
  std::size_t first_full_row() const;
  /// Whether some column has a word in the header and values below it, as no row of data would.
  bool has_contrast() const;
  /// Whether a blank follows each separator, as in a sentence.
  bool reads_as_prose() const;

 private:
  bool is_title(std::size_t row) const;
};

/// The most rows that may stand above a header which is to be found.
inline constexpr std::size_t most_title_rows = 30;

/// Whether any cell is a number or a date that could be no heading.
bool has_data_values(const InputRecord& row);

}  // namespace preci::transfer
