#pragma once

#include <optional>
#include <string_view>

#include "base/error.h"

namespace preci::algebra {

struct StatementText {
  TextOffset offset = 0;
  std::string_view text;
  bool complete = true;  ///< False if the script ends where more must follow.
};

/// Splits a script into statements. One ends at a semicolon; or at the end of a line, if it is complete there and the
/// next line does not begin with an infix operator.
class Script {
 public:
  explicit Script(std::string_view text) : text_(text) {}

  std::optional<StatementText> next();

 private:
  /// Skips blanks and comments, and says whether a line ended among them.
  bool skip_blanks();
  std::string_view token() const;

  std::string_view text_;
  std::size_t at_ = 0;
};

}  // namespace preci::algebra
