#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <histedit.h>

namespace preci::cli {

/// Reads lines from the terminal, with editing, completion and a history that lasts from one run to the next.
class LineEditor {
 public:
  /// Gives the words that may replace the start of one.
  using Completer = std::function<std::vector<std::string>(std::string_view start)>;

  enum class ReadOutcome : std::uint8_t { line, interrupted, ended };

  explicit LineEditor(Completer completer);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  /// The line is given without its end.
  ReadOutcome read(std::string prompt, std::string& line);
  /// A text that may hold a password is kept out of the history.
  void remember(std::string_view text);

 private:
  static LineEditor& of(EditLine* editor);
  unsigned char complete();

  Completer completer_;
  std::string prompt_;
  std::string history_file_;
  std::unique_ptr<History, decltype(&history_end)> history_{history_init(), history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> editor_{nullptr, el_end};
};

}  // namespace preci::cli
