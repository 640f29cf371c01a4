#pragma once

#include <functional>

#include "base/text/csv.h"
#include "relational/syntax/statement_syntax.h"

// COPY's three formats: text with backslash escapes, CSV, and binary.

namespace preci::relational {

struct CopyFormat {
  enum class Kind : std::uint8_t { text, csv, binary };

  /// Refuses options that are unknown or do not go together.
  explicit CopyFormat(const std::vector<Option>& options);

  Kind kind = Kind::text;
  /// The text format has only the separator and the text for NULL.
  CsvDialect dialect{.separator = '\t', .null_text = "\\N"};
  bool has_header = false;
  bool asks_to_freeze = false;
  bool has_system_values = false;  ///< Whether the rows are a dump's.

  /// What comes before the rows, each row, and what comes after them. Any may be empty.
  std::string opening(std::span<const std::string> names) const;
  std::string line(const Row& row, std::span<const Type> types) const;
  std::string closing() const;

 private:
  void choose_kind(const Option& option);
  void set(const Option& option);
  void append_escaped(std::string& bytes, std::string_view value) const;
};

/// Splits COPY data into rows of fields, each the bytes of a value or missing for NULL.
class CopyReader {
 public:
  using Fields = std::vector<std::optional<std::string>>;

  /// `more` gives the data piece by piece, and then nothing.
  CopyReader(const CopyFormat& format, std::function<std::optional<std::string>()> more)
      : format_(format), more_(std::move(more)) {}

  bool next(Fields& fields);
  /// Where the last row began; in the binary format, its number.
  std::uint64_t line() const { return line_; }
  /// Empty if there is none, or before the first call of next().
  const Fields& header() const { return header_; }

 private:
  /// Whether so many more bytes can be had.
  bool has(std::size_t count);
  bool accept(std::string_view bytes);
  bool accept_line_end();
  char take();
  std::string_view take(std::size_t count);

  void read_opening();
  bool next_line(Fields& fields);
  bool next_binary(Fields& fields);
  void read_text_fields(Fields& fields);
  char read_escape();
  void read_csv_fields(Fields& fields);
  /// Adds the next line to `csv_lines_`, with its end, unless there is none.
  bool add_csv_line();

  const CopyFormat& format_;
  std::function<std::optional<std::string>()> more_;
  Fields header_;
  std::string buffer_;
  std::string csv_lines_;  ///< Of the row that is being read.
  std::size_t at_ = 0;
  std::size_t row_bytes_ = 0;
  std::uint64_t line_ = 0;
  std::uint64_t lines_ended_ = 0;
  bool has_begun_ = false;
};

}  // namespace preci::relational
