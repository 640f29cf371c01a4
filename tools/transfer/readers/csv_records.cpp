// The rows of a file of separated values, each fitted to the header.

#include <algorithm>

#include "base/support/text.h"
#include "tools/transfer/readers/csv_layout.h"
#include "tools/transfer/readers/quote_checker.h"
#include "tools/transfer/readers/readers.h"
#include "tools/transfer/values/headings.h"

namespace preci::transfer {
namespace {

class CsvRecordReader final : public RecordReader {
 public:
  CsvRecordReader(TextFile& file, const TransferOptions& options, const std::vector<std::string>& columns,
                  interfaces::Output& output)
      : file_(file), options_(options), layout_(find_layout(file, options, columns)) {
    can_skip = true;
    if (layout_.dialect.separator == ',') convention = DecimalConvention::point;
    if (layout_.dialect.separator == ';') convention = DecimalConvention::comma;
    if (layout_.header) {
      take_header(*layout_.header, columns);
    } else {
      name_by_position(columns);
    }
    if (!options.quoting) {
      const char separator = layout_.dialect.separator;
      const bool is_tsv = separator == '\t' || (separator == no_separator && format_of(options) == FileFormat::tsv);
      quote_checker_.emplace(file.name(), separator, is_tsv,
                             layout_.header.value_or(InputRecord{.cells = std::vector<InputCell>(names.size())}));
    }
    if (layout_.is_below_titles) {
      output.notice(
          fmt::format("line {} is taken for the header, and what is above it is passed over; --header names another",
                      layout_.header->line));
    }
  }

  void rewind() override {
    file_.seek_line(layout_.first_line);
    next_line_ = layout_.first_line;
    held_.reset();
  }

  /// In a file of one column, a blank line above a row is a record too.
  bool next(InputRecord& record) override {
    if (!held_) {
      if (!next_filled(record)) return false;
      if (names.size() > 1 || !record.follows_blank) {
        next_line_ = record.last_line + 1;
        return true;
      }
      held_ = record;
    }
    while (next_line_ < held_->line) {
      const std::uint64_t line = next_line_++;
      if (options_.skipped_lines.contains(line) || passed_over.contains(line)) continue;
      record = {.line = line, .written = "\n", .cells = {InputCell()}, .is_blank = true};
      return true;
    }
    record = std::move(*held_);
    held_.reset();
    next_line_ = record.last_line + 1;
    return true;
  }

 private:
  bool next_filled(InputRecord& record) {
    record.is_blank = false;
    do {
      if (!read_csv_row(file_, layout_.dialect, options_.skipped_lines, record)) {
        end_reading();
        return false;
      }
    } while (passed_over.contains(record.line));
    if (quote_checker_) quote_checker_->observe(record);
    fit(record);
    if (options_.null_words.empty()) return true;
    for (InputCell& cell : record.cells) {
      if (cell.kind == InputCell::Kind::bare && is_null_word(trim(cell.text), options_))
        cell.kind = InputCell::Kind::null;
    }
    return true;
  }

  void name_by_position(const std::vector<std::string>& columns) {
    if (!columns.empty()) {
      names = columns;
      names.resize(std::min(layout_.usual_width, columns.size()));
      return;
    }
    for (std::size_t i = 0; i < layout_.usual_width; ++i) names.push_back(fmt::format("column_{}", i + 1));
  }

  void take_header(const InputRecord& header, const std::vector<std::string>& columns) {
    for (const InputCell& cell : header.cells) {
      std::string_view heading = cell.kind == InputCell::Kind::quoted ? std::string_view(cell.text) : trim(cell.text);
      if (!options_.is_raw && looks_guarded(heading)) heading.remove_prefix(1);
      names.emplace_back(heading);
    }
    if (!options_.is_export && std::ranges::count(columns, names.front()) == 0)
      names.front() = std::string(without_comment_sign(names.front()));
    named_width_ = names.size();
    while (named_width_ > 1 && names[named_width_ - 1].empty()) --named_width_;
    layout_.dialect.skips_leading_spaces =
        named_width_ > 1 && std::ranges::all_of(std::span(header.cells).subspan(1, named_width_ - 1), is_padded);
    opening = header.written;
    header_line = header.line;
  }

  /// Empty fields beyond the header's are harmless if most rows have them. In an odd row, a separator in a text may
  /// have pushed the later values along.
  bool has_harmless_excess(const std::vector<InputCell>& cells) const {
    const auto excess = std::span(cells).subspan(names.size());
    const bool has_split_sentence = std::any_of(cells.begin() + 1, cells.end() - std::ssize(excess), is_padded);
    return cells.size() == layout_.usual_width && !has_split_sentence && std::ranges::none_of(excess, is_filled);
  }

  void fit(InputRecord& record) const {
    std::vector<InputCell>& cells = record.cells;
    if (cells.size() == names.size() || record.fault) return;
    if (cells.size() > names.size() ? has_harmless_excess(cells) : cells.size() >= named_width_) {
      cells.resize(names.size());
      return;
    }
    std::vector<std::string> advice;
    if (cells.size() > names.size()) {
      advice.push_back(fmt::format("A field that holds the separator ({}) must be in quotes.",
                                   describe_separator(layout_.dialect.separator)));
    }
    if (record.line == layout_.first_line && layout_.header)
      advice.push_back(fmt::format("If this line is the header, give --header {}.", record.line));
    if (names.size() == 1 || (cells.size() == 1 && record.line == layout_.first_line))
      advice.emplace_back("If the file has one column, give --separator none.");
    if (quote_checker_ && record.written.find('"') != record.written.npos)
      advice.emplace_back("If quotes are part of the text in this file, give --quoting none.");
    record.fault = Error(sqlstate::bad_copy_format, "the row has {} field{}, and should have {}", cells.size(),
                         cells.size() == 1 ? "" : "s", names.size())
                       .hint(join(advice, " "));
  }

  void end_reading() const {
    if (quote_checker_) quote_checker_->finish();
    for (const LineSet* lines : {&options_.skipped_lines, &options_.kept_lines}) {
      if (!lines->empty() && lines->last_range().first > file_.line())
        throw Error(sqlstate::invalid_parameter, "{} has no line {}", file_.name(), lines->last_range().first);
    }
  }

  TextFile& file_;
  const TransferOptions& options_;
  CsvLayout layout_;
  std::optional<QuoteChecker> quote_checker_;
  std::optional<InputRecord> held_;       ///< A row that waits for the blank lines above it.
  std::uint64_t next_line_ = 0;           ///< The first below the last record.
  std::size_t named_width_ = max_fields;  ///< Up to the last heading. A row need not have the fields after that.
};

}  // namespace

std::unique_ptr<RecordReader> csv_records(TextFile& file, const TransferOptions& options,
                                          const std::vector<std::string>& columns, interfaces::Output& output) {
  return std::make_unique<CsvRecordReader>(file, options, columns, output);
}

}  // namespace preci::transfer
