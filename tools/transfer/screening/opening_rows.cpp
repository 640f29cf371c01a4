#include "tools/transfer/screening/opening_rows.h"

#include <algorithm>
#include <span>

#include "base/support/text.h"
#include "tools/transfer/readers/csv_sample.h"
#include "tools/transfer/values/vocabulary.h"

namespace preci::transfer {
namespace {

/// Such as 12A; but 100g and 1000t are units.
bool is_number_with_letter(std::string_view text) {
  if (text.size() < 2 || !is_letter(text.back())) return false;
  text.remove_suffix(1);
  return std::ranges::all_of(text, is_digit) && !text.ends_with("00");
}

/// Empty unless it is a word that ends in digits.
std::string letters_of_key(const CellProfile& cell) {
  if (cell.kind != CellProfile::Kind::word || !is_digit(cell.text.back())) return "";
  return std::string(cell.text.substr(0, cell.text.find_last_not_of("0123456789") + 1));
}

}  // namespace

OpeningRows::OpeningRows(const std::vector<std::string>& headings) {
  for (const std::string& heading : headings) may_be_mixed_.push_back(heads_mixed_values(heading));
}

void OpeningRows::add(const RowProfile& row, bool is_kept) {
  if (rows_.size() == most_title_rows) return;
  const auto is_blank_or_bracketed = [](const CellProfile& cell) {
    const std::string_view text = cell.text;
    return text.empty() || (text.front() == '(' && text.back() == ')') || (text.front() == '[' && text.back() == ']');
  };
  OpeningRow opening{.lines = row.lines, .values = row.values, .periods = row.periods, .is_kept = is_kept};
  for (const CellProfile& cell : row.cells) opening.kinds.push_back(cell.kind);
  const bool is_full = row.filled == row.cells.size() && !row.follows_blank;
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    const std::string_view text = row.cells[column].text;
    const bool suits_heading = column < may_be_mixed_.size() && may_be_mixed_[column] && !looks_like_unit(text) &&
                               !has_usual_heading_word(text);
    opening.is_plainly_data.push_back(is_full && (suits_heading || is_number_with_letter(text)));
  }
  opening.key_letters = letters_of_key(row.cells.front());
  opening.is_bracketed = row.filled > 1 && std::ranges::all_of(row.cells, is_blank_or_bracketed);
  opening.is_preamble = row.filled == 2 && (looks_like_note(row.first_text) || is_usual_heading(row.first_text));
  rows_.push_back(std::move(opening));
}

/// With hardly anything but values of one kind below it, and none of those in a row of data above.
bool OpeningRows::has_word_above_values(std::size_t row, std::size_t column, const ColumnCounts& census) const {
  constexpr std::uint64_t values_for_each_word = 4;
  if (rows_[row].kinds[column] != CellProfile::Kind::word || rows_[row].is_plainly_data[column]) return false;
  const CellProfile::Kind kind = census.numbers >= census.dates ? CellProfile::Kind::number : CellProfile::Kind::date;
  std::uint64_t values = std::max(census.numbers, census.dates);
  std::uint64_t words_below = census.words;
  for (const OpeningRow& above : std::span(rows_).first(row + 1)) {
    if (above.kinds[column] == kind && !above.is_preamble) return false;
    if (above.kinds[column] == kind) --values;
    if (above.kinds[column] == CellProfile::Kind::word) --words_below;
  }
  return values >= (row == 0 ? 1U : 2U) && values >= values_for_each_word * words_below;
}

bool OpeningRows::is_heading(std::size_t row, const std::vector<ColumnCounts>& columns) const {
  const OpeningRow& opening = rows_[row];
  if (opening.is_kept || rows_.size() == 1) return false;
  const bool has_key_like_next =
      row + 1 < rows_.size() && !opening.key_letters.empty() && opening.key_letters == rows_[row + 1].key_letters;
  if (has_key_like_next) return false;
  if (row == 0 && opening.is_bracketed && !rows_[1].is_bracketed) return true;
  const bool lacks_key = row == 0 && opening.kinds.front() == CellProfile::Kind::blank && columns.front().blanks == 1;
  if (opening.values > 0 && !lacks_key) return false;
  const auto has = [&](CellProfile::Kind kind) { return std::ranges::count(opening.kinds, kind) > 0; };
  const bool has_only_dashes = opening.values == 0 && has(CellProfile::Kind::missing) && !has(CellProfile::Kind::word);
  if (lacks_key && has_only_dashes) return true;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const ColumnCounts& census = columns[column];
    if ((lacks_key || !census.is_text) && has_word_above_values(row, column, census)) return true;
    const bool is_value =
        opening.kinds[column] == CellProfile::Kind::number || opening.kinds[column] == CellProfile::Kind::date;
    if (lacks_key && is_value && opening.periods == opening.values && census.periods == 1 && census.values() > 1)
      return true;
  }
  return false;
}

std::optional<OpeningRows::HeadingRow> OpeningRows::last_heading(const std::vector<ColumnCounts>& columns,
                                                                 bool is_header_sure) const {
  std::optional<HeadingRow> last;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    if (is_heading(row, columns)) {
      last = HeadingRow{rows_[row].lines, std::ranges::count(rows_[row].kinds, CellProfile::Kind::blank) > 0};
    } else if (is_header_sure && (row > 0 || rows_[row].values > 0)) {
      break;
    }
  }
  return last;
}

}  // namespace preci::transfer
