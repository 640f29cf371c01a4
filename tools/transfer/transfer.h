#pragma once

#include "api/client/call.h"
#include "tools/transfer/files/options.h"
#include "tools/transfer/files/text_file.h"

namespace preci::transfer {

/// Is told, now and then, how far the work has come.
using ProgressCallback = void (*)(std::string doing);

/// Whether the file holds RelaX's groups of relations, and not one table.
bool is_data_set(TextFile& file, const TransferOptions& options);

/// Loads the file in one transaction, into the relation, which it makes if need be. What it has chosen goes to `output`
/// as notices.
void import_table(api::Port& database, TextFile& file, const TransferOptions& options, interfaces::Output& output,
                  ProgressCallback tell);

/// The same for records of a fixed length, into a relation that exists.
void import_records(api::Port& database, InputFile& file, const TransferOptions& options, interfaces::Output& output,
                    ProgressCallback tell);
void export_records(api::Port& database, const TransferOptions& options, ProgressCallback tell);

/// Writes a relation or a view, in a form that import_table() reads back the same.
void export_table(api::Port& database, const TransferOptions& options, interfaces::Output& output,
                  ProgressCallback tell);

}  // namespace preci::transfer
