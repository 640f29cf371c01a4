#include "relational/ddl/databases.h"

#include <algorithm>
#include <filesystem>

#include "base/support/text.h"

namespace preci::relational {
namespace {

constexpr const char* one_database_hint =
    "A folder holds one database. Give each database of the script its own folder, or take this line out.";

bool is_this_database(const std::string& name, interfaces::Environment& environment) {
  if (name.empty() || name == environment.settings.database_name) return true;
  const std::string taken = environment.session.dictionary()->global.script_name;
  if (!taken.empty()) return name == taken;
  const auto folder = std::filesystem::absolute(environment.session.workspace().folder.path + "/").lexically_normal();
  return name == folder.parent_path().filename().string();
}

bool holds_nothing(core::Session& session) {
  return schema::all_objects(session.dictionary()->global).empty();
}

void connect_to(const DatabaseCommand& command, interfaces::Environment& environment) {
  core::Session& session = environment.session;
  if (!command.user.empty() && command.user != session.user_name())
    throw Error(sqlstate::not_supported, "a script cannot connect as another user, \"{}\"", command.user);
  session.statement([&] {
    if (is_this_database(command.name, environment)) return;
    if (!holds_nothing(session)) {
      throw Error(sqlstate::not_supported, "a script cannot connect to another database, \"{}\"", command.name)
          .hint(one_database_hint);
    }
    schema::Dictionary dictionary = *session.dictionary();
    dictionary.global.script_name = command.name;
    session.redefine(std::move(dictionary));
  });
  environment.settings.reset_all();
}

/// Refuses unless doing nothing leaves the data as the statement would.
void require_harmless(const DatabaseCommand& command, interfaces::Environment& environment) {
  if (holds_nothing(environment.session)) return;
  const bool is_this = is_this_database(command.name, environment);
  if (command.verb == DatabaseCommand::Operation::create) {
    if (is_this) throw Error(sqlstate::duplicate_database, "database \"{}\" already exists", command.name);
    throw Error(sqlstate::not_supported, "creating a second database, \"{}\", is not supported", command.name)
        .hint(one_database_hint);
  }
  if (is_this) {
    throw Error(sqlstate::in_use, "database \"{}\" is the one that is open, and cannot be dropped", command.name)
        .hint("Remove its folder.");
  }
  if (!command.if_exists) throw Error(sqlstate::not_a_database, "database \"{}\" does not exist", command.name);
}

}  // namespace

void run_database_command(const DatabaseCommand& command, interfaces::Environment& environment) {
  constexpr std::string_view summaries[] = {"CREATE DATABASE", "DROP DATABASE", "\\connect"};
  const std::string_view summary = summaries[static_cast<int>(command.verb)];
  environment.session.require_not_failed();
  if (environment.session.in_transaction())
    throw Error(sqlstate::active_transaction, "{} cannot be part of a transaction", summary);
  if (command.verb == DatabaseCommand::Operation::connect) {
    connect_to(command, environment);
  } else {
    require_harmless(command, environment);
  }
  environment.output.notice(
      fmt::format("{} is passed over: a database is a folder, and is chosen when it is opened", summary));
  environment.output.completed(summary);
}

}  // namespace preci::relational
