#include "tools/transfer/row_screen.h"

#include <algorithm>

#include "base/text.h"
#include "tools/transfer/csv_sample.h"

namespace preci::transfer {
namespace {

constexpr std::string_view byte_order_sign = "\uFEFF";

/// Files that are joined end to end keep their byte-order marks, and a quote after one opens no field.
std::string comparable_heading(std::string_view text) {
  if (text.starts_with(byte_order_sign)) text.remove_prefix(byte_order_sign.size());
  if (text.size() > 1 && text.front() == '"' && text.back() == '"') text = text.substr(1, text.size() - 2);
  return ascii_lower(trim(text));
}

bool is_blank_or_rule(const Look& cell) {
  return cell.text.empty() || (cell.text.size() >= 3 && cell.text.find_first_not_of("-=_:") == cell.text.npos);
}

}  // namespace

RowScreen::RowScreen(const Table& table, const LineSet& kept)
    : kept_(kept), is_header_sure_(table.is_header_sure), totals_(table.is_text.size()) {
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

void RowScreen::observe(const Record& record) {
  if (first_line_ == 0) first_line_ = record.line;
  is_set_off_ |= record.follows_blank && data_rows_ > 0;
  const bool is_kept = kept_.contains(record.line);
  if (record.fault) {
    if (!is_kept) screen_misshapen(record);
    return;
  }
  row_.read(record, columns_, data_rows_);
  if (!is_kept && (screen_repeated_header() || screen_other_header())) return;
  if (!is_kept && is_note()) {
    strays_.add_doubtful(row_.lines, label_of(row_) == TotalLabel::none ? Strays::Kind::note : Strays::Kind::total);
    is_set_off_ |= data_rows_ > 0 && row_.filled == 1;
    return;
  }
  const TotalFinder::Verdict verdict = totals_.judge(row_);
  if (!is_kept && verdict == TotalFinder::Verdict::total) {
    strays_.add_doubtful(row_.lines, Strays::Kind::total);
  } else if (!is_kept && (verdict == TotalFinder::Verdict::total_if_last || is_total_in_words() || is_note_if_last())) {
    doubtful_if_last_.add(row_.lines);
  } else {
    count_as_data(is_kept);
  }
}

/// A row of another width is a bad row in any case. It is screened so that one hint can name it with the others.
void RowScreen::screen_misshapen(const Record& record) {
  const std::size_t filled = std::ranges::count_if(record.cells, is_filled);
  const bool is_wider = record.cells.size() > columns_.size() && filled == record.cells.size();
  const bool is_sentence = std::ranges::any_of(record.cells, is_padded);
  if (record.follows_blank && is_wider && !is_sentence && !has_data_values(record)) {
    strays_.add_second_table(record.lines());
  } else if (is_set_off_ || (filled < columns_.size() && looks_like_note(record.cells.front().text))) {
    strays_.add_doubtful(record.lines(), Strays::Kind::note);
    is_set_off_ = data_rows_ > 0;
  }
}

/// A quick test that few cells of data pass.
bool RowScreen::may_be_heading(std::string_view text) const {
  return text.empty() || text.starts_with(byte_order_sign) || heading_sizes_.contains(text.size());
}

bool RowScreen::screen_repeated_header() {
  if (row_.filled != named_columns_ || row_.filled == 0 || row_.values > row_.periods) return false;
  if (!std::ranges::all_of(row_.cells, [&](const Look& cell) { return may_be_heading(cell.text); })) return false;
  if (!sorted_headings_.contains(comparable_heading(row_.first_text))) return false;
  std::vector<std::string> texts;
  for (const Look& cell : row_.cells) texts.push_back(comparable_heading(cell.text));
  if (texts != headings_) {
    if (row_.first_text.size() == 1 || std::multiset(texts.begin(), texts.end()) != sorted_headings_) return false;
    strays_.add_second_table(row_.lines);
  } else if (row_.misfits > 0 && row_.filled > 1) {
    strays_.add_repeated_header(row_.lines);
  } else {
    strays_.add_doubtful(row_.lines, Strays::Kind::header);
  }
  return true;
}

bool RowScreen::screen_other_header() {
  if (row_.filled == 0 || row_.words < row_.filled || row_.is_sparse) return false;
  const bool breaks_columns = row_.filled > 1 && (is_set_off_ ? row_.misfits > 0 : row_.misfits > 1 && data_rows_ > 1);
  if (breaks_columns ? looks_like_note(row_.first_text) || label_of(row_) == TotalLabel::whole : !has_better_headings())
    return false;
  if (breaks_columns || is_header_sure_ || (row_.follows_blank && data_rows_ > 0)) {
    strays_.add_second_table(row_.lines);
  } else {
    strays_.add_rival_header(row_.lines, {first_line_, row_.lines.last});
  }
  return true;
}

/// For tables of nothing but words, where only the words themselves can tell.
bool RowScreen::has_better_headings() const {
  const bool is_near_top = !is_header_sure_ && data_rows_ < most_title_rows;
  if (!is_near_top && !row_.follows_blank) return false;
  const std::size_t usual =
      std::ranges::count_if(row_.cells, [](const Look& cell) { return is_usual_heading(cell.text); });
  if (usual == row_.filled && usual > 1) return row_.follows_blank || usual > usual_headings_;
  const bool is_next_to_header = is_near_top && (data_rows_ == 0 || row_.follows_blank);
  if (!is_next_to_header || usual_headings_ > 0) return false;
  if (2 * usual > row_.filled && usual > 1) return true;
  const auto is_lower_case = [](const Look& cell) { return cell.text == ascii_lower(cell.text); };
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

/// Such as "Total,5 kg", where there is no number to check.
bool RowScreen::is_total_in_words() const {
  const auto has_digit = [](const Look& cell) { return std::ranges::any_of(cell.text, is_digit); };
  return row_.numbers == 0 && data_rows_ > 0 && total_label(row_.first_text) == TotalLabel::whole &&
         std::ranges::any_of(row_.cells, has_digit);
}

/// A phrase alone in its row, where no row of data has been so.
bool RowScreen::is_note_if_last() const {
  constexpr std::ptrdiff_t least_blanks = 3;
  if (row_.filled != 1 || row_.words != 1 || has_lone_cells_ || (!row_.is_sparse && !is_set_off_)) return false;
  const std::string_view text = row_.first_text;
  const auto column = std::ranges::find(row_.cells, Look::Kind::word, &Look::kind) - row_.cells.begin();
  const bool is_long = text.size() > 2 * columns_[column].longest_word;
  if (is_long && (std::ranges::count(text, ' ') >= least_blanks || looks_like_note(text))) return true;
  return !doubtful_if_last_.empty() || label_of(row_) == TotalLabel::whole;
}

void RowScreen::count_as_data(bool is_kept) {
  for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].add(row_.cells[i]);
  openings_.add(row_, is_kept);
  ++data_rows_;
  has_lone_cells_ |= row_.filled == 1 && row_.is_sparse;
  is_set_off_ = false;
  if (!doubtful_if_last_.empty()) doubtful_if_last_ = {};
}

Strays RowScreen::finish() {
  for (const LineRange lines : totals_.finish()) {
    if (!kept_.contains(lines.first)) strays_.add_doubtful(lines, Strays::Kind::total);
  }
  for (const LineRange lines : doubtful_if_last_.ranges()) strays_.add_doubtful(lines, Strays::Kind::footer);
  if (const auto heading = openings_.last_heading(columns_, is_header_sure_)) {
    const LineRange opening{first_line_, heading->lines.last};
    if (is_header_sure_ || heading->has_blanks) {
      strays_.add_doubtful(opening, Strays::Kind::units);
    } else {
      strays_.add_rival_header(heading->lines, opening);
    }
  }
  return std::move(strays_);
}

}  // namespace preci::transfer
