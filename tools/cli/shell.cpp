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

void run_shell(api::Client& client, const interfaces::Interface& language, Console& console) {
  // The line editor drops every character that the locale lacks, and our text is UTF-8 whatever the locale.
  if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) std::setlocale(LC_CTYPE, "");
  client.start_conversation(language);
  Console::tell(fmt::format("PRECI {}. End with \\q or Ctrl-D.", language.describe().name));
  std::string text;
  while (const auto line =
             read_line(fmt::format("{}{} ", client.language().describe().name, text.empty() ? '>' : '+'))) {
    if (trim(*line) == "\\q") break;
    text += *line + '\n';
    if (!client.is_complete(text)) continue;
    if (!trim(text).empty()) add_history(std::string(trim(text)).c_str());
    try {
      client.run(Source("<input>", std::exchange(text, {})));
      console.flush();
    } catch (const Error& error) {
      if (error.state() == sqlstate::connection_lost || error.state() == sqlstate::shutting_down) throw;
      Console::tell(error.report());
    }
  }
  if (!trim(text).empty()) console.warning("the last statement was not finished, and has not been run");
  client.end_conversation();
}

}  // namespace preci::cli
