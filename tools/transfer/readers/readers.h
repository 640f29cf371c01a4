#pragma once

#include "interfaces/output.h"
#include "tools/transfer/files/options.h"
#include "tools/transfer/files/records.h"
#include "tools/transfer/files/text_file.h"

// The file and the options must outlive what these return.

namespace preci::transfer {

/// Finds the separator and the header, and tells what it has passed over. `columns` are those of the relation, if that
/// exists.
std::unique_ptr<RecordReader> csv_records(TextFile& file, const TransferOptions& options,
                                          const std::vector<std::string>& columns, interfaces::Output& output);

/// Objects: in an array, one after another, or in the array that --array names. A value that is itself an object or an
/// array becomes its text.
std::unique_ptr<RecordReader> json_records(TextFile& file, const TransferOptions& options,
                                           const std::vector<std::string>& columns);

}  // namespace preci::transfer
