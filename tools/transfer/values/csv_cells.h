#pragma once

#include "base/text/csv.h"
#include "tools/transfer/files/options.h"
#include "tools/transfer/files/records.h"
#include "tools/transfer/files/text_file.h"

namespace preci::transfer {

/// What import has been told, or has found out, of how a file is written.
struct ImportDialect : CsvDialect {
  bool quotes_everything = false;  ///< Whether a row of nothing but "" is a blank one.
};

/// Reads the next row that is neither blank nor skipped, as RFC 4180 has it, with as many cells as it has. A quote
/// inside a bare field is just a character. A skipped line is not parsed, so it may hold anything.
bool read_csv_row(TextFile& file, const ImportDialect& dialect, const LineSet& skipped, InputRecord& record);

bool is_filled(const InputCell& cell);
/// Whether it is bare and begins with a blank, as the words after a comma in a sentence do.
bool is_padded(const InputCell& cell);
/// For a message.
std::string describe_separator(char separator);

/// What export puts before a text that a spreadsheet would take for a formula. It does the same for one that only
/// looks as if it had a guard, so that taking one off gives back every text.
inline constexpr char guard_sign = '\'';
bool needs_guard(std::string_view text);
inline bool looks_guarded(std::string_view text) {
  return text.starts_with(guard_sign) && needs_guard(text);
}

}  // namespace preci::transfer
