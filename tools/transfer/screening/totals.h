#pragma once

#include <optional>

#include "tools/transfer/screening/column_sums.h"
#include "tools/transfer/screening/row_profile.h"
#include "tools/transfer/values/vocabulary.h"

namespace preci::transfer {

/// Tells rows of totals from rows of data, by their labels and by arithmetic. A total may stand below its parts, or
/// above them.
class TotalFinder {
 public:
  explicit TotalFinder(std::size_t width) : all_(width), group_(width) {}

  /// Makes room for further columns.
  void widen(std::size_t width);

  enum class Verdict : std::uint8_t { data, total_if_last, total };
  /// For each row in turn that is no note or header.
  Verdict judge(const RowProfile& row);
  /// Returns the totals that stood above their parts, and so had passed for data.
  std::vector<LineRange> finish();

 private:
  /// A row with a total's label, whose parts may be yet to come.
  struct LeadingTotal {
    LineRange lines;
    std::vector<CellProfile> cells;  ///< Without their texts.
    bool is_sure_if_large = false;
    bool may_be_key = false;  ///< As total_users is, if the rows below have keys of that form.
  };

  bool is_labelled_total(const RowProfile& row, TotalLabel label) const;
  bool is_labelled_total_if_last(const RowProfile& row, TotalLabel label) const;
  bool is_unlabelled_total(const RowProfile& row) const;
  bool has_sum(const RowProfile& row, std::uint64_t least_rows, double tolerance) const;
  void begin_led_group(const RowProfile& row, TotalLabel label);
  void end_group();

  ColumnSums all_;
  ColumnSums group_;  ///< Since the last total, label or gap.
  bool has_found_total_ = false;
  bool has_only_identifiers_ = true;  ///< Whether the first word of each row so far has been like active_users.
  std::optional<LeadingTotal> leader_;
  std::vector<LineRange> leading_totals_;
};

/// The strongest among the row's first words.
TotalLabel label_of(const RowProfile& row);

}  // namespace preci::transfer
