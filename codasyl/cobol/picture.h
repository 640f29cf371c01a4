#pragma once

#include <string>
#include <string_view>

#include "base/values/value.h"

namespace preci::codasyl {

/// The most bytes in a record, or in one item of working storage with all its parts.
inline constexpr std::size_t max_record_bytes = 1U << 20;

/// A COBOL picture: text, or a number; either may be edited.
struct Picture {
  Type type;
  bool is_signed = false;
  std::uint32_t digits = 0;  ///< Those that are stored.
  int scale = 0;             ///< With P it may be negative, or more than the digits.
  std::string editing;       ///< A symbol for each character; empty unless it is edited.

  /// Refuses a malformed picture.
  static Picture parse(std::string_view text);
  /// The picture that shows every value of the type, if it has a fixed width.
  static std::optional<Picture> of(Type type);

  bool is_numeric() const { return type.family() == Family::number; }
  /// Padded to its width. NULL shows as blanks or zeros.
  std::string show(const Value& value) const;
  std::string show(const Decimal& number) const;
  /// The number that an edited picture shows so, if there is one.
  std::optional<Decimal> read(std::string_view edited) const;

  /// The digits of a number that has no more decimals than the picture, padded to its own but never cut.
  std::string digits_of(const Decimal& number) const;
  Decimal number_of(Int128 units) const;
};

}  // namespace preci::codasyl
