#include "api/client/client.h"

#include <algorithm>

#include "algebra/algebra_interface.h"
#include "algebra/parser/data_set.h"
#include "base/support/scope_exit.h"
#include "base/support/text.h"

namespace preci::api {
namespace {

std::string extension_of(const std::string& file) {
  const std::size_t dot = file.find_last_of("./");
  const std::string extension = dot == file.npos || file[dot] == '/' ? "" : ascii_lower(file.substr(dot));
  return extension == ".dump" ? ".sql" : extension;
}

}  // namespace

void Client::require_runnable(const interfaces::Registry& registry, const std::string& file) {
  std::vector<std::string> known{".schema", ".storage", ".subschema"};
  for (const auto& interface : registry.all()) {
    known.emplace_back(interface->describe().extension);
    if (const auto* language = interface->definition_language()) known.emplace_back(language->extension());
  }
  if (std::ranges::count(known, extension_of(file)) > 0) return;
  throw Error(sqlstate::not_supported, "the extension of \"{}\" does not say what it holds", file)
      .hint(fmt::format("It must be one of {}.", join(known, ", ")));
}

SourceText Client::read_whole(SourceStream file) {
  SourceText source = file.rest();
  if (!source.notice().empty()) output_.notice(source.notice());
  return source;
}

void Client::run_file(SourceStream file) {
  require_runnable(registry_, file.name());
  const std::string extension = extension_of(file.name());
  if (const interfaces::Interface* scripted = registry_.for_extension(extension))
    return run_script(*scripted, std::move(file));
  define(extension, read_whole(std::move(file)));
}

void Client::run_pieces(SourceStream& script) {
  const ScopeExit forgetting([this] { output_.script = nullptr; });
  output_.script = &script;
  bool has_told = false;
  while (const auto piece = script.next([&](std::string_view lines) { return language().runnable_bytes(lines); })) {
    if (!piece->notice().empty() && !std::exchange(has_told, true)) output_.notice(piece->notice());
    run(*piece);
  }
}

void Client::run_script(const interfaces::Interface& first_language, SourceStream script) {
  try {
    start_interpreters(first_language);
    run_pieces(script);
  } catch (...) {
    roll_back();
    throw;
  }
  end_interpreters();
}

void Client::import(std::string_view group, SourceStream file) {
  const std::string name = file.name();
  algebra::DataSetScript script = algebra::data_set_script(read_whole(std::move(file)), group);
  run_script(registry_.named(algebra::interface_name), SourceStream(name, std::move(script.text)));
  output_.notice(fmt::format("imported the group \"{}\": {}", script.group, join(script.relations, ", ")));
}

const interfaces::Interface& Client::language_of(std::string_view text) const {
  const interfaces::Interface& present = language();
  if (present.has_own_control(text)) return present;
  for (const auto& other : registry_.all()) {
    if (other.get() != &present && other->begins_with_control(text)) return *other;
  }
  return present;
}

bool Client::is_complete(std::string_view text) const {
  return language_of(text).is_complete(text) || language().is_complete(text);
}

void Client::end_interpreters() {
  if (roll_back()) output_.warning("the open transaction is rolled back, since it was not ended by COMMIT or FINISH");
}

}  // namespace preci::api
