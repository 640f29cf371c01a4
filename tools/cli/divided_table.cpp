#include "tools/cli/divided_table.h"

#include <algorithm>

namespace preci::cli {
namespace {

class DividedTableWriter final : public ResultWriter {
 public:
  DividedTableWriter(std::span<const interfaces::ResultColumn> columns, std::span<const std::string> breaks) {
    for (std::size_t position = 1; position < columns.size(); ++position) {
      if (groups_.empty() || std::ranges::count(breaks, columns[position].name) > 0)
        groups_.emplace_back().positions.push_back(0);
      groups_.back().positions.push_back(position);
    }
    for (ColumnGroup& group : groups_) {
      std::vector<interfaces::ResultColumn> own;
      for (const std::size_t position : group.positions) own.push_back(columns[position]);
      group.writer = begin_result(OutputFormat::table, own, group.text);
    }
  }

  void add_rows(const Batch& rows, std::string&) override {
    for (ColumnGroup& group : groups_) {
      Batch own;
      own.rows = rows.rows;
      for (const std::size_t position : group.positions) own.columns.push_back(rows.columns[position]);
      group.writer->add_rows(own, group.text);
    }
  }

  void finish(std::string& text) override {
    for (ColumnGroup& group : groups_) {
      group.writer->finish(group.text);
      text += group.text;
    }
  }

 private:
  struct ColumnGroup {
    std::vector<std::size_t> positions;
    std::unique_ptr<ResultWriter> writer;
    std::string text;
  };

  std::vector<ColumnGroup> groups_;
};

}  // namespace

std::unique_ptr<ResultWriter> begin_divided_table(std::span<const interfaces::ResultColumn> columns,
                                                  std::span<const std::string> breaks) {
  return std::make_unique<DividedTableWriter>(columns, breaks);
}

}  // namespace preci::cli
