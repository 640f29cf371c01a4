#include "tools/cli/result_writers.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/text/csv.h"
#include "base/values/cast.h"
#include "base/values/json.h"

namespace preci::cli {
namespace {

using ResultColumns = std::vector<interfaces::ResultColumn>;

/// As PostgreSQL's COPY writes it: NULL is an empty field, and an empty text is quoted.
class CsvResultWriter final : public ResultWriter {
 public:
  CsvResultWriter(ResultColumns columns, std::string& text) : columns_(std::move(columns)) {
    append_csv_row(text, dialect_, columns_.size(), [&](std::size_t i) { return std::optional(columns_[i].name); });
  }

  void add_rows(const Batch& rows, std::string& text) override {
    for (std::size_t row = 0; row < rows.rows; ++row) {
      append_csv_row(text, dialect_, columns_.size(), [&](std::size_t i) -> std::optional<std::string> {
        if (rows.columns[i].is_null(row)) return std::nullopt;
        return format_value(rows.columns[i].value(row), columns_[i].type);
      });
    }
  }

  void finish(std::string&) override {}

 private:
  CsvDialect dialect_;
  ResultColumns columns_;
};

/// An array with an object for each row.
class JsonResultWriter final : public ResultWriter {
 public:
  JsonResultWriter(const ResultColumns& columns, std::string& text) {
    for (const auto& column : columns) writer_.add_column(column.name, column.type);
    writer_.begin(text);
  }

  void add_rows(const Batch& rows, std::string& text) override {
    for (std::size_t row = 0; row < rows.rows; ++row) writer_.add_row(rows.row(row), text);
  }

  void finish(std::string& text) override { writer_.finish(text); }

 private:
  JsonRowWriter writer_{JsonLayout{.opening = "[", .between_rows = ",\n ", .closing = "]\n"}};
};

/// Aligned columns. The first rows set the widths, so that a long result need not be held.
class TableWriter final : public ResultWriter {
 public:
  explicit TableWriter(ResultColumns columns) : columns_(std::move(columns)) {}

  void add_rows(const Batch& rows, std::string& text) override {
    for (std::size_t row = 0; row < rows.rows; ++row) {
      Cells& cells = waiting_.emplace_back();
      for (std::size_t i = 0; i < columns_.size(); ++i) {
        cells.push_back(
            rows.columns[i].is_null(row) ? "" : visible(format_value(rows.columns[i].value(row), columns_[i].type)));
      }
    }
    count_ += rows.rows;
    if (count_ >= measured_rows) write_waiting(text);
  }

  void finish(std::string& text) override {
    write_waiting(text);
    text += fmt::format("({} row{})\n\n", count_, count_ == 1 ? "" : "s");
  }

 private:
  using Cells = std::vector<std::string>;

  static constexpr std::size_t measured_rows = 1000;
  static constexpr std::size_t widest_aligned = 200;

  void write_heading(std::string& text) {
    Cells names;
    std::vector<std::string> rules;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      names.push_back(visible(columns_[i].name));
      std::size_t width = display_width(names.back());
      for (const Cells& cells : waiting_) width = std::max(width, std::min(display_width(cells[i]), widest_aligned));
      widths_.push_back(width);
      rules.emplace_back(width + 2, '-');
    }
    write_line(names, text);
    text += join(rules, "+") + '\n';
  }

  void write_waiting(std::string& text) {
    if (widths_.empty()) write_heading(text);
    for (const Cells& cells : waiting_) write_line(cells, text);
    waiting_.clear();
  }

  void write_line(const Cells& cells, std::string& text) const {
    std::string line;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string padding(widths_[i] - std::min(widths_[i], display_width(cells[i])), ' ');
      line += (i > 0 ? " | " : " ") +
              (columns_[i].type.family() == Family::number ? padding + cells[i] : cells[i] + padding);
    }
    text.append(trim_trailing_spaces(line)).push_back('\n');
  }

  ResultColumns columns_;
  std::vector<Cells> waiting_;
  std::vector<std::size_t> widths_;
  std::size_t count_ = 0;
};

}  // namespace

std::unique_ptr<ResultWriter> begin_result(OutputFormat format, std::span<const interfaces::ResultColumn> columns,
                                           std::string& text) {
  ResultColumns copy(columns.begin(), columns.end());
  if (format == OutputFormat::csv) return std::make_unique<CsvResultWriter>(std::move(copy), text);
  if (format == OutputFormat::json) return std::make_unique<JsonResultWriter>(copy, text);
  return std::make_unique<TableWriter>(std::move(copy));
}

}  // namespace preci::cli
