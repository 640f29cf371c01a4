#pragma once

#include "tools/transfer/readers/csv_sample.h"

namespace preci::transfer {

// Each refuses the row that a sample has for its header, if that could be something else, and names the options.

/// For a new relation, where only the row's looks speak for it.
void require_sure_header(const CsvSample& sample, const std::string& file);
/// For a relation with these columns.
void require_known_header(const CsvSample& sample, const std::string& file, const std::vector<std::string>& columns);

}  // namespace preci::transfer
