#pragma once

#include <optional>
#include <string>

#include "base/support/error.h"

namespace preci::relational {

/// The text of one statement, without its semicolon. Comments are turned into blanks, so offsets stay true.
struct StatementText {
  TextOffset offset = 0;
  std::string text;
  bool terminated = false;

  /// A line that starts with a backslash, as in psql.
  bool is_command() const { return text.starts_with('\\'); }
};

/// Splits a script into statements, one at a time, so that a script of any length takes the memory of one.
class Script {
 public:
  explicit Script(std::string_view text) : text_(text) {}

  std::optional<StatementText> next();
  /// Skips blanks, comments and semicolons, and says whether that was all.
  bool at_end();
  /// Returns the size of the most lines that hold only finished statements. They end where COPY's data would begin.
  std::size_t finished_lines();

 private:
  /// The end of the comment that starts here, or the same place if none does.
  std::size_t comment_end(std::size_t at) const;

  std::string_view text_;
  std::size_t at_ = 0;
};

}  // namespace preci::relational
