// Finding the table in a file of separated values.

#include <algorithm>
#include <map>

#include "base/text.h"
#include "tools/transfer/csv.h"
#include "tools/transfer/readers.h"

namespace preci::transfer {
namespace {

constexpr std::string_view separators = ",;\t|";
constexpr std::size_t sample_rows = 200;
constexpr std::size_t sample_bytes = 4U << 20;

bool is_filled(const Cell& cell) {
  return !trim(cell.text).empty();
}

bool looks_like_value(const Cell& cell) {
  return is_filled(cell) && std::ranges::any_of(cell.text, is_digit) &&
         cell.text.find_first_not_of("0123456789+-.,/: ") == std::string::npos;
}

/// Years and months make headings, as in 2026 and 2026-03.
bool is_value_but_no_year(const Cell& cell) {
  const std::string_view text = trim(cell.text);
  const bool has_year =
      (text.starts_with("19") || text.starts_with("20")) && text.substr(0, text.find_first_of("-/")).size() == 4;
  return looks_like_value(cell) && !has_year;
}

std::string describe(char separator) {
  return separator == '\t' ? "tabs" : fmt::format("\"{}\"", separator);
}

/// What the start of a file looks like under one separator.
struct Reading {
  char separator = ',';
  std::vector<Record> rows;
  std::size_t header = 0;
  std::size_t width = 0;
  std::size_t known_columns = 0;  ///< In the header.
  std::size_t regular_rows = 0;   ///< Of that width.

  auto merit() const { return std::tuple(known_columns, width > 1 ? regular_rows : 0, header == 0 && width > 1); }
};

class CsvRecords final : public Records {
 public:
  CsvRecords(TextFile& file, const Options& options, const std::vector<std::string>& columns,
             interfaces::Output& output)
      : file_(file), options_(options), columns_(columns) {
    const Reading reading = choose_reading(stated_separator());
    if (reading.rows.empty())
      throw Error(sqlstate::bad_copy_format, "{} has no {}", file.name(),
                  options.header_line > 0U ? "such line" : "rows and no header");
    dialect_.separator = reading.separator;
    suggests_decimal_comma = reading.separator == ';';
    options.header_line == 0U ? name_by_position(reading.width) : take_header(reading.rows[reading.header]);
    if (options.header_line || reading.header == 0) return;
    output.notice(
        fmt::format("line {} is taken for the header, and what is above it is passed over; --header names another",
                    reading.rows[reading.header].line));
  }

  void rewind() override {
    file_.rewind();
    for (std::string line; file_.line() < first_line_ && file_.add_line(line);) line.clear();
  }

  bool next(Record& record) override {
    do {
      if (!read_csv_row(file_, dialect_, record)) return false;
    } while (is_blank_row(record));
    std::vector<Cell>& cells = record.cells;
    while (cells.size() > names.size() && !is_filled(cells.back())) cells.pop_back();
    if (cells.size() >= named_width_ && cells.size() < names.size()) cells.resize(names.size());
    if (cells.size() != names.size() && !record.fault) {
      record.fault = Error(sqlstate::bad_copy_format, "the row has {} field{}, and should have {}", cells.size(),
                           cells.size() == 1 ? "" : "s", names.size())
                         .hint(cells.size() > names.size()
                                   ? fmt::format("A field that holds the separator ({}) must be in quotes.",
                                                 describe(dialect_.separator))
                                   : "");
    }
    for (Cell& cell : cells) {
      if (options_.null_word && cell.kind == Cell::Kind::bare && trim(cell.text) == *options_.null_word)
        cell.kind = Cell::Kind::null;
      if (!options_.is_raw) remove_guard(cell.text);
    }
    return true;
  }

 private:
  /// By the user, by Excel's first line, or by the format.
  std::optional<char> stated_separator() {
    file_.rewind();
    std::string line;
    file_.add_line(line);
    std::erase_if(line, [](char c) { return c == '"' || c == '\r' || c == '\n'; });
    const bool has_line =
        line.size() >= 5 && ascii_lower(line).starts_with("sep=") && line.find_first_not_of(line[4], 4) == line.npos;
    first_line_ = has_line ? 2 : 1;
    if (options_.separator) return options_.separator;
    return has_line ? std::optional(line[4]) : options_.format == Format::tsv ? std::optional('\t') : std::nullopt;
  }

  std::size_t known_columns(const Record& row) const {
    return std::ranges::count_if(row.cells,
                                 [&](const Cell& cell) { return column_for(heading(cell), columns_).has_value(); });
  }

  Reading read(char separator) {
    Reading reading{separator};
    rewind();
    std::map<std::size_t, std::size_t> widths;
    std::size_t bytes = 0;
    for (Record row;
         reading.rows.size() < sample_rows && bytes < sample_bytes && read_csv_row(file_, {separator}, row);) {
      if (is_blank_row(row) || row.line < options_.header_line.value_or(0)) continue;
      bytes += row.written.size();
      widths[row.cells.size()] += row.fault ? 0 : 1;
      reading.rows.push_back(row);
    }
    for (const auto& [width, count] : widths) {
      if (count >= reading.regular_rows) std::tie(reading.width, reading.regular_rows) = std::pair(width, count);
    }
    if (!reading.rows.empty()) find_header(reading);
    return reading;
  }

  /// It names the most of the relation's columns; or for a new relation, it is the first row that is more than a title.
  void find_header(Reading& reading) const {
    constexpr std::size_t most_title_rows = 30;
    const std::size_t candidates = options_.header_line ? 1 : std::min(reading.rows.size(), most_title_rows);
    for (std::size_t i = 0; i < candidates && reading.known_columns < std::max<std::size_t>(columns_.size(), 1); ++i) {
      const std::size_t known = options_.header_line == 0U ? 0 : known_columns(reading.rows[i]);
      if (known > reading.known_columns) std::tie(reading.header, reading.known_columns) = std::pair(i, known);
    }
    if (reading.known_columns > 0) return;
    const auto is_header = [&](const Record& row) {
      const std::size_t filled = std::ranges::count_if(row.cells, is_filled);
      if (reading.width > 1 && trim(row.cells.front().text).ends_with(':') && filled <= 2) return false;
      return reading.width == 1 || (filled > 1 && (2 * filled > reading.width || row.cells.size() == reading.width));
    };
    const auto found = std::ranges::find_if(std::span(reading.rows).first(candidates), is_header);
    reading.header = static_cast<std::size_t>(found - std::span(reading.rows).begin()) % candidates;
    // One column of values that have this sign in them, under its heading.
    if (reading.header > 0 && std::ranges::all_of(reading.rows[reading.header].cells, looks_like_value))
      reading.header = reading.regular_rows = 0;
  }

  Reading choose_reading(std::optional<char> stated) {
    if (stated) return read(*stated);
    std::vector<Reading> readings;
    std::optional<Error> refusal;
    for (const char separator : separators) {
      try {
        readings.push_back(read(separator));
      } catch (const Error& error) {
        if (!refusal) refusal = error;  // Quotes may be in order under another separator.
      }
    }
    std::ranges::stable_sort(readings, std::greater(), &Reading::merit);
    if (refusal && (readings.empty() || readings.front().merit() == Reading().merit())) throw Error(*refusal);
    const Reading& best = readings.front();
    if (std::get<1>(best.merit()) == 0) return single_column(readings);
    if (readings.size() == 1 || readings[1].merit() != best.merit()) return best;
    if (format_of(options_) == Format::tsv && (best.separator == '\t' || readings[1].separator == '\t'))
      return read('\t');
    throw Error(sqlstate::bad_copy_format, "the fields of {} could be separated by {} or by {}", file_.name(),
                describe(best.separator), describe(readings[1].separator))
        .hint("Say which, with --separator.");
  }

  /// Under a separator that it does not have, if there is one; unless its first line has several fields after all.
  static Reading single_column(const std::vector<Reading>& readings) {
    const auto is_split = [](const Record& row) { return row.cells.size() > 1; };
    const auto has_split_header = [&](const Reading& reading) {
      return !reading.rows.empty() && is_split(reading.rows[reading.header]);
    };
    auto found = std::ranges::find_if(readings, has_split_header);
    if (found == readings.end())
      found = std::ranges::find_if(
          readings, [&](const Reading& reading) { return std::ranges::none_of(reading.rows, is_split); });
    return found != readings.end() ? *found : readings.front();
  }

  std::string heading(const Cell& cell) const {
    std::string text(cell.kind == Cell::Kind::quoted ? std::string_view(cell.text) : trim(cell.text));
    if (!options_.is_raw) remove_guard(text);
    return text;
  }

  void name_by_position(std::size_t width) {
    for (std::size_t i = 0; i < (columns_.empty() ? width : std::min(width, columns_.size())); ++i)
      names.push_back(columns_.empty() ? fmt::format("column_{}", i + 1) : columns_[i]);
  }

  void take_header(const Record& header) {
    if (header.fault) throw Error(*header.fault).in(fmt::format("the header of {}", file_.name()));
    const auto is_value_or_empty = [](const Cell& cell) { return !is_filled(cell) || looks_like_value(cell); };
    const bool lacks_names = !columns_.empty() ? known_columns(header) == 0
                                               : looks_like_value(header.cells.front()) ||
                                                     std::ranges::any_of(header.cells, is_value_but_no_year) ||
                                                     std::ranges::all_of(header.cells, is_value_or_empty);
    if (lacks_names && !options_.header_line) {
      throw Error(sqlstate::bad_copy_format, "line {} of {} is no header, since it {}", header.line, file_.name(),
                  columns_.empty() ? "has values in it" : "names none of " + abbreviate(join(columns_, ", ")))
          .hint("Give --header 0 if the file has none, or else the header's line.");
    }
    for (const Cell& cell : header.cells) names.push_back(heading(cell));
    named_width_ = names.size();
    while (named_width_ > 1 && names[named_width_ - 1].empty()) --named_width_;
    const auto is_padded = [](const Cell& cell) { return cell.kind == Cell::Kind::bare && cell.text.starts_with(' '); };
    dialect_.pads_fields =
        named_width_ > 1 && std::ranges::all_of(std::span(header.cells).subspan(1, named_width_ - 1), is_padded);
    opening = header.written;
    const char end = header.written.ends_with('\r') ? '\r' : '\n';
    first_line_ = header.line + std::ranges::count(header.written, end) + (header.written.ends_with(end) ? 0 : 1);
  }

  TextFile& file_;
  const Options& options_;
  std::vector<std::string> columns_;
  CsvDialect dialect_;
  std::size_t named_width_ = max_fields;  ///< Up to the last heading. A row need not have the fields after that.
  std::uint64_t first_line_ = 1;
};

}  // namespace

std::unique_ptr<Records> csv_records(TextFile& file, const Options& options, const std::vector<std::string>& columns,
                                     interfaces::Output& output) {
  return std::make_unique<CsvRecords>(file, options, columns, output);
}

}  // namespace preci::transfer
