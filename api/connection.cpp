#include "api/connection.h"

#include <algorithm>

#include "algebra/algebra_interface.h"
#include "base/text.h"
#include "codasyl/codasyl_interface.h"
#include "relational/sql_interface.h"
#include "schema/global_language.h"
#include "schema/storage_language.h"

namespace preci::api {
namespace {

constexpr std::string_view owner_name = "admin";

std::string extension_of(const std::string& file) {
  const std::size_t dot = file.find_last_of("./");
  return dot == file.npos || file[dot] == '/' ? "" : ascii_lower(file.substr(dot));
}

/// The secondary keys that `after` no longer has.
std::vector<std::string> dropped_indexes(const schema::Dictionary& before, const schema::Dictionary& after) {
  std::vector<std::string> steps;
  for (const auto& [id, stored] : before.storage.relations) {
    for (const schema::SecondaryKey& key : stored.secondary_keys) {
      if (after.relation_with_index(key.name) == id) continue;
      steps.push_back(fmt::format("drop index \"{}\" of \"{}\"", key.name, before.global.relation(id).name));
    }
  }
  return steps;
}

}  // namespace

const interfaces::Registry& built_in_interfaces() {
  static const interfaces::Registry registry = [] {
    interfaces::Registry all;
    all.add(relational::make_interface());
    all.add(algebra::make_interface());
    all.add(codasyl::make_interface());
    return all;
  }();
  return registry;
}

Connection::Connection(core::Database& database, const interfaces::Registry& registry, interfaces::Output& output,
                       std::string_view subschema, bool interactive)
    : registry_(registry),
      session_(database),
      environment_{session_, output, subschema.empty() ? "" : canonical_name(subschema), interactive} {}

void Connection::require_user(std::string_view name) {
  if (canonical_name(name) == owner_name) return;
  throw Error(sqlstate::unknown_user, "user \"{}\" does not exist", name)
      .hint(fmt::format("The only user is \"{}\".", owner_name));
}

void Connection::require_runnable(const interfaces::Registry& registry, const std::string& file) {
  std::vector<std::string> known{".schema", ".storage", ".subschema"};
  for (const auto& interface : registry.all()) known.emplace_back(interface->describe().extension);
  if (std::ranges::count(known, extension_of(file)) > 0) return;
  throw Error(sqlstate::not_supported, "the extension of \"{}\" does not say what it holds", file)
      .hint(fmt::format("It must be one of {}.", join(known, ", ")));
}

Source Connection::read_whole(SourceStream& file) {
  Source source = file.rest();
  if (!source.notice().empty()) environment_.output.notice(source.notice());
  return source;
}

void Connection::run_file(SourceStream file) {
  const std::string name = file.name();
  require_runnable(registry_, name);
  const std::string extension = extension_of(name);
  if (extension == ".schema")
    return redefine(
        [&](schema::Dictionary& dictionary) { schema::compile_global_schema(read_whole(file), dictionary); });
  if (extension == ".subschema") return define_subschema(read_whole(file));
  if (extension != ".storage") return run_script(*registry_.for_extension(extension), std::move(file));
  const auto before = session_.dictionary();
  restructure(std::move(file), false);
  for (const std::string& step : dropped_indexes(*before, *session_.dictionary()))
    environment_.output.notice(name + ": " + step);
}

void Connection::run_script(const interfaces::Interface& language, SourceStream script) {
  try {
    const auto interpreter = start_conversation(language);
    bool has_told = false;
    while (const auto piece = script.next([&](std::string_view lines) { return interpreter->runnable_bytes(lines); })) {
      if (!piece->notice().empty() && !std::exchange(has_told, true)) environment_.output.notice(piece->notice());
      interpreter->run(*piece);
    }
  } catch (...) {
    session_.roll_back();
    throw;
  }
  end_conversation();
}

std::unique_ptr<interfaces::Interpreter> Connection::start_conversation(const interfaces::Interface& language) {
  environment_.subschema_in(*session_.dictionary());
  return language.open(environment_);
}

void Connection::end_conversation() {
  if (!session_.in_transaction()) return;
  session_.roll_back();
  environment_.output.warning("the open transaction is rolled back, since it was not ended by COMMIT or FINISH");
}

void Connection::redefine(FunctionRef<void(schema::Dictionary&)> edit) {
  session_.statement([&] {
    schema::Dictionary dictionary = *session_.dictionary();
    edit(dictionary);
    session_.redefine(std::move(dictionary));
  });
}

void Connection::define_subschema(const Source& source) {
  const interfaces::Interface* interface = registry_.for_subschema(source);
  if (interface == nullptr) {
    source.translating([&] {
      const std::size_t word = ascii_upper(source.text()).find('\n' + source.first_word());
      throw Error(sqlstate::syntax_error, "this is not a subschema of any known kind")
          .at(word + 1)
          .hint("A relational one begins with SUB or REL, and a CODASYL one with TITLE DIVISION.");
    });
  }
  redefine([&](schema::Dictionary& dictionary) {
    schema::Subschema subschema = interface->subschema_language()->compile(source, dictionary.global);
    subschema.interface = interface->describe().name;
    dictionary.subschemas[subschema.name] = subschema;
  });
}

std::string Connection::global_schema() const {
  return schema::print_global_schema(session_.dictionary()->global);
}
std::string Connection::storage_schema() const {
  return schema::print_storage_schema(*session_.dictionary());
}

std::string Connection::subschema(std::string_view name) const {
  const auto dictionary = session_.dictionary();
  const schema::Subschema& found = dictionary->subschema({canonical_name(name)});
  return registry_.named(found.interface).subschema_language()->print(found, dictionary->global);
}

std::vector<std::string> Connection::restructure(SourceStream file, bool dry_run) {
  const Source source = read_whole(file);
  std::vector<std::string> steps;
  redefine([&](schema::Dictionary& dictionary) {
    schema::Dictionary changed = dictionary;
    for (const std::string& notice : schema::compile_storage_schema(source, changed))
      environment_.output.notice(notice);
    steps = session_.rebuilding_steps(changed);
    std::ranges::move(dropped_indexes(dictionary, changed), std::back_inserter(steps));
    if (!dry_run) dictionary = std::move(changed);
  });
  return steps;
}

layout::Verification Connection::check() {
  layout::Verification result;
  session_.statement([&] { result = session_.verify(); });
  return result;
}

}  // namespace preci::api
