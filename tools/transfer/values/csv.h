#pragma once

#include "tools/transfer/files/options.h"
#include "tools/transfer/files/records.h"
#include "tools/transfer/files/text_file.h"

namespace preci::transfer {

/// An unquoted field that is NULL, as an empty one is. It keeps a row of nothing but NULL from being a blank line.
inline constexpr std::string_view null_field = "\\N";

struct CsvDialect {
  char separator = ',';
  Quoting quoting = Quoting::double_quotes;
  bool pads_fields = false;        ///< Whether blanks after a separator are no part of the field.
  bool quotes_everything = false;  ///< Whether a row of nothing but "" is a blank one.
};

/// Reads the next row that is neither blank nor skipped, as RFC 4180 has it, with as many cells as it has. A quote
/// inside a bare field is just a character. A skipped line is not parsed, so it may hold anything.
bool read_csv_row(TextFile& file, CsvDialect dialect, const LineSet& skipped, Record& record);

bool is_filled(const Cell& cell);
/// Whether it is bare and begins with a blank, as the words after a comma in a sentence do.
bool is_padded(const Cell& cell);
/// For a message.
std::string describe_separator(char separator);

/// A text, as a field that reads back as it whatever the separator.
std::string csv_field(std::string_view text);

/// What export puts before a text that a spreadsheet would take for a formula. It does the same for one that only
/// looks as if it had a guard, so that taking one off gives back every text.
inline constexpr char guard_sign = '\'';
bool needs_guard(std::string_view text);
inline bool looks_guarded(std::string_view text) {
  return text.starts_with(guard_sign) && needs_guard(text);
}

}  // namespace preci::transfer
