#pragma once

#include <optional>
#include <vector>

#include "base/error.h"

namespace preci::transfer {

inline constexpr std::size_t max_fields = 10'000;

struct Cell {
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
};

struct Record {
  std::uint64_t line = 0;
  std::string written;
  std::vector<Cell> cells;  ///< One for each name, unless it has a fault.
  std::optional<Error> fault;
};

/// The rows of a file, which can be read any number of times.
class Records {
 public:
  virtual ~Records() = default;

  /// Of the fields. They may grow until the file has once been read to its end.
  std::vector<std::string> names;
  /// What a record's `line` counts.
  std::string_view unit = "line";
  /// What goes before some of the rows to make a file of them.
  std::string opening;
  /// Whether 1.234 may well be a thousand and more, for all that the file's form says.
  bool suggests_decimal_comma = false;

  virtual void rewind() = 0;
  virtual bool next(Record& record) = 0;
};

/// The name that a heading gives a new column: in lower case, with an underscore for each run of other signs.
std::string column_name(std::string_view heading);
/// The column that has just this name; or else the only one that has it in any case, and with any signs.
std::optional<std::size_t> column_for(std::string_view heading, const std::vector<std::string>& columns);

}  // namespace preci::transfer
