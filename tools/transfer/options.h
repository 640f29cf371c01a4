#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace preci::transfer {

enum class Format : std::uint8_t { csv, tsv, json, json_lines, fixed };
enum class DateOrder : std::uint8_t { day_first, month_first, year_first };

/// What the user has said of a file. All else is found out from it.
struct Options {
  std::string relation;
  std::string file;
  std::optional<Format> format;
  bool is_raw = false;  ///< Whether text that a spreadsheet would run is not guarded.
  std::string encoding;
  bool has_set_keys = false;  ///< Whether each fixed record is followed by the keys of its owners.

  // These are only for import.
  std::optional<char> separator;
  std::optional<std::uint64_t> header_line;  ///< 0 for none.
  std::optional<char> decimal_mark;
  std::optional<DateOrder> date_order;
  std::optional<int> first_year;  ///< Of the hundred that a year of two digits may be.
  std::optional<std::string> null_word;
  std::string rejects;
};

/// That which is given, or else that of the file's extension.
std::optional<Format> format_of(const Options& options);

}  // namespace preci::transfer
