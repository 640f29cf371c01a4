#pragma once

#include "tools/transfer/records.h"
#include "tools/transfer/text_file.h"

namespace preci::transfer {

/// An unquoted field that is NULL, as an empty one is. It keeps a row of nothing but NULL from being a blank line.
inline constexpr std::string_view null_field = "\\N";

struct CsvDialect {
  char separator = ',';
  bool pads_fields = false;  ///< Whether blanks after a separator are no part of the field.
};

/// Reads one row as RFC 4180 has it, with as many cells as it has. A quote inside a bare field is just a character.
bool read_csv_row(TextFile& file, CsvDialect dialect, Record& record);
bool is_blank_row(const Record& record);

/// A text, as a field that reads back as it whatever the separator.
std::string csv_field(std::string_view text);

/// A text that a spreadsheet would take for a formula gets an apostrophe before it. So does one that only looks as if
/// it had, so that the reverse gives back every text.
std::string guarded(std::string text);
void remove_guard(std::string& text);

}  // namespace preci::transfer
