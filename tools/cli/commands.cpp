#include "tools/cli/commands.h"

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
  // A file that cannot be run is refused before anything is done.
  std::vector<Source> sources;
  for (const std::string& file : arguments.files) {
    api::Connection::require_runnable(api::built_in_interfaces(), file);
    sources.push_back(console.read(file));
  }
  Opened opened(arguments, IfMissing::create, console);
  for (Source& source : sources) opened.connection.run_file(Source(std::move(source)));
  console.flush();
  return 0;
}

int run_language(const Arguments& arguments, std::string_view name) {
  const interfaces::Interface& language = api::built_in_interfaces().named(name);
  const bool interactive = !arguments.text && isatty(STDIN_FILENO) != 0;
  Console console(arguments.format, interactive || (arguments.text && isatty(STDERR_FILENO) != 0));
  if (interactive) {
    Opened opened(arguments, IfMissing::create, console, true);
    run_shell(opened.connection, language, console);
  } else {
    const Source source = arguments.text ? console.decode("<text>", *arguments.text) : console.read("");
    Opened(arguments, IfMissing::create, console).connection.run_script(language, source);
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
  const Source source = console.read(arguments.files.front());
  const auto steps = Opened(arguments, IfMissing::refuse, console).connection.restructure(source, arguments.dry_run);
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
