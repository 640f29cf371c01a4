#pragma once

#include "tools/transfer/values/csv_cells.h"

namespace preci::transfer {

/// Where the table is in a file of separated values, and how it is written.
struct CsvLayout {
  ImportDialect dialect;
  std::optional<InputRecord> header;
  bool is_below_titles = false;  ///< Whether lines above the header are passed over unasked.
  std::uint64_t first_line = 1;  ///< Of the rows.
  std::size_t usual_width = 1;
};

/// Refuses a file whose start could be read in two ways. `columns` are those of the relation, if that exists.
CsvLayout find_layout(TextFile& file, const TransferOptions& options, const std::vector<std::string>& columns);

}  // namespace preci::transfer
