#include "tools/cli/shell.h"

#include <chrono>
#include <filesystem>
#include <set>

#include "base/support/text.h"
#include "tools/cli/hints.h"
#include "tools/cli/interruption.h"
#include "tools/cli/line_editor.h"
#include "tools/cli/progress.h"
#include "tools/cli/shell_catalog.h"
#include "tools/cli/shell_help.h"
#include "tools/transfer/files/database.h"

namespace preci::cli {
namespace {

class Shell {
 public:
  Shell(const ShellConnection& connection, Console& console)
      : connection_(connection), client_(connection.client), console_(console) {}

  void run() {
    const Interruption stays;
    LineEditor editor([this](std::string_view start) { return completions(start); });
    Console::tell(fmt::format("PRECI {}. For help type \\?, and to leave \\q.", language_name()));
    std::string text;
    for (std::string line; !has_ended_;) {
      const auto outcome = editor.read(fmt::format("{}{} ", language_name(), text.empty() ? '>' : '+'), line);
      if (outcome == LineEditor::ReadOutcome::ended ||
          (outcome == LineEditor::ReadOutcome::line && trim(line) == "\\q"))
        break;
      if (outcome == LineEditor::ReadOutcome::interrupted) {
        text.clear();
      } else if (const std::string command = text.empty() ? command_in(line) : ""; !command.empty()) {
        editor.remember(trim(line));
        attempt([&] { obey(command); });
      } else if (client_.is_complete(text += line + '\n')) {
        editor.remember(trim(text));
        attempt([&] { run_text(std::exchange(text, {})); });
      }
    }
    if (!trim(text).empty()) console_.warning("the last statement was not finished, and has not been run");
  }

 private:
  std::string language_name() const { return std::string(client_.language().describe().name); }

  /// Empty if the line is none of the shell's own.
  static std::string command_in(std::string_view line) {
    line = trim(line);
    if (line.ends_with(';')) line.remove_suffix(1);
    const std::string word = ascii_lower(line);
    if (word == "help") return "\\?";
    if (word == "quit" || word == "exit") return "\\q";
    return line.starts_with('\\') ? std::string(line) : "";
  }

  void attempt(FunctionRef<void()> work) {
    try {
      const Interruption cancels(connection_.canceller());
      const ProgressIndicator progress("working");
      work();
      Console::flush();
    } catch (const Error& error) {
      if (error.state() == sqlstate::connection_lost || error.state() == sqlstate::shutting_down) throw;
      Console::tell(error.report());
    }
  }

  void timed(FunctionRef<void()> work) const {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double, std::milli> taken = std::chrono::steady_clock::now() - start;
    if (shows_times_) Console::tell(fmt::format("time: {:.3f} ms", taken.count()));
  }

  void run_text(const std::string& text) {
    if (trim(text).empty()) return;
    timed([&] { with_hints(text, language_name(), [&] { client_.run(SourceText("<input>", text)); }); });
  }

  std::vector<std::string> command_names() const {
    std::vector<std::string> names{"\\d", "\\help", "\\i", "\\q", "\\subschema", "\\timing"};
    for (const auto& language : client_.registry().all())
      names.push_back(fmt::format("\\{}", language->describe().name));
    return names;
  }

  void obey(std::string_view line) {
    const std::string name = ascii_lower(line.substr(0, line.find_first_of(" \t")));
    const std::string argument(trim(line.substr(name.size())));
    if (name == "\\d") return describe(argument);
    if (name == "\\?" || name == "\\h" || name == "\\help")
      return console_.write(
          shell_help(argument.empty() ? client_.language() : client_.registry().named(ascii_lower(argument))));
    if (name == "\\i") return timed([&] { include(argument); });
    if (name == "\\subschema") return set("subschema", argument);
    if (name == "\\timing") return set_timing(ascii_lower(argument));
    if (std::ranges::count(command_names(), name) == 0) {
      throw Error(sqlstate::syntax_error, "the shell has no command {}", abbreviate(name))
          .hint(std::string(trim(suggest(name, command_names()) + " \\? lists them.")));
    }
    if (!argument.empty()) throw Error(sqlstate::syntax_error, "{} stands alone on its line", name);
    if (name == "\\q") {
      has_ended_ = true;
    } else {
      set("interface", name.substr(1));
    }
  }

  void describe(const std::string& name) {
    if (!name.empty()) return describe_relation(connection_.port, name, console_);
    const std::string subschema = chosen_subschema(connection_.port);
    if (subschema.empty()) return list_relations(connection_.port, console_);
    console_.write(client_.show("subschema", quote(subschema, '"')));
  }

  void set(std::string_view setting, std::string_view value) {
    transfer::ask(
        connection_.port,
        {.verb = api::Call::Verb::run, .name = "sql", .text = fmt::format("SET {} = {}", setting, quote(value, '\''))});
  }

  void set_timing(const std::string& word) {
    if (!word.empty() && word != "on" && word != "off")
      throw Error(sqlstate::invalid_parameter, "\\timing takes on or off");
    shows_times_ = word.empty() ? !shows_times_ : word == "on";
    Console::tell(fmt::format("timing is {}", shows_times_ ? "on" : "off"));
  }

  /// As if it were typed, up to its first error; so it neither ends a transaction nor rolls one back.
  void include(std::string file) {
    if (file.empty()) throw Error(sqlstate::syntax_error, "\\i needs a file's name");
    if (file.size() > 2 && file.front() == file.back() && (file.front() == '\'' || file.front() == '"'))
      file = unquote(file);
    SourceStream script = Console::open(file);
    const interfaces::Interface* language =
        client_.registry().for_extension(ascii_lower(std::filesystem::path(file).extension().string()));
    if (language == nullptr) return client_.run_file(std::move(script));
    const std::string before = language_name();
    set("interface", language->describe().name);
    try {
      client_.run_pieces(script);
    } catch (const Error&) {
      set("interface", before);
      throw;
    }
    set("interface", before);
  }

  /// In capitals if the start has one.
  std::vector<std::string> completions(std::string_view typed) const noexcept {
    const std::string start = ascii_lower(typed);
    std::vector<std::string> known = start.starts_with('\\') ? command_names() : keywords_of(client_.language());
    try {
      for (std::string& name : names_starting(connection_.port, start)) {
        if (name == ascii_lower(name) && name == visible(name)) known.push_back(std::move(name));
      }
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): keywords will do, and the next statement will tell of it.
    }
    std::set<std::string> words;
    for (const std::string& word : known) {
      if (ascii_lower(word).starts_with(start)) words.insert(typed == start ? ascii_lower(word) : ascii_upper(word));
    }
    return {words.begin(), words.end()};
  }

  const ShellConnection& connection_;
  api::Client& client_;
  Console& console_;
  bool shows_times_ = false;
  bool has_ended_ = false;
};

}  // namespace

void run_shell(const ShellConnection& connection, const interfaces::Interface& language, Console& console) {
  connection.client.start_interpreters(language);
  Shell(connection, console).run();
  connection.client.end_interpreters();
}

}  // namespace preci::cli
