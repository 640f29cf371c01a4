#include "tools/transfer/readers/header_checker.h"

#include <algorithm>
#include <set>

#include "base/support/text.h"
#include "tools/transfer/values/vocabulary.h"

namespace preci::transfer {
namespace {

bool is_plain_value(const InputCell& cell) {
  return std::ranges::any_of(cell.text, is_digit) && cell.text.find_first_not_of("0123456789+-.,/: ") == cell.text.npos;
}

/// A text with each run of digits as 9, and of letters as a.
std::string pattern_of(std::string_view text) {
  std::string pattern;
  for (const char c : trim(text)) {
    char sign = c;
    if (is_digit(c)) sign = '9';
    if (is_letter(c)) sign = 'a';
    if (!pattern.ends_with(sign)) pattern += sign;
  }
  return pattern;
}

/// Such as A17, $5, true or an address for mail, above others of its kind.
bool is_like_its_column(const CsvSample& sample, std::size_t column) {
  const std::string& heading = sample.rows[sample.header].cells[column].text;
  const auto all_below = [&](auto is_alike) {
    return !sample.body().empty() && std::ranges::all_of(sample.body(), [&](const InputRecord& row) {
      return column < row.cells.size() && is_alike(row.cells[column]);
    });
  };
  const auto is_truth = [](const InputCell& cell) {
    return ascii_lower(cell.text) == "true" || ascii_lower(cell.text) == "false";
  };
  const auto is_address = [](const InputCell& cell) {
    return cell.text.find('@') != cell.text.npos || cell.text.find("://") != cell.text.npos;
  };
  const InputCell& cell = sample.rows[sample.header].cells[column];
  if (is_truth(cell)) return all_below(is_truth);
  if (is_address(cell)) return all_below(is_address);
  const CellProfile look = CellProfile::of(cell);
  const bool is_code = std::ranges::any_of(heading, is_digit) && heading == ascii_upper(heading);
  if (look.is_period()) return all_below([](const InputCell& below) { return CellProfile::of(below).is_period(); });
  if (!is_code && !look.is_value()) return false;
  const std::string pattern = pattern_of(heading);
  return all_below([&](const InputCell& below) { return pattern_of(below.text) == pattern; });
}

bool recurs_in_its_column(const CsvSample& sample, std::size_t column) {
  const InputRecord& header = sample.rows[sample.header];
  const std::string& heading = header.cells[column].text;
  return heading.size() > 1 && std::ranges::any_of(sample.body(), [&](const InputRecord& row) {
           return column < row.cells.size() && row.cells[column].text == heading &&
                  trim(row.written) != trim(header.written);
         });
}

bool has_open_bracket(const InputCell& cell) {
  const auto count = [&](char sign) { return std::ranges::count(cell.text, sign); };
  return cell.kind == InputCell::Kind::bare &&
         count('(') + count('[') + count('{') > count(')') + count(']') + count('}');
}

class HeaderChecker {
 public:
  HeaderChecker(const CsvSample& sample, const std::string& file)
      : sample_(sample),
        file_(file),
        header_(sample.rows[sample.header]),
        next_(sample.body().empty() ? nullptr : &sample.body().front()),
        has_contrast_(sample.has_contrast()),
        has_usual_word_(std::ranges::any_of(header_.cells,
                                            [](const InputCell& cell) { return has_usual_heading_word(cell.text); })) {}

  void run() const {
    if (is_data()) {
      throw Error(sqlstate::bad_copy_format, "line {} of {} is no header, since it has values in it", header_.line,
                  file_)
          .hint(data_advice());
    }
    if (is_split_text()) {
      fail(fmt::format("{} could part two columns, or be in the text of one", describe_separator(sample_.separator)),
           fmt::format("Give --separator none for one column, or --header {} for several; and --header 0 with "
                       "--separator if the file has no header.",
                       header_.line));
    }
    if (sample_.header > 0 && !is_set_off()) {
      fail(fmt::format("this could be the header below a title, or a row below line {}", sample_.rows.front().line),
           fmt::format("Give --header {} or --header {}.", header_.line, sample_.rows.front().line));
    }
    if (continues_row_above()) fail_two_lines(sample_.rows[sample_.header - 1], header_);
    if (next_ != nullptr && !has_data_values(*next_) && (has_gaps() || is_like_title()))
      fail_two_lines(header_, *next_);
  }

 private:
  [[noreturn]] void fail(const std::string& reason, std::string advice) const {
    throw Error(sqlstate::bad_copy_format, "{}, line {}: {}", file_, header_.line, reason).hint(std::move(advice));
  }

  [[noreturn]] void fail_two_lines(const InputRecord& upper, const InputRecord& lower) const {
    throw Error(sqlstate::bad_copy_format, "{}, line {}: the header could be this line, or line {}, or both", file_,
                upper.line, lower.line)
        .hint(
            fmt::format("Give --header {1} for the lower line. For the upper, give --header {0} and either --keep {1} "
                        "if the lower is a row, or --skip {2}.",
                        upper.line, lower.line, lower.place().text()));
  }

  std::string data_advice() const {
    const std::uint64_t first_line = sample_.rows.front().line;
    if (sample_.header == 0)
      return fmt::format(
          "Give --header 0 if the file has none, --header {} if this is it after all, or else the header's line.",
          first_line);
    return fmt::format("Give the header's line, such as --header {}; or --header 0 --skip {} if the file has none.",
                       sample_.rows[sample_.header - 1].line, LineRange{first_line, header_.line - 1}.text());
  }

  bool is_data() const {
    const std::vector<InputCell>& cells = header_.cells;
    const auto is_value_or_blank = [](const InputCell& cell) { return !is_filled(cell) || is_plain_value(cell); };
    if (is_plain_value(cells.front())) return true;
    if (is_filled(cells.front()) && std::ranges::all_of(cells, is_value_or_blank)) return true;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (is_plain_value(cells[i]) && !CellProfile::of(cells[i]).is_period()) return true;
      const bool is_named_year =
          has_usual_word_ && CellProfile::of(cells[i]).is_period() && trim(cells[i].text).size() == 4;
      if (!has_contrast_ && !is_named_year && is_like_its_column(sample_, i)) return true;
      if (!has_contrast_ && !has_usual_word_ && recurs_in_its_column(sample_, i)) return true;
    }
    return false;
  }

  /// As "Smith, John" is, and "Name (last, first)".
  bool is_split_text() const {
    if (header_.cells.size() < 2) return false;
    if (has_open_bracket(header_.cells.front()) && !has_contrast_) return true;
    if (!sample_.reads_as_prose()) return false;
    if (sample_.header > 0) return !header_.follows_blank || !has_contrast_;
    const std::string& first = header_.cells.front().text;
    const bool is_lower_case = header_.written == ascii_lower(header_.written);
    return sample_.width == 2 && !has_contrast_ && !has_usual_word_ && !is_lower_case && first.size() > 1;
  }

  /// Whether the lines above it are surely no part of the table.
  bool is_set_off() const {
    const auto is_comment = [](const InputRecord& row) { return row.cells.front().text.starts_with('#'); };
    const auto is_heading = [](const InputCell& cell) { return is_usual_heading(cell.text); };
    return has_contrast_ || header_.follows_blank || std::ranges::all_of(header_.cells, is_heading) ||
           std::ranges::all_of(std::span(sample_.rows).first(sample_.header), is_comment);
  }

  /// Whether the line above has a name that it lacks, as where cells were merged across two lines.
  bool continues_row_above() const {
    if (sample_.header == 0 || header_.follows_blank) return false;
    const std::vector<InputCell>& above = sample_.rows[sample_.header - 1].cells;
    if (std::ranges::count_if(above, is_filled) < 2) return false;
    for (std::size_t i = 0; i < std::min({above.size(), header_.cells.size(), sample_.width}); ++i) {
      if (is_filled(above[i]) && !is_filled(header_.cells[i])) return true;
    }
    return false;
  }

  /// Names that span several columns are written once and followed by blanks, or else repeated.
  bool has_gaps() const {
    const std::vector<InputCell>& cells = header_.cells;
    const bool is_above_periods =
        std::ranges::any_of(next_->cells, [](const InputCell& cell) { return CellProfile::of(cell).is_period(); });
    for (std::size_t i = 1; i < std::min(cells.size(), sample_.width); ++i) {
      if (!sample_.is_used[i]) continue;
      if (!is_filled(cells[i])) return true;
      if (cells[i].text == cells[i - 1].text && (is_above_periods || !is_filled(next_->cells.front()))) return true;
    }
    return false;
  }

  bool is_like_title() const {
    const std::string_view first = header_.cells.front().text;
    const bool is_comment = first.starts_with("# ") || first.starts_with("##") || first.starts_with("```");
    if (is_comment && first.size() > 2) return true;
    const auto is_unknown = [](const InputCell& cell) { return !has_usual_heading_word(cell.text); };
    const bool is_sentence = std::any_of(header_.cells.begin() + 1, header_.cells.end(), is_padded) &&
                             std::ranges::none_of(next_->cells, is_padded) &&
                             std::ranges::any_of(header_.cells, is_unknown);
    const bool stands_apart = next_->follows_blank && sample_.body().size() > 1 && !sample_.body()[1].follows_blank;
    return is_sentence || (stands_apart && std::ranges::any_of(header_.cells, is_unknown));
  }

  const CsvSample& sample_;
  const std::string& file_;
  const InputRecord& header_;
  const InputRecord* next_;  ///< Null if there is no row below the header.
  bool has_contrast_;
  bool has_usual_word_;
};

}  // namespace

void require_sure_header(const CsvSample& sample, const std::string& file) {
  HeaderChecker(sample, file).run();
}

void require_known_header(const CsvSample& sample, const std::string& file, const std::vector<std::string>& columns) {
  const InputRecord& header = sample.rows[sample.header];
  if (sample.known_columns == 0) {
    throw Error(sqlstate::bad_copy_format, "line {} of {} is no header, since it names none of {} (it has \"{}\")",
                header.line, file, abbreviate(join(columns, ", ")), visible(abbreviate(trim(header.written))))
        .hint(
            "Give --header 0 if the file has none; or else the header's line, with --column HEADING=NAME for each "
            "name that differs.");
  }
  // One line above it may be a title. More that are as full, or that have values, may be rows.
  if (sample.header == 0 || header.follows_blank) return;
  const auto is_full = [&](const InputRecord& row) {
    return row.cells.size() == header.cells.size() && std::ranges::all_of(row.cells, is_filled) &&
           !looks_like_note(row.cells.front().text);
  };
  const InputRecord& above = sample.rows[sample.header - 1];
  if (!is_full(above)) return;
  if (!has_data_values(above) &&
      (sample.header == 1 || above.follows_blank || !is_full(sample.rows[sample.header - 2])))
    return;
  throw Error(sqlstate::bad_copy_format, "{}, line {}: this looks like the header, but line {} looks like a row", file,
              header.line, above.line)
      .hint(fmt::format("Give --header {0} to pass over what is above it, or --header 0 --skip {0} to load that too.",
                        header.line));
}

}  // namespace preci::transfer
