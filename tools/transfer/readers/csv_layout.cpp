#include "tools/transfer/readers/csv_layout.h"

#include <algorithm>
#include <tuple>

#include "base/support/text.h"
#include "tools/transfer/readers/csv_sample.h"
#include "tools/transfer/readers/header_checker.h"
#include "tools/transfer/values/headings.h"
#include "tools/transfer/values/spellings.h"

namespace preci::transfer {
namespace {

bool is_split(const InputRecord& row) {
  return row.cells.size() > 1;
}

class LayoutFinder {
 public:
  LayoutFinder(TextFile& file, const TransferOptions& options, const std::vector<std::string>& columns)
      : file_(file), options_(options), columns_(columns), finder_(columns) {}

  CsvLayout find() {
    const std::optional<char> stated = stated_separator();
    const CsvSample sample = stated ? sample_with(*stated) : best_sample();
    CsvLayout layout{.dialect = dialect_with(sample.separator), .first_line = first_line_, .usual_width = sample.width};
    require_rows(sample);
    if (options_.header_line == 0U) return layout;
    const InputRecord& header = sample.rows[sample.header];
    if (header.fault) {
      throw Error(header.fault->state(), "{}, line {}: in the header, {}", file_.name(), header.line,
                  header.fault->what())
          .hint(header.fault->advice() + " If the header is another line, name it with --header.");
    }
    if (!options_.header_line && columns_.empty()) require_sure_header(sample, file_.name());
    if (!options_.header_line && !columns_.empty()) require_known_header(sample, file_.name(), columns_);
    const auto is_quoted = [](const InputCell& cell) { return cell.kind == InputCell::Kind::quoted; };
    layout.dialect.quotes_everything =
        !options_.is_export && is_split(header) && std::ranges::all_of(header.cells, is_quoted);
    layout.header = header;
    layout.is_below_titles = sample.header > 0;
    layout.first_line = header.last_line + 1;
    return layout;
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
    first_line_ = std::max<std::uint64_t>(has_line && !options_.is_export ? 2 : 1, options_.header_line.value_or(0));
    if (options_.separator) return options_.separator;
    if (has_line) return line[4];
    return options_.format == FileFormat::tsv ? std::optional('\t') : std::nullopt;
  }

  ImportDialect dialect_with(char separator) const {
    return {CsvDialect{
        .style = CsvStyle::spreadsheet, .separator = separator, .has_quoting = options_.quoting != Quoting::none}};
  }

  void require_rows(const CsvSample& sample) const {
    const std::uint64_t header_line = options_.header_line.value_or(0);
    if (options_.skipped_lines.contains(header_line))
      throw Error(sqlstate::invalid_parameter, "line {} is the header, and so cannot be skipped", header_line);
    if (sample.rows.empty())
      throw Error(sqlstate::bad_copy_format, "{} has no {}", file_.name(),
                  header_line > 0 ? "such line" : "rows and no header");
  }

  std::size_t known_columns(const InputRecord& row) const {
    return std::ranges::count_if(row.cells, [&](const InputCell& cell) {
      const std::string heading(trim(cell.text));
      const bool is_commented = &cell == &row.cells.front() && finder_.find(std::string(without_comment_sign(heading)));
      return finder_.find(heading) || is_commented ||
             std::ranges::count(options_.names, heading, &ColumnName::column) > 0;
    });
  }

  /// The header names the most of the relation's columns; or for a new relation, it is the first full row.
  CsvSample sample_with(char separator) {
    ImportDialect dialect = dialect_with(separator);
    dialect.quotes_everything = !options_.header_line;
    file_.seek_line(first_line_);
    CsvSample sample(file_, dialect, options_.skipped_lines);
    if (options_.header_line == 0U) return sample;
    const std::size_t candidates = std::min(sample.rows.size(), options_.header_line ? 1 : most_title_rows);
    for (std::size_t i = 0; i < candidates && sample.known_columns < columns_.size(); ++i) {
      const std::size_t known = known_columns(sample.rows[i]);
      if (known <= sample.known_columns) continue;
      sample.header = i;
      sample.known_columns = known;
    }
    if (sample.known_columns == 0 && !options_.header_line) sample.header = sample.first_full_row();
    return sample;
  }

  auto merit_of(const CsvSample& sample) const {
    const bool starts_split = !sample.rows.empty() && is_split(sample.rows.front());
    const bool splits_stated_header = options_.header_line > 0U && starts_split;
    return std::tuple(sample.known_columns, splits_stated_header, sample.regular_rows + sample.longest_run,
                      starts_split && sample.header == 0);
  }

  CsvSample best_sample() {
    std::vector<CsvSample> samples;
    std::optional<Error> refusal;
    for (const char separator : {',', ';', '\t', '|'}) {
      try {
        samples.push_back(sample_with(separator));
      } catch (const Error& error) {
        if (!refusal) refusal = error;  // Quotes may be in order under another separator.
      }
    }
    std::ranges::stable_sort(samples, std::greater(), [&](const CsvSample& sample) { return merit_of(sample); });
    if (refusal && (samples.empty() || (samples.front().width == 1 && samples.front().known_columns == 0)))
      throw Error(*refusal);
    const CsvSample& best = samples.front();
    const auto starts_split = [](const CsvSample& sample) {
      return !sample.rows.empty() && is_split(sample.rows.front());
    };
    if (best.rows.empty()) return best;
    if (std::ranges::none_of(samples, starts_split) && has_one_column(best)) return sample_with(no_separator);
    const bool is_tsv = format_of(options_) == FileFormat::tsv;
    if (samples.size() > 1 && merit_of(samples[1]) == merit_of(best)) {
      if (is_tsv && (best.separator == '\t' || samples[1].separator == '\t')) return sample_with('\t');
      fail_separator(best, samples[1].separator);
    }
    const bool may_be_prose = options_.header_line == 0U || (is_tsv && best.known_columns == 0);
    if (may_be_prose && best.separator != '\t' && best.reads_as_prose() && !has_data_values(best.rows.back()))
      fail_separator(best, no_separator);
    return best;
  }

  [[noreturn]] void fail_separator(const CsvSample& sample, char other) const {
    throw Error(sqlstate::bad_copy_format, "{}, line {}: the fields could be separated by {} or {}", file_.name(),
                sample.rows[sample.header].line, describe_separator(sample.separator),
                other == no_separator ? "not at all" : "by " + describe_separator(other))
        .hint(fmt::format("Give --separator {} or --separator {}.", separator_word(sample.separator),
                          separator_word(other)));
  }

  /// Of a file whose first line no separator splits: whether the others that are split only have the sign in their
  /// text.
  bool has_one_column(const CsvSample& sample) const {
    if (sample.width == 1) return true;
    if (sample.known_columns > 0 || options_.header_line > 0U) return !is_split(sample.rows[sample.header]);
    const auto is_whole_or_number = [](const InputRecord& row) {
      return !is_split(row) || plain_number(trim(row.written), ',') || plain_number(trim(row.written), '.');
    };
    if (std::ranges::all_of(sample.rows, is_whole_or_number)) return true;
    const std::size_t split_rows = std::ranges::count_if(sample.rows, is_split);
    if (2 * split_rows >= sample.rows.size()) return false;
    return sample.longest_run < 2 || (sample.reads_as_prose() && !sample.has_contrast());
  }

  TextFile& file_;
  const TransferOptions& options_;
  const std::vector<std::string>& columns_;
  ColumnFinder finder_;
  std::uint64_t first_line_ = 1;
};

}  // namespace

CsvLayout find_layout(TextFile& file, const TransferOptions& options, const std::vector<std::string>& columns) {
  return LayoutFinder(file, options, columns).find();
}

}  // namespace preci::transfer
