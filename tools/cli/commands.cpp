#include "tools/cli/commands.h"

#include <filesystem>

#include <unistd.h>

#include "tools/cli/shell.h"

namespace preci::cli {
namespace {

using storage::IfMissing;

core::Options options_for(const Arguments& arguments, IfMissing if_missing, Console& console) {
  api::Connection::require_user(arguments.user);
  return {.if_missing = if_missing,
          .pool_bytes = arguments.cache_megabytes << 20,
          .notice = [&console](std::string_view text) { console.notice(text); }};
}

/// The database that a command works on, open.
struct Opened {
  Opened(const Arguments& arguments, IfMissing if_missing, Console& console, bool interactive = false)
      : database(arguments.database, options_for(arguments, if_missing, console)),
        connection(database, api::built_in_interfaces(), console, arguments.subschema, interactive) {}

  core::Database database;
  api::Connection connection;
};

}  // namespace

int run_files(const Arguments& arguments) {
  Console console(arguments.format, false);
  // A file that cannot be run is refused before anything is done. A plain file is then closed until its turn.
  std::vector<std::optional<SourceStream>> streams;
  for (const std::string& file : arguments.files) {
    api::Connection::require_runnable(api::built_in_interfaces(), file);
    streams.emplace_back(Console::open(file));
    if (std::filesystem::is_regular_file(file)) streams.back().reset();
  }
  Opened opened(arguments, IfMissing::create, console);
  for (std::size_t i = 0; i < streams.size(); ++i) {
    opened.connection.run_file(streams[i] ? std::move(*streams[i]) : Console::open(arguments.files[i]));
  }
  console.flush();
  return 0;
}

int run_language(const Arguments& arguments, std::string_view name) {
  const interfaces::Interface& language = api::built_in_interfaces().named(name);
  const bool interactive = !arguments.text && isatty(STDIN_FILENO) != 0;
  Console console(arguments.format, interactive || (arguments.text && isatty(STDERR_FILENO) != 0));
  Opened opened(arguments, IfMissing::create, console, interactive);
  if (interactive) {
    run_shell(opened.connection, language, console);
  } else {
    opened.connection.run_script(language, arguments.text ? SourceStream("<text>", *arguments.text) : Console::input());
  }
  console.flush();
  return 0;
}

int show(const Arguments& arguments) {
  Console console(Format::table, false);
  const Opened opened(arguments, IfMissing::refuse, console);
  const api::Connection& connection = opened.connection;
  console.write(arguments.subject == "schema"    ? connection.global_schema()
                : arguments.subject == "storage" ? connection.storage_schema()
                                                 : connection.subschema(arguments.name));
  console.flush();
  return 0;
}

int restructure(const Arguments& arguments) {
  Console console(Format::table, false);
  SourceStream file = Console::open(arguments.files.front());
  const auto steps =
      Opened(arguments, IfMissing::refuse, console).connection.restructure(std::move(file), arguments.dry_run);
  for (const std::string& step : steps) console.display(step);
  if (steps.empty()) console.notice("the data is already stored in that way");
  if (arguments.dry_run) console.notice("this was a dry run, and nothing was changed");
  console.flush();
  return 0;
}

int check(const Arguments& arguments) {
  Console console(Format::table, false);
  const layout::Verification result = Opened(arguments, IfMissing::refuse, console).connection.check();
  for (const std::string& description : result.descriptions) console.display(description);
  for (const Error& fault : result.faults) Console::tell(fault.report());
  if (result.faults.empty()) console.display("no faults found");
  console.flush();
  return result.faults.empty() ? 0 : 1;
}

}  // namespace preci::cli
