#pragma once

#include "tools/cli/result_writers.h"

namespace preci::cli {

/// Writes a wide result as several tables, each with its first column. A column named in `breaks` begins a table.
std::unique_ptr<ResultWriter> begin_divided_table(std::span<const interfaces::ResultColumn> columns,
                                                  std::span<const std::string> breaks);

}  // namespace preci::cli
