#pragma once

#include <optional>
#include <vector>

#include "tools/transfer/files/text_file.h"

namespace preci::transfer {

/// Finds its way through a JSON file of any size by brackets and quotes alone, and holds none of what it passes.
class JsonScanner {
 public:
  explicit JsonScanner(TextFile& file) : file_(file) {}

  void rewind();
  /// Returns what comes after them, or 0 at the end.
  char skip_blanks();
  void skip_value();

  /// At an opening brace: makes that object's members the next ones. `path` is its own, or nothing at the top.
  void enter_object(const std::optional<std::string>& path);
  /// Moves to the value of the innermost open object's next member, and returns its path: the names from the top, with
  /// points between them. At the object's end, it leaves that and returns nothing.
  std::optional<std::string> next_member();
  std::size_t depth() const { return prefixes_.size(); }

  [[noreturn]] void fail(std::string_view reason) const;

 private:
  /// Adds its bytes to `text`, if that is given.
  void pass_value(std::string* text);

  TextFile& file_;
  std::vector<std::string> prefixes_;  ///< Of the paths in each open object.
};

/// Refuses a file that is one object, if that looks like a wrapping for rows and not like a row. `is_column` says
/// whether the relation has a column for a member.
void require_no_wrapping(TextFile& file, const std::function<bool(const std::string&)>& is_column);

}  // namespace preci::transfer
