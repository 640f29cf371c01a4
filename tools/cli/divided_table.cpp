#include "tools/cli/divided_table.h"

#include <algorithm>

namespace preci::cli {
namespace {

class DividedTableWriter final : public ResultWriter {
 public:
  DividedTableWriter(std::span<const interfaces::ResultColumn> columns, std::span<const std::string> breaks) {
    for (std::size_t position = 1; position < columns.size(); ++position) {
      if (parts_.empty() || std::ranges::count(breaks, columns[position].name) > 0)
        parts_.emplace_back().positions.push_back(0);
      parts_.back().positions.push_back(position);
    }
    for (Part& part : parts_) {
      std::vector<interfaces::ResultColumn> own;
      for (const std::size_t position : part.positions) own.push_back(columns[position]);
      part.writer = begin_result(Format::table, own, part.text);
    }
  }

  void add_rows(const Batch& rows, std::string&) override {
    for (Part& part : parts_) {
      Batch own;
      own.rows = rows.rows;
      for (const std::size_t position : part.positions) own.columns.push_back(rows.columns[position]);
      part.writer->add_rows(own, part.text);
    }
  }

  void finish(std::string& text) override {
    for (Part& part : parts_) {
      part.writer->finish(part.text);
      text += part.text;
    }
  }

 private:
  struct Part {
    std::vector<std::size_t> positions;
    std::unique_ptr<ResultWriter> writer;
    std::string text;
  };

  std::vector<Part> parts_;
};

}  // namespace

std::unique_ptr<ResultWriter> begin_divided_table(std::span<const interfaces::ResultColumn> columns,
                                                  std::span<const std::string> breaks) {
  return std::make_unique<DividedTableWriter>(columns, breaks);
}

}  // namespace preci::cli
