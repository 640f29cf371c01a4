#include "tools/cli/line_editor.h"

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <filesystem>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "base/support/text.h"
#include "tools/cli/console.h"

namespace preci::cli {
namespace {

constexpr int remembered_entries = 1000;
constexpr std::size_t most_listed_words = 100;

/// Empty for none. Saving changes the file's mode, so it must not be a device.
std::string history_file() {
  const char* chosen = std::getenv("PRECI_HISTORY");
  const char* home = std::getenv("HOME");
  if (chosen == nullptr && home == nullptr) return "";
  std::string file = chosen != nullptr ? chosen : std::string(home) + "/.preci_history";
  std::error_code unknown;
  return std::filesystem::is_other(file, unknown) ? "" : std::move(file);
}

/// libedit would make it readable by all for a moment, and whoever opened it then could read on.
void create_privately(const std::string& file) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor >= 0) close(descriptor);
}

bool is_in_word(char c) {
  return is_letter(c) || is_digit(c) || c == '_' || c == '\\' || static_cast<unsigned char>(c) >= 0x80;
}

/// The start that they share, in whole characters.
std::string shared_start(const std::vector<std::string>& words) {
  const std::string& first = words.front();
  std::size_t size = first.size();
  for (const std::string& word : words)
    size = std::min<std::size_t>(size, std::ranges::mismatch(first, word).in1 - first.begin());
  return std::string(clip_to_bytes(first, size));
}

bool is_input_waiting() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) > 0;
}

}  // namespace

LineEditor::LineEditor(Completer completer) : completer_(std::move(completer)), history_file_(history_file()) {
  // The editor drops every character that the locale lacks, and our text is UTF-8 whatever the locale.
  if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) std::setlocale(LC_CTYPE, "");
  editor_.reset(el_init("preci", stdin, isatty(STDOUT_FILENO) != 0 ? stdout : stderr, stderr));
  if (!editor_ || !history_) throw std::bad_alloc();
  HistEvent event;
  history(history_.get(), &event, H_SETSIZE, remembered_entries);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  history(history_.get(), &event, H_LOAD, history_file_.c_str());
  EditLine* editor = editor_.get();
  el_set(editor, EL_CLIENTDATA, this);
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_SIGNAL, 1);
  el_set(editor, EL_HIST, history, history_.get());
  el_set(editor, EL_PROMPT, +[](EditLine* asking) { return of(asking).prompt_.data(); });
  // The narrow form of this call leaks its copies of the names.
  el_wset(
      editor, EL_ADDFN, L"complete", L"Complete a word", +[](EditLine* asking, int) { return of(asking).complete(); });
  for (const auto& [key, action] : {std::pair("^I", "complete"), std::pair("^R", "em-inc-search-prev"),
                                    std::pair("^W", "ed-delete-prev-word"), std::pair("\\e[3~", "ed-delete-next-char")})
    el_set(editor, EL_BIND, key, action, nullptr);
  el_source(editor, nullptr);
}

LineEditor& LineEditor::of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

LineEditor::ReadOutcome LineEditor::read(std::string prompt, std::string& line) {
  prompt_ = std::move(prompt);
  int count = 0;
  const char* typed = el_gets(editor_.get(), &count);
  if (typed == nullptr) {
    const bool is_interrupted = count < 0 && errno == EINTR;
    Console::tell("");
    return is_interrupted ? ReadOutcome::interrupted : ReadOutcome::ended;
  }
  line = typed;
  if (line.ends_with('\n')) line.pop_back();
  return ReadOutcome::line;
}

void LineEditor::remember(std::string_view text) {
  if (text.empty() || ascii_lower(text).find("password") != std::string::npos) return;
  HistEvent event;
  history(history_.get(), &event, H_ENTER, std::string(text).c_str());
  if (history_file_.empty()) return;
  create_privately(history_file_);
  if (history(history_.get(), &event, H_SAVE, history_file_.c_str()) >= 0) return;
  Console::tell(fmt::format("warning: the history cannot be saved in \"{}\"", std::exchange(history_file_, {})));
}

// A tab in pasted text, which more input follows at once, is only a tab.
unsigned char LineEditor::complete() {
  const LineInfo* line = el_line(editor_.get());
  std::string_view start(line->buffer, line->cursor);
  start.remove_prefix(std::find_if_not(start.rbegin(), start.rend(), is_in_word).base() - start.begin());
  if (start.empty() || is_input_waiting()) return el_insertstr(editor_.get(), "\t") == 0 ? CC_REFRESH : CC_ERROR;
  std::vector<std::string> words = completer_(start);
  if (words.empty()) return CC_REFRESH_BEEP;
  const std::string shared = shared_start(words) + (words.size() == 1 ? " " : "");
  if (shared.size() > start.size()) {
    el_deletestr(editor_.get(), static_cast<int>(character_count(start)));
    el_insertstr(editor_.get(), shared.c_str());
    return CC_REFRESH;
  }
  if (words.size() > most_listed_words) {
    words.resize(most_listed_words);
    words.emplace_back("...");
  }
  Console::tell('\n' + join(words, "  "));
  return CC_REDISPLAY;
}

}  // namespace preci::cli
