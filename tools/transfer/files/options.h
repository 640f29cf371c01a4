#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/values/type.h"
#include "tools/transfer/files/line_set.h"

namespace preci::transfer {

enum class FileFormat : std::uint8_t { csv, tsv, json, json_lines, fixed };
enum class DateOrder : std::uint8_t { day_first, month_first, year_first };
enum class Quoting : std::uint8_t { double_quotes, none };

/// The separator of a file of one column. No text has it.
inline constexpr char no_separator = '\0';

// In these two, `column` is one of the file's: its heading, the name that it gets, or its number.

struct ColumnType {
  std::string column;
  Type type;

  /// Refuses all but COLUMN=TYPE.
  static ColumnType read(std::string_view text);
};

struct ColumnName {
  std::string column;
  std::string name;  ///< Empty if it is left out.

  /// Refuses all but COLUMN=NAME.
  static ColumnName read(std::string_view text);
};

/// What the user has said of a file. All else is found out from it.
struct TransferOptions {
  std::string relation;
  std::string file;
  std::optional<FileFormat> format;
  bool is_raw = false;  ///< Whether text that a spreadsheet would run is not guarded.
  std::string encoding;
  bool has_set_keys = false;  ///< Whether each fixed record is followed by the keys of its owners.

  // These are only for import.
  std::optional<char> separator;
  std::optional<Quoting> quoting;
  std::optional<std::uint64_t> header_line;  ///< 0 for none.
  LineSet skipped_lines;
  LineSet kept_lines;                ///< Rows, whatever they look like, unless they are skipped.
  std::optional<std::string> array;  ///< The names that lead to it in a JSON object, with points between them.
  std::vector<ColumnType> types;
  std::vector<ColumnName> names;
  std::optional<char> decimal_mark;
  std::optional<DateOrder> date_order;
  std::optional<int> first_year;  ///< Of the hundred that a year of two digits may be.
  std::vector<std::string> null_words;
  bool is_guarded = false;  ///< The opposite of `is_raw`. With neither, what looks like a guard is in doubt.
  bool is_export = false;   ///< Whether export wrote the file, so that each row is data, and any other spelling a text.
  std::string rejects;
};

/// That which is given, or else that of the file's extension.
std::optional<FileFormat> format_of(const TransferOptions& options);
/// As --format has it.
std::string_view name_of(FileFormat format);
constexpr bool is_json(FileFormat format) {
  return format == FileFormat::json || format == FileFormat::json_lines;
}

/// Whether any option says how one table is written, or what is to become of it.
bool describes_table(const TransferOptions& options);
/// Refuses an option that would have no effect on a file of this format.
void require_options_apply(const TransferOptions& options, FileFormat format);

bool is_null_word(std::string_view text, const TransferOptions& options);

/// Between a separator and the word for it on the command line.
std::optional<char> read_separator(std::string_view word);
std::string separator_word(char separator);
/// A text as one word of a shell's command, for a hint.
std::string shell_word(std::string_view text);
/// The option that makes this word NULL.
std::string null_option(std::string_view word);

}  // namespace preci::transfer
