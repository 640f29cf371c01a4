#include "tools/cli/shell.h"

#include <clocale>
#include <cstdlib>

#include <editline/readline.h>

#include "base/text.h"

namespace preci::cli {
namespace {

std::optional<std::string> read_line(const std::string& prompt) {
  const std::unique_ptr<char, decltype([](char* text) { std::free(text); })> line(readline(prompt.c_str()));
  return line ? std::optional<std::string>(line.get()) : std::nullopt;
}

}  // namespace

void run_shell(api::Connection& connection, const interfaces::Interface& language, Console& console) {
  // The line editor drops every character that the locale lacks, and our text is UTF-8 whatever the locale.
  if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) std::setlocale(LC_CTYPE, "");
  const auto interpreter = connection.start_conversation(language);
  const std::string_view name = language.describe().name;
  Console::tell(fmt::format("PRECI {}. End with \\q or Ctrl-D.", name));
  std::string text;
  while (const auto line = read_line(fmt::format("{}{} ", name, text.empty() ? '>' : '+'))) {
    if (trim(*line) == "\\q") break;
    text += *line + '\n';
    if (!interpreter->is_complete(text)) continue;
    if (!trim(text).empty()) add_history(std::string(trim(text)).c_str());
    try {
      interpreter->run(Source("<input>", std::exchange(text, {})));
      console.flush();
    } catch (const Error& error) {
      Console::tell(error.report());
    }
  }
  if (!trim(text).empty()) console.warning("the last statement was not finished, and has not been run");
  connection.end_conversation();
}

}  // namespace preci::cli
