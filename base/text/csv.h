#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/support/function_ref.h"

// Reading and writing rows of CSV, for COPY, import, export and the command's results.

namespace preci::inline base {

enum class CsvStyle : std::uint8_t {
  /// COPY's. A quote opens or closes a quoted stretch wherever it stands, and only what must be quoted is.
  postgresql,
  /// RFC 4180's, as people's files have it. A quote inside a bare field is just a character, and a bare \N is NULL too.
  /// A text is quoted unless it would read back under any usual separator, and after any trimming.
  spreadsheet,
};

struct CsvDialect {
  CsvStyle style = CsvStyle::postgresql;
  char separator = ',';
  char quote = '"';
  char escape = '"';      ///< Inside quotes, it makes a quote or itself an ordinary character.
  std::string null_text;  ///< A field that is this, without quotes, is NULL.

  // These two are for reading the spreadsheet style.
  bool has_quoting = true;
  bool skips_leading_spaces = false;
};

/// Takes the fields of one row in turn.
class CsvRowReader {
 public:
  enum class FieldForm : std::uint8_t {
    null,
    bare,
    quoted,
    text_after_quote,  ///< A fault of the spreadsheet style. The fields after it can still be read.
    unclosed_quote,    ///< The input ended inside quotes.
  };

  /// `lines` holds the row's first line, with its end. When a quoted field goes on, `add_line` must append the next
  /// line to it, or return false if there is none. All three must outlive the reader.
  CsvRowReader(const CsvDialect& dialect, const std::string& lines, FunctionRef<bool()> add_line)
      : dialect_(dialect), lines_(lines), add_line_(add_line) {}

  bool has_field() const { return has_field_; }
  /// Reads the next field into `text`, which must be empty.
  FieldForm read_field(std::string& text);

 private:
  FieldForm read_postgresql_field(std::string& text);
  FieldForm read_spreadsheet_field(std::string& text);
  /// From an opening quote to just past the closing one. Returns false if there is none.
  bool read_quoted(std::string& text);
  /// Ends the field at `end`, where a separator is or the lines end, and returns what was left of it.
  std::string_view finish_field(std::size_t end);

  const CsvDialect& dialect_;
  const std::string& lines_;
  FunctionRef<bool()> add_line_;
  std::size_t at_ = 0;
  bool has_field_ = true;
};

/// Whether a text must be quoted to be read back as it is.
bool needs_csv_quotes(std::string_view text, const CsvDialect& dialect);

/// Appends a row of `width` fields, and its line end. `field` gives the text of each, or nothing for NULL.
void append_csv_row(std::string& output, const CsvDialect& dialect, std::size_t width,
                    FunctionRef<std::optional<std::string>(std::size_t)> field);

}  // namespace preci::inline base
