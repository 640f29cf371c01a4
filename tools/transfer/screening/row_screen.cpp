#include "tools/transfer/screening/row_screen.h"

#include <algorithm>

#include "base/support/text.h"
#include "tools/transfer/readers/csv_sample.h"
#include "tools/transfer/values/headings.h"

namespace preci::transfer {
namespace {

constexpr std::string_view byte_order_sign = "\uFEFF";

/// Files that are joined end to end keep their byte-order marks, and a quote after one opens no field.
std::string comparable_heading(std::string_view text) {
  if (text.starts_with(byte_order_sign)) text.remove_prefix(byte_order_sign.size());
  if (text.size() > 1 && text.front() == '"' && text.back() == '"') text = text.substr(1, text.size() - 2);
  return ascii_lower(without_comment_sign(trim(text)));
}

bool is_blank_or_rule(const CellProfile& cell) {
  return cell.text.empty() || (cell.text.size() >= 3 && cell.text.find_first_not_of("-=_:") == cell.text.npos);
}

}  // namespace

RowScreen::RowScreen(const TableOutline& table, const LineSet& kept)
    : kept_(kept), is_header_sure_(table.is_header_sure), openings_(table.headings), totals_(table.is_text.size()) {
  for (const bool is_text : table.is_text) columns_.push_back({.is_text = is_text});
  for (const std::string& heading : table.headings) {
    headings_.push_back(comparable_heading(heading));
    sorted_headings_.insert(headings_.back());
    heading_sizes_.insert(headings_.back().size());
    if (!heading.empty()) ++named_columns_;
    if (has_usual_heading_word(heading)) ++usual_headings_;
    is_header_like_title_ |=
        table.headings.size() == 1 ? heading.find(' ') != heading.npos : heading != headings_.back();
  }
}

void RowScreen::observe(const InputRecord& record) {
  const bool is_kept = kept_.contains(record.place().first);
  if (record.object > 0) {
    screen_object(record, is_kept);
    return;
  }
  if (record.is_blank) {
    if (!is_kept) suspects_.add_doubtful(record.place(), SuspectRows::Kind::blank);
    return;
  }
  if (first_line_ == 0) first_line_ = record.line;
  is_set_off_ |= record.follows_blank && data_rows_ > 0;
  if (record.fault) {
    if (!is_kept) screen_misshapen(record);
    return;
  }
  row_.read(record, columns_, data_rows_);
  if (!is_kept && (screen_repeated_header() || screen_other_header())) return;
  if (!is_kept && is_note()) {
    suspects_.add_doubtful(row_.lines,
                           label_of(row_) == TotalLabel::none ? SuspectRows::Kind::note : SuspectRows::Kind::total);
    is_set_off_ |= data_rows_ > 0 && row_.filled == 1;
    return;
  }
  const bool is_imprint = !has_imprints_ && has_imprint();
  const bool may_be_footer = data_rows_ > 0 && (is_imprint || is_count_of_rows());
  if (screen_total(is_kept, may_be_footer || is_note_if_last())) {
    is_imprint_pending_ |= is_imprint;
    return;
  }
  has_imprints_ |= is_imprint || is_imprint_pending_;
  openings_.add(row_, is_kept);
  count_as_data();
}

/// JSON has no notes and no headers, and a name that an object lacks says nothing against it.
void RowScreen::screen_object(const InputRecord& record, bool is_kept) {
  if (record.fault) return;
  columns_.resize(record.cells.size());
  totals_.widen(record.cells.size());
  row_.read(record, columns_, data_rows_);
  row_.is_sparse = false;
  row_.lacks_key = false;
  if (row_.filled > 0 && !screen_total(is_kept, false)) count_as_data();
}

bool RowScreen::screen_total(bool is_kept, bool may_be_footer) {
  const TotalFinder::Verdict verdict = totals_.judge(row_);
  if (is_kept) return false;
  if (verdict == TotalFinder::Verdict::total) {
    suspects_.add_doubtful(row_.lines, SuspectRows::Kind::total);
    return true;
  }
  if (verdict == TotalFinder::Verdict::data && !may_be_footer && !has_label_of_total()) return false;
  doubtful_if_last_.add(row_.lines);
  return true;
}

/// A row of another width is a bad row in any case. It is screened so that one hint can name it with the others.
void RowScreen::screen_misshapen(const InputRecord& record) {
  const std::size_t filled = std::ranges::count_if(record.cells, is_filled);
  const bool is_wider = record.cells.size() > columns_.size() && filled == record.cells.size();
  const bool is_sentence = std::ranges::any_of(record.cells, is_padded);
  if (record.follows_blank && is_wider && !is_sentence && !has_data_values(record)) {
    suspects_.add_second_table(record.place());
  } else if (is_set_off_ || (filled < columns_.size() && looks_like_note(record.cells.front().text))) {
    suspects_.add_doubtful(record.place(), SuspectRows::Kind::note);
    is_set_off_ = data_rows_ > 0;
  }
}

/// A quick test that few cells of data pass.
bool RowScreen::may_be_heading(std::string_view text) const {
  return text.empty() || text.starts_with(byte_order_sign) || text.front() == '#' ||
         heading_sizes_.contains(text.size());
}

bool RowScreen::screen_repeated_header() {
  if (row_.filled != named_columns_ || row_.filled == 0 || row_.values > row_.periods) return false;
  if (!std::ranges::all_of(row_.cells, [&](const CellProfile& cell) { return may_be_heading(cell.text); }))
    return false;
  if (!sorted_headings_.contains(comparable_heading(row_.first_text))) return false;
  std::vector<std::string> texts;
  for (const CellProfile& cell : row_.cells) texts.push_back(comparable_heading(cell.text));
  if (texts != headings_) {
    if (row_.first_text.size() == 1 || std::multiset(texts.begin(), texts.end()) != sorted_headings_) return false;
    suspects_.add_second_table(row_.lines);
  } else if (row_.misfits > 0 && row_.filled > 1) {
    suspects_.add_repeated_header(row_.lines);
  } else {
    suspects_.add_doubtful(row_.lines, SuspectRows::Kind::header);
  }
  return true;
}

bool RowScreen::screen_other_header() {
  if (row_.filled == 0 || row_.words < row_.filled || row_.is_sparse) return false;
  const bool breaks_columns = row_.filled > 1 && (is_set_off_ ? row_.misfits > 0 : row_.misfits > 1 && data_rows_ > 1);
  if (breaks_columns ? looks_like_note(row_.first_text) || label_of(row_) == TotalLabel::whole : !has_better_headings())
    return false;
  if (breaks_columns || is_header_sure_ || (row_.follows_blank && data_rows_ > 0)) {
    suspects_.add_second_table(row_.lines);
  } else {
    suspects_.add_rival_header(row_.lines, {first_line_, row_.lines.last});
  }
  return true;
}

/// For tables of nothing but words, where only the words themselves can tell.
bool RowScreen::has_better_headings() const {
  const bool is_near_top = !is_header_sure_ && data_rows_ < most_title_rows;
  if (!is_near_top && !row_.follows_blank) return false;
  const std::size_t usual =
      std::ranges::count_if(row_.cells, [](const CellProfile& cell) { return is_usual_heading(cell.text); });
  if (usual == row_.filled && usual > 1) return row_.follows_blank || usual > usual_headings_;
  const bool is_next_to_header = is_near_top && (data_rows_ == 0 || row_.follows_blank);
  if (!is_next_to_header || usual_headings_ > 0) return false;
  if (2 * usual > row_.filled && usual > 1) return true;
  const auto is_lower_case = [](const CellProfile& cell) { return cell.text == ascii_lower(cell.text); };
  const bool is_styled_apart = row_.filled == 1 || std::ranges::all_of(row_.cells, is_lower_case);
  return 2 * usual >= row_.filled && is_header_like_title_ && is_styled_apart;
}

bool RowScreen::is_note() const {
  if (row_.filled == 0) return false;
  if (row_.values == 0 && row_.filled > 1 && std::ranges::all_of(row_.cells, is_blank_or_rule)) return true;
  const bool is_lone = row_.filled == 1 && row_.is_sparse && row_.values == 0;
  const bool is_odd = is_set_off_ || row_.misfits > 0;
  if (!is_odd && !is_lone) return false;
  if (is_lone && (row_.misfits > 0 || (is_set_off_ && !has_lone_cells_))) return true;
  if (is_set_off_ && row_.misfits > 0 && row_.values == 0) return true;
  if (row_.words == 0 || row_.filled > 2) return false;
  if (is_odd && row_.numbers == 0 && label_of(row_) == TotalLabel::whole) return true;
  if (!looks_like_note(row_.first_text)) return false;
  const bool has_note_sign = !is_letter(row_.first_text.front()) || row_.first_text.find(':') != row_.first_text.npos;
  return is_odd || (has_note_sign && !has_lone_cells_);
}

/// Such as "Total,5 kg" or "Average,5.1", whatever the figure is.
bool RowScreen::has_label_of_total() const {
  const auto has_digit = [](const CellProfile& cell) { return std::ranges::any_of(cell.text, is_digit); };
  return data_rows_ > 0 && total_label(row_.first_text) >= TotalLabel::average &&
         std::ranges::any_of(row_.cells, has_digit);
}

bool RowScreen::has_imprint() const {
  if (row_.words == 0) return false;
  const auto has_page_number = [](const CellProfile& cell) { return is_page_number(cell.text); };
  return is_imprint(row_.first_text) || (row_.values == 0 && std::ranges::any_of(row_.cells, has_page_number));
}

/// Such as "Count,2" below two rows.
bool RowScreen::is_count_of_rows() const {
  if (row_.filled != 2 || row_.words != 1 || row_.numbers != 1) return false;
  const auto number = std::ranges::find(row_.cells, CellProfile::Kind::number, &CellProfile::kind);
  const bool is_first_number = columns_[number - row_.cells.begin()].numbers == 0;
  return is_first_number && number->amount[0] == static_cast<double>(data_rows_) && looks_like_note(row_.first_text);
}

/// A phrase alone in its row, where no row of data has been so.
bool RowScreen::is_note_if_last() const {
  constexpr std::ptrdiff_t least_blanks = 3;
  if (row_.filled != 1 || row_.words != 1 || has_lone_cells_ || (!row_.is_sparse && !is_set_off_)) return false;
  const std::string_view text = row_.first_text;
  const auto column = std::ranges::find(row_.cells, CellProfile::Kind::word, &CellProfile::kind) - row_.cells.begin();
  const bool is_long = text.size() > 2 * columns_[column].longest_word;
  if (is_long && (std::ranges::count(text, ' ') >= least_blanks || looks_like_note(text))) return true;
  return !doubtful_if_last_.empty() || label_of(row_) == TotalLabel::whole;
}

void RowScreen::count_as_data() {
  for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].add(row_.cells[i]);
  ++data_rows_;
  has_lone_cells_ |= row_.filled == 1 && row_.is_sparse;
  is_set_off_ = false;
  if (!doubtful_if_last_.empty()) doubtful_if_last_ = {};
}

SuspectRows RowScreen::finish() {
  for (const LineRange lines : totals_.finish()) {
    if (!kept_.contains(lines.first)) suspects_.add_doubtful(lines, SuspectRows::Kind::total);
  }
  for (const LineRange lines : doubtful_if_last_.ranges()) suspects_.add_doubtful(lines, SuspectRows::Kind::footer);
  if (const auto heading = openings_.last_heading(columns_, is_header_sure_)) {
    const LineRange opening{first_line_, heading->lines.last};
    if (is_header_sure_ || heading->has_blanks) {
      suspects_.add_doubtful(opening, SuspectRows::Kind::units);
    } else {
      suspects_.add_rival_header(heading->lines, opening);
    }
  }
  return std::move(suspects_);
}

}  // namespace preci::transfer
