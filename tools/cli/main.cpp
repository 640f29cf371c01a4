// The command line. Exit status: 0 for success, 1 for a refused statement or bad input, 2 for wrong usage.

#include <csignal>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <malloc.h>

#include "api/c/plugins.h"
#include "base/support/descriptors.h"
#include "base/support/text.h"
#include "base/text/names.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"

namespace preci::cli {
namespace {

constexpr int exit_refused = 1;
constexpr int exit_usage = 2;

constexpr std::string_view plugin_option = "--plugin";

/// Plug-ins bring commands, so they are loaded before the command line is parsed.
std::vector<std::string> plugins_among(std::span<char*> words) {
  std::vector<std::string> files;
  for (std::size_t i = 1; i < words.size() && words[i] != std::string_view("--"); ++i) {
    const std::string_view word = words[i];
    if (word == plugin_option && i + 1 < words.size()) files.emplace_back(words[++i]);
    if (word.starts_with(fmt::format("{}=", plugin_option))) files.emplace_back(word.substr(plugin_option.size() + 1));
  }
  return files;
}

class CommandLine {
 public:
  explicit CommandLine(const std::vector<std::string>& plugins)
      : registry_(api::interfaces_with(plugins)),
        app_("PRECI: one database under SQL, relational algebra and CODASYL.", "preci"),
        arguments_{&registry_} {
    add_plugin_option(&app_);
    app_.set_version_flag("--version", "preci " PRECI_VERSION);
    app_.require_subcommand(0, 1);
    add_run();
    add_import();
    add_export();
    add_command("dump", "Write the whole database as a script that run restores", "preci dump club club.sql", dump)
        ->add_option("FILE", arguments_.files, "Else standard output")
        ->expected(1)
        ->allow_extra_args(false);
    add_show();
    add_restructure();
    add_command("check", "Verify every structure", "preci check club", check);
    add_tuning();
    add_recovery();
    add_serve();
    add_precompile();
    for (const auto& interface : registry_.all()) add_language(interface->describe());
  }

  int run(int count, char** words) {
    // What follows -- is the compiler's, and so must not be taken for more sources.
    char** const dashes = std::find(words, words + count, std::string_view("--"));
    if (count > 1 && words[1] == std::string_view("precompile") && dashes != words + count) {
      arguments_.precompiling.compiler_arguments.assign(dashes + 1, words + count);
      count = static_cast<int>(dashes - words);
    }
    std::vector<std::string> given(words + 1, words + count);
    if (!given.empty() && given.front() == "help") {
      given.erase(given.begin());
      given.emplace_back("--help");
    }
    try {
      app_.parse(std::vector<std::string>(given.rbegin(), given.rend()));
    } catch (const CLI::ParseError& error) {
      if (app_.exit(error) == 0) return 0;
      if (const std::string hint = suggestion_for(given); !hint.empty()) Console::tell("hint: " + hint);
      return exit_usage;
    }
    if (command_) return command_(arguments_);
    Console::tell(app_.help());
    return exit_usage;
  }

 private:
  using Command = std::function<int(const CommandArguments&)>;

  /// For the first word that is near to, but is not, a command or one of that command's options.
  std::string suggestion_for(const std::vector<std::string>& given) const {
    constexpr std::size_t most_edits = 2;
    const std::vector<CLI::App*> chosen = app_.get_subcommands();
    std::vector<std::string> known;
    if (chosen.empty()) {
      for (const CLI::App* command : app_.get_subcommands({})) known.push_back(command->get_name());
      return given.empty() ? "" : suggest(given.front(), known, most_edits);
    }
    for (const CLI::Option* option : std::as_const(*chosen.front()).get_options()) {
      for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
    }
    for (const std::string& word : given) {
      const std::string name = word.substr(0, word.find('='));
      if (name.starts_with("--") && std::ranges::count(known, name) == 0) return suggest(name, known, most_edits);
    }
    return {};
  }

  static void add_plugin_option(CLI::App* command) {
    command->add_option(std::string(plugin_option), "Load another language from this shared library")
        ->type_name("FILE")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  CLI::App* add_command(
      const std::string& name, std::string_view summary, const std::string& example, const Command& command,
      std::string_view database_help = "The database's folder, or its server's postgresql:// address") {
    if (!app_.get_subcommands([&](const CLI::App* other) { return other->get_name() == name; }).empty())
      throw Error(sqlstate::duplicate_object, "a plug-in cannot be called \"{}\", since there is such a command", name);
    CLI::App* added = app_.add_subcommand(name, std::string(summary))->footer("Example: " + example);
    if (name == "restore") added->add_option("FOLDER", arguments_.backup, "The backup")->required();
    added->add_option("DB", arguments_.database, std::string(database_help))->required();
    added->add_option("--user", arguments_.user, "Act as this user")->default_str("admin");
    added->add_option("--cache", arguments_.cache_megabytes, "The size of the buffer pool, in megabytes")
        ->check(CLI::Range(1, 1 << 24).description(""))
        ->default_str(std::to_string(default_cache_megabytes));
    added->parse_complete_callback([this, command] { command_ = command; });
    return added;
  }

  void add_format(CLI::App* command) {
    const auto set_format = [this](const std::string& name) {
      arguments_.format = OutputFormat::table;
      if (name == "csv") arguments_.format = OutputFormat::csv;
      if (name == "json") arguments_.format = OutputFormat::json;
    };
    command->add_option_function<std::string>("--format", set_format, "How results are written")
        ->transform(CLI::IsMember({"table", "csv", "json"}, CLI::ignore_case));
  }

  void add_script_options(CLI::App* command) {
    add_format(command);
    command->add_option("--subschema", arguments_.subschema, "See the database through this subschema");
    add_plugin_option(command);
    command->add_flag("--trace", arguments_.traces, "Print each call on the core, with its page accesses");
  }

  void add_run() {
    CLI::App* command = add_command("run", "Run schemas and scripts in order, each by its extension",
                                    "preci run club club.schema club.sql", run_files);
    command->add_option("FILE", arguments_.files, ".schema, .storage, .subschema, .ddl, .sql, .ra or .dml")->required();
    add_script_options(command);
    command->add_flag("--allow-data-loss", arguments_.allows_data_loss, "Let a changed .schema drop what holds data");
    command->final_callback([this] {
      const auto is_schema = [](const std::string& file) { return ascii_lower(file).ends_with(".schema"); };
      if (arguments_.allows_data_loss && std::ranges::none_of(arguments_.files, is_schema))
        throw CLI::ValidationError("--allow-data-loss is only for a .schema file");
    });
  }

  void add_language(const interfaces::Interface::Description& language) {
    CLI::App* command = add_command(
        std::string(language.name), language.summary,
        fmt::format("preci {} club '{}'", language.name, language.example),
        [name = language.name](const CommandArguments& arguments) { return run_language(arguments, name); });
    command->add_option_function<std::string>(
        "TEXT", [this](const std::string& text) { arguments_.text = text; },
        "What to run; else standard input, or on a terminal the shell");
    add_script_options(command);
  }

  /// An option that takes one of some words, in any case.
  template <class Choice>
  static CLI::Option* add_choice(CLI::App* command, const std::string& name, std::optional<Choice>& chosen,
                                 const std::map<std::string, Choice>& words, const std::string& help) {
    return command
        ->add_option_function<std::string>(
            name, [&chosen, words](const std::string& word) { chosen = words.at(word); }, help)
        ->transform(CLI::IsMember(words, CLI::ignore_case));
  }

  void add_file_options(CLI::App* command, const std::string& file_help) {
    using transfer::FileFormat;
    transfer::TransferOptions& options = arguments_.transferring;
    command->add_option("FILE", options.file, file_help)->required();
    add_choice(command, "--format", options.format,
               {{"csv", FileFormat::csv},
                {"tsv", FileFormat::tsv},
                {"json", FileFormat::json},
                {"jsonl", FileFormat::json_lines},
                {"fixed", FileFormat::fixed}},
               "Where the extension does not say");
    command->add_option(
        "--encoding", options.encoding,
        "Of fixed records, unless it is EBCDIC's page 037; of a text to import, unless it is Unicode or Windows-1252");
    command->add_flag("--set-keys", options.has_set_keys, "Each fixed record is followed by the keys of its owners");
    command->add_flag("--raw", options.is_raw, "No apostrophe guards a text that a spreadsheet would run as a formula");
    command->add_option("--subschema", arguments_.subschema, "See the database through this subschema");
  }

  /// An option that may be given several times. `take` refuses a value by throwing an Error.
  static CLI::Option* add_repeated(CLI::App* command, const std::string& name, const std::string& help,
                                   const std::function<void(const std::string&)>& take) {
    const auto take_all = [name, take](const std::vector<std::string>& values) {
      try {
        for (const std::string& value : values) take(value);
      } catch (const Error& refusal) {
        throw CLI::ValidationError(name, refusal.what());
      }
    };
    return command->add_option_function<std::vector<std::string>>(name, take_all, help)->allow_extra_args(false);
  }

  /// Where in a file its rows and fields are.
  void add_layout_options(CLI::App* command) {
    using transfer::Quoting;
    transfer::TransferOptions& options = arguments_.transferring;
    const auto set_separator = [&options](const std::string& sign) {
      options.separator = transfer::read_separator(sign);
      if (!options.separator) throw CLI::ValidationError("--separator is one sign, tab or none");
    };
    command->add_option_function<std::string>("--separator", set_separator,
                                              "Between the fields: a sign, tab, or none for a file of one column");
    add_choice(command, "--quoting", options.quoting, {{"double", Quoting::double_quotes}, {"none", Quoting::none}},
               "Whether double quotes enclose a field, or are part of its text");
    command->add_option("--header", options.header_line, "The header's line, or 0 if there is none")
        ->type_name("LINE")
        ->check(CLI::Range(0, 1 << 30).description(""));
    add_repeated(command, "--skip", "Pass over these lines, such as 2,7-9,40-; in JSON, these objects",
                 [&options](const std::string& list) { options.skipped_lines.add(list); })
        ->type_name("LINES");
    add_repeated(command, "--keep", "These lines are rows, though they look like totals or notes; 1- for all",
                 [&options](const std::string& list) { options.kept_lines.add(list); })
        ->type_name("LINES");
    command->add_option("--array", options.array, "The rows are in this array of a JSON object, such as data.items")
        ->type_name("PATH");
  }

  /// What a file's columns are, and how their values are spelt.
  void add_value_options(CLI::App* command) {
    using transfer::DateOrder;
    transfer::TransferOptions& options = arguments_.transferring;
    add_repeated(command, "--type", "The SQL type of a new relation's column, such as zip=text",
                 [&options](const std::string& text) { options.types.push_back(transfer::ColumnType::read(text)); })
        ->type_name("COLUMN=TYPE");
    add_repeated(command, "--column",
                 "Load the file's COLUMN, a heading or a number, into NAME; with no NAME, leave it out",
                 [&options](const std::string& text) { options.names.push_back(transfer::ColumnName::read(text)); })
        ->type_name("COLUMN=NAME");
    add_choice(command, "--decimal", options.decimal_mark, {{"point", '.'}, {"comma", ','}}, "The decimal mark");
    add_choice(command, "--dates", options.date_order,
               {{"dmy", DateOrder::day_first}, {"mdy", DateOrder::month_first}, {"ymd", DateOrder::year_first}},
               "The order of day, month and year");
    command->add_option("--years-from", options.first_year, "The first year that one of two digits may be")
        ->type_name("YEAR")
        ->check(CLI::Range(1, 9900).description(""));
    add_repeated(command, "--null", "A word that stands for no value", [&options](const std::string& word) {
      options.null_words.push_back(word);
    })->type_name("WORD");
    command->add_flag("--guarded", options.is_guarded, "Take off the apostrophe that export puts before =, +, - or @")
        ->excludes("--raw");
  }

  void add_import() {
    transfer::TransferOptions& options = arguments_.transferring;
    CLI::App* command =
        add_command("import", "Load CSV, JSON or fixed-length records into a relation, or a RelaX data set",
                    "preci import shop part parts.csv", import);
    command->add_option("RELATION", options.relation, "It is made if it is missing. For a data set, the group's name")
        ->required();
    add_file_options(command, "Or - for standard input");
    add_layout_options(command);
    add_value_options(command);
    command->add_option("--rejects", options.rejects, "Write the bad and the doubtful rows here, and load the others")
        ->type_name("FILE")
        ->check([](const std::string& file) { return file.empty() ? "needs a file's name" : ""; });
  }

  void add_export() {
    CLI::App* command = add_command("export", "Write a relation as CSV, JSON or fixed-length records",
                                    "preci export shop part parts.csv", export_relation);
    command->add_option("RELATION", arguments_.transferring.relation, "A table or a view")->required();
    add_file_options(command, ".csv, .tsv, .json or .jsonl; or - for standard output");
  }

  void add_show() {
    CLI::App* command =
        add_command("show", "Print a definition, a Bachman diagram for Graphviz, or how relations become files",
                    "preci show club storage", show);
    command->add_option("WHAT", arguments_.subject)
        ->required()
        ->transform(CLI::IsMember({"schema", "storage", "subschema", "diagram", "derivation"}, CLI::ignore_case));
    command->add_option("NAME", arguments_.name, "Of the subschema; for a derivation, of the relation");
    const CLI::Option* format =
        command
            ->add_option_function<std::string>(
                "--format", [this](const std::string& name) { arguments_.as_dot = name == "dot"; }, "Of a derivation")
            ->transform(CLI::IsMember({"text", "dot"}, CLI::ignore_case));
    command->final_callback([this, format] {
      const std::string& subject = arguments_.subject;
      if (subject != "diagram" && subject != "derivation" && arguments_.name.empty() == (subject == "subschema"))
        throw CLI::ValidationError(
            "subschema needs a NAME, diagram and derivation may have one, and the others have none");
      if (format->count() > 0 && subject != "derivation")
        throw CLI::ValidationError("only a derivation has a --format");
    });
  }

  void add_restructure() {
    CLI::App* command = add_command("restructure", "Move the data to another storage schema",
                                    "preci restructure club compact.storage", restructure);
    command->add_option("FILE", arguments_.files, "The storage schema")->expected(1)->allow_extra_args(false);
    command->add_flag("--dry-run", arguments_.dry_run, "List the steps and the space needed, and change nothing");
    command
        ->add_option("--reorganise,--reorganize", arguments_.reorganised,
                     "Place this relation's records afresh, or those of ALL")
        ->allow_extra_args(false);
    command->final_callback([this] {
      if (arguments_.files.empty() && arguments_.reorganised.empty())
        throw CLI::ValidationError("restructure needs a FILE, or --reorganise");
    });
  }

  void add_tuning() {
    CLI::App* command =
        add_command("stats", "Report each relation's size, overflow and usage", "preci stats club", stats);
    add_format(command);
    command->add_flag("--reset", arguments_.resets, "Then start counting usage afresh");
    add_command("advise", "Propose a storage schema for the usage that has been counted",
                "preci advise club > better.storage", advise);
  }

  void add_recovery() {
    add_command("backup", "Copy a database, even while it is being served", "preci backup club club-monday", back_up)
        ->add_option("FOLDER", arguments_.backup, "A new or empty folder")
        ->required();
    CLI::App* command =
        add_command("restore", "Make a database from a backup, and roll it forward",
                    "preci restore club-monday club --to '2026-03-02 14:30'", restore, "A new or empty folder");
    command->add_option("--to", arguments_.time,
                        "Stop at this time, in UTC unless it has an offset; else at the end of the log");
    command->add_option("--log", arguments_.files, "Another folder with log files, such as the damaged database's own")
        ->allow_extra_args(false);
    command->add_flag("--allow-data-loss", arguments_.allows_data_loss,
                      "Go on although the log's archive or second copy is missing");
    add_format(
        add_command("log", "List the log, and its archive", "preci log club", list_log, "The database's folder"));
  }

  void add_serve() {
    add_command("password", "Set a password, from the terminal or standard input", "preci password club ann",
                set_password)
        ->add_option("USER", arguments_.name, "Whose it is; else the acting user's");
    CLI::App* command = add_command("serve", "Serve the database by PostgreSQL's protocol",
                                    "preci serve club --port 5433", serve, "The database's folder");
    add_plugin_option(command);
    server::Options& options = arguments_.serving;
    command->add_option("--port", options.port, "0 takes any that is free")->capture_default_str();
    command->add_option("--host", options.host, "The address to listen on; 0.0.0.0 for all")->capture_default_str();
    command->add_option("--max-connections", options.max_connections)
        ->check(CLI::Range(1, 10'000).description(""))
        ->capture_default_str();
    command->add_flag("--trust", options.trusts,
                      "Ask for no passwords: anybody on this machine may connect as any user");
    const auto is_given = [](const std::string& file) { return file.empty() ? "needs a file's name" : ""; };
    CLI::Option* certificate = command->add_option("--tls-cert", options.certificate_file,
                                                   "Encrypt every connection, with this certificate (PEM)");
    CLI::Option* key = command->add_option("--tls-key", options.key_file, "The certificate's private key (PEM)");
    certificate->check(is_given)->needs(key);
    key->needs(certificate);
  }

  void add_precompile() {
    CLI::App* command =
        add_command("precompile", "Translate a program in COBOL, FORTRAN, C or C++, and store its access module",
                    "preci precompile club fleet.cbl --build fleet [-- more for the compiler]", precompile);
    precompiler::PrecompileOptions& options = arguments_.precompiling;
    const auto is_given = [](const std::string& name) { return name.empty() ? "needs a name" : ""; };
    command->add_option("SOURCE", options.sources, ".cbl, .f, .f90, .c or .cpp; the main program first")->required();
    command->add_option("-o,--output", options.output, "Write the translation here, and not to standard output")
        ->type_name("FILE")
        ->check(is_given);
    command->add_option("--build", options.program, "Compile it into this executable, or .so or .o")
        ->type_name("PROGRAM")
        ->check(is_given);
    command->add_option("-I,--include", options.folders, "A folder of copybooks or included files")
        ->type_name("FOLDER")
        ->allow_extra_args(false);
    command->add_option("--name", options.name, "Of the access module; else the PROGRAM-ID, or the file's name")
        ->check(is_given);
    command->add_option("--subschema", arguments_.subschema,
                        "Its SQL and algebra see the database through this subschema");
    command->final_callback([&options] {
      if (options.sources.size() > 1 && (options.program.empty() || !options.output.empty() || !options.name.empty()))
        throw CLI::ValidationError("several sources need --build, and cannot have -o or --name");
      if (options.program.empty() && !options.compiler_arguments.empty())
        throw CLI::ValidationError("what follows -- is only for --build");
    });
  }

  interfaces::Registry registry_;
  CLI::App app_;
  CommandArguments arguments_;
  Command command_;
};

}  // namespace
}  // namespace preci::cli

int main(int count, char** words) {
  using namespace preci;
  // The checkpoint thread's own arena would reserve 64 MB of address space. A server has threads that are worth one
  // each.
  if (std::count(words, words + count, std::string_view("serve")) == 0) mallopt(M_ARENA_MAX, 1);
  std::signal(SIGXFSZ, SIG_IGN);  // So that a limit on file size is an error like a full disk.
  try {
    reserve_standard_descriptors();
    const int status = cli::CommandLine(cli::plugins_among({words, static_cast<std::size_t>(count)})).run(count, words);
    cli::Console::flush();
    return status;
  } catch (const Error& error) {
    cli::Console::tell(error.report());
  } catch (const std::bad_alloc&) {
    cli::Console::tell(Error(sqlstate::out_of_memory, "out of memory").report());
  } catch (const std::exception& failure) {
    cli::Console::tell(Error(sqlstate::internal_error, "{}", failure.what()).report());
  }
  return cli::exit_refused;
}
