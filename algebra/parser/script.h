#pragma once

#include "algebra/parser/parser.h"

namespace preci::algebra {

/// Splits a script into statements. One ends at a semicolon, unless that is γ's; or at the end of a line, if it is
/// complete there and the next line does not begin with an infix operator.
class Script {
 public:
  explicit Script(std::string_view text, TextOffset start = 0) : text_(text), at_(start) {}

  std::optional<Statement> next(interfaces::Placeholders* placeholders = nullptr);
  /// Whether the last error was that the script ended where more must follow.
  bool was_cut_short() const { return was_cut_short_; }

 private:
  /// Moves on to the next place where the statement could end, and returns that.
  std::size_t find_end(bool& has_gamma);
  /// Skips blanks and comments, and says whether a line ended among them.
  bool skip_blanks();
  std::string_view token() const;
  bool is_at_infix() const;
  bool is_at_domain() const;

  std::string_view text_;
  std::size_t at_;
  std::size_t depth_ = 0;  ///< Of brackets and braces together.
  std::size_t braces_ = 0;
  bool was_cut_short_ = false;
};

}  // namespace preci::algebra
