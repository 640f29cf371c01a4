#include "tools/cli/result_writers.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/values/cast.h"
#include "base/values/json.h"

namespace preci::cli {
namespace {

using Columns = std::vector<interfaces::ResultColumn>;

/// As PostgreSQL's COPY writes it: NULL is an empty field, and an empty text is quoted.
class CsvWriter final : public ResultWriter {
 public:
  CsvWriter(Columns columns, std::string& text) : columns_(std::move(columns)) {
    for (const auto& column : columns_) text += field(column.name) + ',';
    end_line(text);
  }

  void add_rows(const Batch& rows, std::string& text) override {
    for (std::size_t row = 0; row < rows.rows; ++row) {
      for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (!rows.columns[i].is_null(row)) text += field(format_value(rows.columns[i].value(row), columns_[i].type));
        text += ',';
      }
      end_line(text);
    }
  }

  void finish(std::string&) override {}

 private:
  static std::string field(std::string value) {
    return value.empty() || value.find_first_of(",\"\r\n") != value.npos ? quote(value, '"') : std::move(value);
  }
  void end_line(std::string& text) const {
    if (!columns_.empty()) text.pop_back();
    text += '\n';
  }

  Columns columns_;
};

/// An array with an object for each row.
class JsonWriter final : public ResultWriter {
 public:
  JsonWriter(Columns columns, std::string& text) : columns_(std::move(columns)) {
    // A repeated name would make readers drop a value.
    for (const auto& column : columns_) {
      std::string key = json_string(column.name);
      for (int number = 2; std::ranges::count(keys_, key) > 0; ++number)
        key = json_string(fmt::format("{}_{}", column.name, number));
      keys_.push_back(std::move(key));
    }
    text += '[';
  }

  void add_rows(const Batch& rows, std::string& text) override {
    for (std::size_t row = 0; row < rows.rows; ++row) {
      text += std::exchange(has_rows_, true) ? ",\n {" : "{";
      for (std::size_t i = 0; i < columns_.size(); ++i) {
        text += fmt::format("{}{}: {}", i > 0 ? ", " : "", keys_[i],
                            json_value(rows.columns[i].value(row), columns_[i].type));
      }
      text += '}';
    }
  }

  void finish(std::string& text) override { text += "]\n"; }

 private:
  Columns columns_;
  std::vector<std::string> keys_;
  bool has_rows_ = false;
};

/// Aligned columns. The first rows set the widths, so that a long result need not be held.
class TableWriter final : public ResultWriter {
 public:
  explicit TableWriter(Columns columns) : columns_(std::move(columns)) {}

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

  Columns columns_;
  std::vector<Cells> waiting_;
  std::vector<std::size_t> widths_;
  std::size_t count_ = 0;
};

}  // namespace

std::unique_ptr<ResultWriter> begin_result(Format format, std::span<const interfaces::ResultColumn> columns,
                                           std::string& text) {
  Columns copy(columns.begin(), columns.end());
  if (format == Format::csv) return std::make_unique<CsvWriter>(std::move(copy), text);
  if (format == Format::json) return std::make_unique<JsonWriter>(std::move(copy), text);
  return std::make_unique<TableWriter>(std::move(copy));
}

}  // namespace preci::cli
