#include "tools/cli/commands.h"

#include <filesystem>

#include <unistd.h>

#include "api/client/connection.h"
#include "api/client/remote.h"
#include "api/service/service.h"
#include "base/support/text.h"
#include "base/text/scram.h"
#include "base/time/datetime.h"
#include "core/admin/media_recovery.h"
#include "tools/cli/database_folder.h"
#include "tools/cli/hints.h"
#include "tools/cli/progress.h"
#include "tools/cli/shell.h"
#include "tools/transfer/files/database_files.h"
#include "tools/transfer/files/output_file.h"
#include "tools/transfer/transfer.h"

namespace preci::cli {
namespace {

using storage::IfMissing;

core::Options options_for(const CommandArguments& arguments, IfMissing if_missing) {
  return {.if_missing = if_missing,
          .pool_bytes = arguments.cache_megabytes.value_or(default_cache_megabytes) << 20,
          .notice = [](std::string_view text) { Console::tell(fmt::format("notice: {}", text)); }};
}

void require_folder(const CommandArguments& arguments, std::string_view command) {
  if (!api::is_address(arguments.database)) return;
  throw Error(sqlstate::invalid_parameter, "{} needs the database's folder, and not an address", command);
}

bool is_owner(const CommandArguments& arguments) {
  return arguments.user.empty() || canonical_name(arguments.user) == schema::owner_name;
}

/// For the commands that work on the folder with no session.
void require_owner(const CommandArguments& arguments, std::string_view command) {
  require_folder(arguments, command);
  if (is_owner(arguments)) return;
  throw Error(sqlstate::no_privilege, "permission denied: only \"{}\", the owner of the database, may run {}",
              schema::owner_name, command);
}

/// The database that a command works on: open in this process, or reached through its server.
class OpenDatabase {
 public:
  OpenDatabase(const CommandArguments& arguments, IfMissing if_missing, Console& console, bool interactive = false)
      : console_(console) {
    if (api::is_address(arguments.database)) {
      if (arguments.cache_megabytes) require_folder(arguments, "--cache");
      api::Login login{arguments.database, arguments.user, arguments.subschema, "", interactive, arguments.folder_key};
      if (isatty(STDIN_FILENO) != 0) login.ask_password = [] { return Console::ask_secret("Password: "); };
      auto remote = api::connect(login, *arguments.registry, console);
      port_ = remote.get();
      canceller_ = [&remote = *remote] { return remote.canceller(); };
      client_ = std::move(remote);
    } else {
      open(arguments, if_missing);
      auto connection = std::make_unique<api::Connection>(folder_->database(), *arguments.registry, console,
                                                          arguments.subschema, interactive, arguments.user);
      core::CancellationToken& cancellation = connection->session().cancellation();
      cancellation.never_waits = true;
      canceller_ = [&cancellation] {
        cancellation.forget_cancellation();
        return [&cancellation] { cancellation.cancel(); };
      };
      port_ = &service_.emplace(connection->environment());
      client_ = std::move(connection);
    }
    if (arguments.traces) client_->trace();
    if (arguments.allows_data_loss) client_->allow_data_loss();
    console.on_success = [this] {
      has_run_statement_ = true;
      if (folder_) folder_->keep_if_stored();
    };
  }

  OpenDatabase(const OpenDatabase&) = delete;
  OpenDatabase& operator=(const OpenDatabase&) = delete;
  ~OpenDatabase() { console_.on_success = nullptr; }

  bool is_provisional() const { return folder_ && folder_->is_provisional(); }

  /// For a command that has succeeded. A new database is kept even if it is empty, unless there was nothing to run.
  void finish() {
    Console::flush();
    if (folder_ && has_run_statement_) folder_->keep();
  }

  api::Client* operator->() const { return client_.get(); }
  api::Client& operator*() const { return *client_; }
  api::Port& port() const { return *port_; }
  ShellConnection for_shell() const { return {*client_, *port_, canceller_}; }

 private:
  /// A new database would have no user but its owner, so nobody else makes one.
  void open(const CommandArguments& arguments, IfMissing if_missing) {
    try {
      folder_.emplace(arguments.database, options_for(arguments, is_owner(arguments) ? if_missing : IfMissing::refuse));
    } catch (const Error& refusal) {
      if (refusal.state() != sqlstate::not_a_database || is_owner(arguments)) throw;
      throw Error(sqlstate::unknown_user, "user \"{}\" does not exist, since {}", arguments.user, refusal.what());
    }
  }

  Console& console_;
  bool has_run_statement_ = false;
  std::optional<DatabaseFolder> folder_;
  std::unique_ptr<api::Client> client_;
  std::optional<api::Service> service_;
  api::Port* port_ = nullptr;
  decltype(ShellConnection::canceller) canceller_;
};

/// For an administrator's command. If a server has the folder, it goes through that.
std::unique_ptr<OpenDatabase> reach(const CommandArguments& arguments, Console& console,
                                    IfMissing if_missing = IfMissing::refuse) {
  try {
    return std::make_unique<OpenDatabase>(arguments, if_missing, console);
  } catch (const Error& refusal) {
    if (refusal.state() != sqlstate::in_use || arguments.cache_megabytes) throw;
    const auto [address, key] = storage::Storage::announced({&storage::posix_file_system(), arguments.database});
    if (address.empty()) throw;
    return std::make_unique<OpenDatabase>(CommandArguments{.registry = arguments.registry,
                                                           .database = address,
                                                           .subschema = arguments.subschema,
                                                           .user = arguments.user,
                                                           .folder_key = key},
                                          IfMissing::refuse, console);
  }
}

/// Somebody who is watching a script run is told how many rows each change touched.
Summaries summaries_for_script() {
  return isatty(STDERR_FILENO) != 0 ? Summaries::row_counts : Summaries::none;
}

void run_own_statement(api::Client& client, const std::string& sql) {
  try {
    client.run_script(client.registry().named("sql"), SourceStream("<text>", sql));
  } catch (const Error& error) {
    throw Error(error.state(), "{}", error.what()).hint(error.advice());  // Its place is in no text of the user's.
  }
}

}  // namespace

int run_files(const CommandArguments& arguments) {
  Console console(arguments.format, summaries_for_script(), StandardInput::lent);
  // A file that cannot be run is refused before anything is done. A plain file is then closed until its turn.
  std::vector<std::optional<SourceStream>> streams;
  for (const std::string& file : arguments.files) {
    api::Client::require_runnable(*arguments.registry, file);
    streams.emplace_back(Console::open(file));
    if (std::filesystem::is_regular_file(file)) streams.back().reset();
  }
  OpenDatabase client(arguments, IfMissing::create, console);
  for (std::size_t i = 0; i < streams.size(); ++i) {
    const ProgressIndicator progress(fmt::format("running file {} of {}", i + 1, streams.size()));
    client->run_file(streams[i] ? std::move(*streams[i]) : Console::open(arguments.files[i]));
  }
  client.finish();
  return 0;
}

int run_language(const CommandArguments& arguments, std::string_view name) {
  const interfaces::Interface& language = arguments.registry->named(name);
  const bool interactive = !arguments.text && isatty(STDIN_FILENO) != 0;
  const bool is_typed = interactive || (arguments.text && isatty(STDERR_FILENO) != 0);
  Console console(arguments.format, is_typed ? Summaries::all : summaries_for_script(),
                  arguments.text ? StandardInput::lent : StandardInput::reserved);
  OpenDatabase client(arguments, IfMissing::create, console, interactive);
  if (interactive) {
    if (client.is_provisional())
      console.notice(
          fmt::format("there is no database at \"{}\" yet; a statement that succeeds makes one", arguments.database));
    run_shell(client.for_shell(), language, console);
  } else {
    const ProgressIndicator progress("working");
    with_hints(arguments.text.value_or(""), name, [&] {
      client->run_script(language, arguments.text ? SourceStream("<text>", *arguments.text) : Console::input());
    });
  }
  client.finish();
  return 0;
}

int import(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  const transfer::TransferOptions& options = arguments.transferring;
  if (options.format == transfer::FileFormat::fixed) {
    transfer::require_options_apply(options, transfer::FileFormat::fixed);
    transfer::InputFile records(options.file);
    const auto client = reach(arguments, console);
    const ProgressIndicator progress("importing");
    transfer::import_records(client->port(), records, options, console, ProgressIndicator::describe);
    return 0;
  }
  transfer::TextFile file(options.file, options.encoding);
  if (!transfer::is_data_set(file, options)) {
    const auto client = reach(arguments, console, IfMissing::create);
    const ProgressIndicator progress("importing");
    transfer::import_table(client->port(), file, options, console, ProgressIndicator::describe);
    return 0;
  }
  file.rewind();
  SourceStream stream(file.name(), [&](std::span<char> buffer) {
    const std::size_t count = file.peek().copy(buffer.data(), buffer.size());
    file.skip(count);
    return count;
  });
  if (!file.notice().empty()) console.notice(file.notice());
  (*reach(arguments, console, IfMissing::create))->import(options.relation, std::move(stream));
  return 0;
}

int export_relation(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  const auto client = reach(arguments, console);
  const ProgressIndicator progress("exporting");
  if (isatty(STDOUT_FILENO) != 0 && arguments.transferring.file == "-") ProgressIndicator::give_way();
  transfer::export_table(client->port(), arguments.transferring, console, ProgressIndicator::describe);
  return 0;
}

int dump(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  const auto client = reach(arguments, console);
  const std::string path = arguments.files.empty() ? "-" : arguments.files.front();
  transfer::OutputFile file(path, transfer::Audience::owner());
  console.on_copied = [&](std::string_view bytes) { file.write(bytes); };
  const ProgressIndicator progress("dumping");
  if (isatty(STDOUT_FILENO) != 0 && path == "-") ProgressIndicator::give_way();
  run_own_statement(**client, "DUMP DATABASE");
  file.finish();
  return 0;
}

int precompile(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  precompiler::PrecompileOptions options = arguments.precompiling;
  options.subschema = arguments.subschema;
  if (!options.output.empty()) transfer::require_no_database_file(options.output);
  if (!options.program.empty()) transfer::require_no_database_file(options.program);
  try {
    console.write(precompiler::precompile(reach(arguments, console)->port(), console, options));
  } catch (const precompiler::Errors& errors) {
    for (const Error& error : errors.all) Console::tell(error.report());
    return EXIT_FAILURE;
  }
  return 0;
}

int show(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  console.write(
      (*reach(arguments, console))->show(arguments.subject + (arguments.as_dot ? "-dot" : ""), arguments.name));
  return 0;
}

int stats(const CommandArguments& arguments) {
  Console console(arguments.format);
  console.table_breaks = {"wastage_pct", "lookups"};  // Sizes, placement and usage each fit a terminal.
  (*reach(arguments, console))->report_statistics(arguments.resets);
  return 0;
}

int advise(const CommandArguments& arguments) {
  CommandArguments showing = arguments;
  showing.subject = "advice";
  return show(showing);
}

int restructure(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  std::optional<SourceStream> file;
  if (!arguments.files.empty()) file = Console::open(arguments.files.front());
  const auto client = reach(arguments, console);
  api::Restructuring request{.reorganised = arguments.reorganised, .dry_run = arguments.dry_run};
  if (file) request.storage = (*client)->read_whole(std::move(*file));
  const ProgressIndicator progress("restructuring");
  const auto steps = (*client)->restructure(request);
  for (const std::string& step : steps) console.display(step);
  if (steps.empty()) console.notice("the data is already stored in that way");
  if (arguments.dry_run) console.notice("this was a dry run, and nothing was changed");
  return 0;
}

int check(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  const ProgressIndicator progress("checking");
  const layout::Verification result = OpenDatabase(arguments, IfMissing::refuse, console)->check();
  for (const std::string& description : result.descriptions) console.display(description);
  for (const Error& fault : result.faults) Console::tell(fault.report());
  if (result.faults.empty()) console.display("no faults found");
  return result.faults.empty() ? 0 : 1;
}

int back_up(const CommandArguments& arguments) {
  Console console(OutputFormat::table);
  const auto client = reach(arguments, console);
  const ProgressIndicator progress("backing up");
  (*client)->back_up(arguments.backup);
  console.notice(fmt::format("the backup in \"{}\" is complete", arguments.backup));
  return 0;
}

// Only the verifier leaves this process.
int set_password(const CommandArguments& arguments) {
  Console console(OutputFormat::table, Summaries::none, StandardInput::lent);
  const bool is_typed = isatty(STDIN_FILENO) != 0;
  const std::string password = is_typed ? Console::ask_secret("New password: ") : console.read_line().value_or("");
  if (is_typed && Console::ask_secret("Again: ") != password)
    throw Error(sqlstate::invalid_parameter, "the two passwords differ");
  const std::string user = arguments.name.empty() ? "CURRENT_USER" : quote(canonical_name(arguments.name), '"');
  const std::string statement =
      fmt::format("ALTER USER {} PASSWORD '{}'", user, Verifier::of_password(password).text());
  run_own_statement(**reach(arguments, console), statement);
  console.notice("the password is set");
  return 0;
}

int restore(const CommandArguments& arguments) {
  require_owner(arguments, "restore");
  const core::RestoreRequest request{arguments.backup, arguments.database, arguments.files,
                                     arguments.time ? std::optional(parse_instant(*arguments.time)) : std::nullopt,
                                     arguments.allows_data_loss};
  const core::Options options = options_for(arguments, IfMissing::refuse);
  const ProgressIndicator progress("restoring");
  const auto last_commit = core::restore(request, options);
  options.notice(
      fmt::format("restored \"{}\"{}", arguments.database,
                  last_commit ? fmt::format(", up to its commit of {} UTC", format_timestamp(*last_commit)) : ""));
  return 0;
}

int list_log(const CommandArguments& arguments) {
  require_owner(arguments, "log");
  if (arguments.cache_megabytes)
    throw Error(sqlstate::invalid_parameter, "log reads no pages, so --cache does not apply");
  constexpr Type text{TypeId::text};
  const std::vector<interfaces::ResultColumn> columns{
      {"position", text}, {"transaction", {TypeId::bigint}}, {"action", text}, {"relation", text}, {"detail", text}};
  Console console(arguments.format);
  Batch lines(std::vector<Type>{text, {TypeId::bigint}, text, text, text});
  auto write_lines = [&, begun = false]() mutable {
    if (!std::exchange(begun, true)) console.begin_result(columns);
    console.add_rows(lines);
    lines.clear();
  };

  core::list_log(arguments.database, options_for(arguments, IfMissing::refuse), [&](const core::LogLine& line) {
    lines.append({Value(line.position), Value(static_cast<std::int64_t>(line.transaction)), Value(line.action),
                  line.relation.empty() ? Value() : Value(line.relation),
                  line.detail.empty() ? Value() : Value(line.detail)});
    if (lines.is_full()) write_lines();
  });
  write_lines();
  console.end_result("");
  return 0;
}

int serve(const CommandArguments& arguments) {
  require_owner(arguments, "serve");
  server::Server server(arguments.serving);
  const core::Options options = options_for(arguments, IfMissing::create);
  DatabaseFolder folder(arguments.database, options);
  core::Database& database = folder.database();
  const std::string name = std::filesystem::path(options.files->absolute(arguments.database)).filename();
  server.run(database, *arguments.registry, name, [&] {
    folder.keep();
    for (const std::string& warning : server.warnings(database, arguments.database))
      Console::tell("warning: " + visible(warning));
    options.notice(fmt::format("serving \"{}\" at {}", arguments.database, server.address()));
  });
  options.notice("stopping");
  return 0;
}

}  // namespace preci::cli
