#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "base/support/error.h"
#include "tools/transfer/files/line_set.h"

namespace preci::transfer {

inline constexpr std::size_t max_fields = 10'000;

struct InputCell {
  enum class Kind : std::uint8_t {
    null,
    bare,  ///< These two are CSV's, and may spell a value of any type.
    quoted,
    number,  ///< These are JSON's.
    truth,
    string,
  };

  Kind kind = Kind::null;
  std::string text;

  bool is_csv() const { return kind == Kind::bare || kind == Kind::quoted; }
};

struct InputRecord {
  std::uint64_t line = 0;
  std::string written;
  std::uint64_t last_line = 0;   ///< If it has several.
  std::vector<InputCell> cells;  ///< One for each name, unless it has a fault.
  std::optional<Error> fault;
  bool follows_blank = false;    ///< Whether a blank row lies between it and the record before.
  bool follows_skipped = false;  ///< The same for a line that the user has skipped.
  bool is_blank = false;         ///< Whether it is a blank line, which in a file of one column may be a NULL.
  std::uint64_t object = 0;      ///< In JSON, its number among the rows, from 1.

  /// As --skip and --keep name it: by its lines, or in JSON, where many rows may share a line, by its number.
  LineRange place() const {
    return object > 0 ? LineRange{object, object} : LineRange{line, std::max(line, last_line)};
  }
};

/// The decimal mark of those who write files of some form.
enum class DecimalConvention : std::uint8_t { unknown, point, comma };

/// The rows of a file, which can be read any number of times.
class RecordReader {
 public:
  virtual ~RecordReader() = default;

  /// Of the fields. They may grow until the file has once been read to its end.
  std::vector<std::string> names;
  /// What a record's `line` counts.
  std::string_view unit = "line";
  /// What goes before some of the rows to make a file of them.
  std::string opening;
  std::uint64_t header_line = 1;
  DecimalConvention convention = DecimalConvention::unknown;
  /// Whether the format may have totals or other lines that are no rows, and so has --skip.
  bool can_skip = false;
  /// Rows that next() leaves out, in such a format.
  LineSet passed_over;

  virtual void rewind() = 0;
  virtual bool next(InputRecord& record) = 0;
};

}  // namespace preci::transfer
