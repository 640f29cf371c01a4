#pragma once

#include <string>
#include <string_view>

#include "base/value.h"

namespace preci::codasyl {

/// A COBOL picture: X(n), or digits with an optional sign and assumed point.
struct Picture {
  Type type;
  bool is_signed = false;

  /// Refuses an edited or malformed picture.
  static Picture parse(std::string_view text);
  /// The picture that shows every value of the type, if it has a fixed width.
  static std::optional<Picture> of(Type type);

  bool is_numeric() const { return type.family() == Family::number; }
  /// Padded to its width. NULL shows as blanks or zeros.
  std::string show(const Value& value) const;
};

}  // namespace preci::codasyl
