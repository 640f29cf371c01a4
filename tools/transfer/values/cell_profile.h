#pragma once

#include <array>

#include "tools/transfer/files/records.h"

namespace preci::transfer {

/// What a cell seems to be at a glance, before its column's type and spelling are known.
struct CellProfile {
  enum class Kind : std::uint8_t {
    blank,
    missing,  ///< A word for no value.
    word,     ///< Any other text.
    number,   ///< Perhaps with the sign of a currency, or of per cent.
    date,     ///< Or a time.
  };

  Kind kind = Kind::blank;
  std::string_view text;           ///< In the cell, without blanks at its ends.
  std::array<double, 2> amount{};  ///< Of a number: if the decimal mark is a point, and if it is a comma.

  static CellProfile of(const InputCell& cell);

  bool is_value() const { return kind == Kind::number || kind == Kind::date; }
  /// Years and months make headings, as 2026 and 2026-03 do.
  bool is_period() const;
};

}  // namespace preci::transfer
