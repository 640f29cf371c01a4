#pragma once

#include <set>

#include "tools/transfer/screening/opening_rows.h"
#include "tools/transfer/screening/suspect_rows.h"
#include "tools/transfer/screening/totals.h"

namespace preci::transfer {

/// Is shown each row of a file that people may have laid out, and finds totals, notes, units and further headers. It
/// doubts a row for being unlike the rows around it, and only the last for its label alone.
class RowScreen {
 public:
  struct TableOutline {
    std::vector<std::string> headings;  ///< None if the file has no header.
    std::vector<bool> is_text;          ///< For each column, whether its type is known to be.
    bool is_header_sure = false;        ///< Whether the user or the relation's names vouch for it.
  };

  /// It doubts none of the `kept` lines, which must outlive it.
  RowScreen(const TableOutline& table, const LineSet& kept);

  void observe(const InputRecord& record);
  SuspectRows finish();

 private:
  void screen_object(const InputRecord& record, bool is_kept);
  void screen_misshapen(const InputRecord& record);
  bool may_be_heading(std::string_view text) const;
  // Each of these three returns whether it has found the row to be a stray, if only in case it is the last.
  bool screen_total(bool is_kept, bool may_be_footer);
  bool screen_repeated_header();
  bool screen_other_header();
  bool has_better_headings() const;
  bool is_note() const;
  bool has_label_of_total() const;
  bool has_imprint() const;
  bool is_count_of_rows() const;
  bool is_note_if_last() const;
  void count_as_data();

  const LineSet& kept_;
  bool is_header_sure_;
  std::vector<std::string> headings_;  ///< In lower case.
  std::multiset<std::string> sorted_headings_;
  std::set<std::size_t> heading_sizes_;
  std::size_t named_columns_ = 0;
  std::size_t usual_headings_ = 0;
  bool is_header_like_title_ = false;  ///< Whether it has capitals, or is one phrase.

  std::vector<ColumnCounts> columns_;
  OpeningRows openings_;
  TotalFinder totals_;
  RowProfile row_;
  std::uint64_t data_rows_ = 0;
  std::uint64_t first_line_ = 0;
  bool has_lone_cells_ = false;      ///< Whether a row of data has had just one.
  bool has_imprints_ = false;        ///< Whether a row of data has had one.
  bool is_imprint_pending_ = false;  ///< Whether a row that is doubtful if last has.
  bool is_set_off_ = false;          ///< Whether there has been a blank line or a note since the last row of data.
  LineSet doubtful_if_last_;
  SuspectRows suspects_;
};

}  // namespace preci::transfer
