#pragma once

#include <optional>

#include "tools/transfer/screening/row_profile.h"

namespace preci::transfer {

/// The first rows below a header. Only the rest of the file can show that some of them are no data, but units, a second
/// line of the header, or the true header below a preamble.
class OpeningRows {
 public:
  /// `headings` is empty if the file has no header.
  explicit OpeningRows(const std::vector<std::string>& headings);

  /// For each row of data in turn.
  void add(const RowProfile& row, bool is_kept);

  struct HeadingRow {
    LineRange lines;
    bool has_blanks = false;  ///< As a row of units has, and a header seldom.
  };
  /// The last row that heads the columns below it. With `is_header_sure`, none below a row of data counts.
  std::optional<HeadingRow> last_heading(const std::vector<ColumnCounts>& columns, bool is_header_sure) const;

 private:
  struct OpeningRow {
    LineRange lines;
    std::vector<CellProfile::Kind> kinds;
    std::vector<bool> is_plainly_data;  ///< For each cell, whether it is though it may be a word above numbers.
    std::string key_letters;            ///< Of a first cell such as T1, without its digits.
    std::size_t values = 0;
    std::size_t periods = 0;
    bool is_bracketed = false;  ///< Whether all that it has is, as in (m),(kg) or (1),(2).
    bool is_preamble = false;   ///< Whether it is like "Rows,2" or "Year,2026".
    bool is_kept = false;
  };

  bool is_heading(std::size_t row, const std::vector<ColumnCounts>& columns) const;
  bool has_word_above_values(std::size_t row, std::size_t column, const ColumnCounts& census) const;

  std::vector<bool> may_be_mixed_;  ///< For each column, whether its heading allows both words and numbers.
  std::vector<OpeningRow> rows_;
};

}  // namespace preci::transfer
