#pragma once

#include <string_view>

#include "tools/transfer/files/options.h"

// Numbers and dates as people write them.

namespace preci::transfer {

/// Without blanks of any kind at its ends.
std::string_view stripped(std::string_view text);

/// As SQL writes it; nothing if it is no number with that decimal mark. It may have thousands marks, an exponent, and
/// brackets or a last sign for minus.
std::optional<std::string> plain_number(std::string_view text, char decimal_mark);

/// Of a plain number: from its first digit that is not 0 to its last.
std::string significant_digits(std::string_view number);

/// Whether SQL reads it as a value of the type.
bool is_valid(std::string_view text, TypeId type);

/// A time of day with no zone, whose minutes and seconds have two digits.
struct SpeltTime {
  int hour = 0;
  int minute = 0;
  bool has_seconds = false;
  bool has_half_day = false;  ///< AM or PM.

  static std::optional<SpeltTime> read(std::string_view text);
};

/// These two take a time of day, with whatever follows it.
bool has_zone(std::string_view time);
bool is_finer_than_microseconds(std::string_view time);

/// A date, and whatever follows it.
struct SpeltDate {
  int parts[3] = {};               ///< As they are written, with a month's name as its number.
  std::optional<DateOrder> order;  ///< If the spelling has only one.
  bool has_short_year = false;
  bool has_points = false;
  std::string_view time;

  static std::optional<SpeltDate> read(std::string_view text);

  /// As ISO 8601 has it, with the time; nothing if there is no such day in that order.
  std::optional<std::string> plain(DateOrder assumed, int first_year) const;
};

}  // namespace preci::transfer
