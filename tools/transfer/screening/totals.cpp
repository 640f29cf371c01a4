#include "tools/transfer/screening/totals.h"

#include <algorithm>

namespace preci::transfer {
namespace {

constexpr double exact_share = 1e-9;
/// Published parts are rounded, and so do not quite add up.
constexpr double rounded_share = 0.002;
constexpr double rounded_mean_share = 0.02;

bool any_column(std::size_t width, auto holds) {
  for (std::size_t column = 0; column < width; ++column) {
    if (holds(column)) return true;
  }
  return false;
}

/// Such as * or a dash, where a key would be.
bool is_sign(const CellProfile& cell) {
  return !cell.text.empty() && cell.text.find_first_not_of("*-=") == cell.text.npos;
}

/// Whether its first word is a name from a program, such as active_users.
bool has_identifier(const RowProfile& row) {
  const auto word = std::ranges::find(row.cells, CellProfile::Kind::word, &CellProfile::kind);
  return word != row.cells.end() && word->text.find_first_of("_.") < word->text.size() - 1 &&
         word->text.find(' ') == word->text.npos;
}

}  // namespace

TotalLabel label_of(const RowProfile& row) {
  constexpr std::size_t most_words = 3;
  TotalLabel label = TotalLabel::none;
  std::size_t words = 0;
  for (const CellProfile& cell : row.cells) {
    if (cell.kind != CellProfile::Kind::word) continue;
    label = std::max(label, total_label(cell.text));
    if (++words == most_words) break;
  }
  return label;
}

void TotalFinder::widen(std::size_t width) {
  all_.widen(width);
  group_.widen(width);
}

TotalFinder::Verdict TotalFinder::judge(const RowProfile& row) {
  TotalLabel label = row.numbers > 0 ? label_of(row) : TotalLabel::none;
  has_only_identifiers_ = has_only_identifiers_ && has_identifier(row);
  if (label == TotalLabel::partial && has_only_identifiers_ && all_.rows() > 0) label = TotalLabel::none;
  const bool is_labelled = label != TotalLabel::none;
  if (is_labelled ? is_labelled_total(row, label) : is_unlabelled_total(row)) {
    has_found_total_ = true;
    end_group();
    return Verdict::total;
  }
  const bool is_keyless = row.cells.front().kind == CellProfile::Kind::blank;
  const bool may_end_table = is_labelled ? is_labelled_total_if_last(row, label)
                                         : is_keyless && row.words == 0 && has_sum(row, 2, rounded_share);
  if (row.follows_gap && group_.rows() > 0) end_group();
  if (label == TotalLabel::whole || (label == TotalLabel::partial && group_.rows() == 0) ||
      (is_keyless && all_.rows() == 0)) {
    begin_led_group(row, label);
  } else {
    group_.add(row.cells);
  }
  all_.add(row.cells);
  return may_end_table ? Verdict::total_if_last : Verdict::data;
}

void TotalFinder::begin_led_group(const RowProfile& row, TotalLabel label) {
  end_group();
  leader_ = LeadingTotal{.lines = row.lines,
                         .is_sure_if_large = label == TotalLabel::whole && all_.rows() == 0,
                         .may_be_key = label == TotalLabel::partial};
  for (const CellProfile& cell : row.cells) leader_->cells.push_back({.kind = cell.kind, .amount = cell.amount});
  if (row.cells.front().is_value()) leader_->cells.front() = {};  // A key, such as a year.
}

bool TotalFinder::has_sum(const RowProfile& row, std::uint64_t least_rows, double tolerance) const {
  return any_column(row.cells.size(), [&](std::size_t column) {
    const auto is_sum_of = [&](const ColumnSums& sums) {
      const bool is_serial = column == 0 && sums.is_next_in_series(column, row.cells[column]);
      return sums.rows() >= least_rows && sums.is_sum(column, row.cells[column], tolerance) && !is_serial;
    };
    return is_sum_of(group_) || is_sum_of(all_);
  });
}

// A firm may be called Total, and a film Total Recall. Their rows have keys and texts like the others', and their
// numbers are no sums.
bool TotalFinder::is_labelled_total(const RowProfile& row, TotalLabel label) const {
  const std::size_t width = row.cells.size();
  const bool is_keyless = row.cells.front().kind == CellProfile::Kind::blank;
  if (all_.rows() == 0 && is_keyless) return true;
  if (row.lacks_key && (is_keyless || label != TotalLabel::partial || all_.rows() > 1)) return true;
  if (label == TotalLabel::average) {
    return row.words == 1 && all_.rows() > 1 && any_column(width, [&](std::size_t column) {
             return all_.is_mean(column, row.cells[column], rounded_mean_share) ||
                    group_.is_mean(column, row.cells[column], rounded_mean_share);
           });
  }
  if (label == TotalLabel::partial) return has_sum(row, 2, rounded_share);
  if (row.is_sparse || has_found_total_ || has_sum(row, 1, rounded_share)) return true;
  const ColumnSums& parts = group_.rows() > 0 ? group_ : all_;
  const bool has_key = row.cells.front().is_value();
  return row.words == 1 && !has_key &&
         any_column(width, [&](std::size_t column) { return parts.may_be_sum(column, row.cells[column]); });
}

// The total of "Total sales" may have parts that the file does not list.
bool TotalFinder::is_labelled_total_if_last(const RowProfile& row, TotalLabel label) const {
  if (row.words != 1) return false;
  if (row.is_sparse) return true;
  const auto is_below_sum = [&](std::size_t column) {
    return row.cells[column].is_value() && !all_.covers_sum(column, row.cells[column]);
  };
  return label == TotalLabel::partial && !any_column(row.cells.size(), is_below_sum);
}

bool TotalFinder::is_unlabelled_total(const RowProfile& row) const {
  if (row.lacks_key) return has_sum(row, row.words == 0 ? 1 : 2, exact_share);
  if (is_sign(row.cells.front()) && row.words <= 1) return has_sum(row, 2, exact_share);
  if (!row.lacks_label || row.words > 0 || row.values > row.numbers) return false;
  const bool has_other_number = any_column(row.cells.size(), [&](std::size_t column) {
    const CellProfile& cell = row.cells[column];
    return cell.kind == CellProfile::Kind::number && !all_.is_sum(column, cell, exact_share) &&
           !group_.is_sum(column, cell, exact_share);
  });
  return !has_other_number && has_sum(row, 2, exact_share);
}

void TotalFinder::end_group() {
  const auto leads_column = [&](std::size_t column) {
    const CellProfile& cell = leader_->cells[column];
    return (group_.rows() > 1 && group_.is_sum(column, cell, rounded_share)) ||
           (leader_->is_sure_if_large && group_.may_be_sum(column, cell));
  };
  if (leader_ && leader_->may_be_key && has_only_identifiers_) leader_.reset();
  if (leader_ && any_column(leader_->cells.size(), leads_column)) leading_totals_.push_back(leader_->lines);
  leader_.reset();
  group_.clear();
}

std::vector<LineRange> TotalFinder::finish() {
  end_group();
  return std::move(leading_totals_);
}

}  // namespace preci::transfer
