#include "api/client/connection.h"

#include "api/client/hand_over.h"
#include "base/support/text.h"
#include "codasyl/engine/record_image.h"
#include "core/admin/data_loss.h"
#include "schema/dictionary/privileges.h"
#include "schema/languages/global_language.h"
#include "schema/languages/storage_language.h"

namespace preci::api {
namespace {

using interfaces::Settings;

/// ELEM lines are stored as they are written, and SIGN SEPARATE on a group adds no bytes to a stored description.
void refuse_idle_signs(const SourceText& source, const schema::GlobalSchema& before,
                       const schema::GlobalSchema& after) {
  for (const auto& [id, relation] : after.relations) {
    if (relation.elements.empty() || before.relations.contains(id)) continue;
    if (!codasyl::has_idle_sign(relation, codasyl::RecordImage(after, relation, relation.name).whole())) continue;
    throw Error(sqlstate::not_supported, "{}: an ELEM line of \"{}\" has SIGN SEPARATE on a group", source.name(),
                relation.name)
        .hint("Put the SIGN clause on each signed item of the group instead.");
  }
}

schema::UserId user_for(core::Database& database, std::string_view name) {
  if (name.empty()) return schema::owner_user;
  if (const auto user =
          Connection::find_user(database.transaction_manager().schema_version()->dictionary()->global.authority, name))
    return *user;
  throw Error(sqlstate::unknown_user, "user \"{}\" does not exist", abbreviate(name))
      .hint("The owner makes users, with CREATE USER.");
}

}  // namespace

Connection::Connection(core::Database& database, const interfaces::Registry& registry, interfaces::Output& output,
                       std::string_view subschema, bool interactive, std::string_view user)
    : Client(registry, output),
      session_(database, user_for(database, user)),
      settings_(session_, registry),
      environment_{session_, output, settings_, registry, interactive} {
  session_.set_rule_compilers(
      [this](const schema::Relation& relation, const schema::StoredExpression& stored_expression, Type type) {
        return registry_.named(stored_expression.interface).compile_rule(session_, relation, stored_expression, type);
      },
      [this](const schema::ActiveRule& rule) {
        return registry_.named(rule.definition.interface)
            .compile_active_rule({registry_, session_, *session_.schema_version().dictionary()}, rule);
      });
  environment_.define = [this](std::string_view extension, const SourceText& source) { define(extension, source); };
  if (!subschema.empty()) settings_.set("subschema", std::string(subschema), Settings::Span::start);
}

Connection::~Connection() {
  session_.roll_back();
  environment_.prepared.clear();  // They refer to the interpreters.
}

std::optional<schema::UserId> Connection::find_user(const schema::Authority& authority, std::string_view name) {
  if (const auto exact = schema::find_user(authority, name)) return exact;
  try {
    return schema::find_user(authority, canonical_name(name));
  } catch (const Error&) {
    return std::nullopt;  // It could be nobody's name.
  }
}

void Connection::start_interpreters(const interfaces::Interface& language) {
  environment_.prepared.clear();
  interpreters_.clear();
  settings_.set("interface", std::string(language.describe().name), Settings::Span::start);
  environment_.subschema_in(*session_.dictionary());
}

interfaces::Interpreter& Connection::interpreter_for(std::string_view text) {
  settings_.enter();
  const interfaces::Interface& wanted = language_of(text);
  auto& interpreter = interpreters_[&wanted];
  if (!interpreter) interpreter = wanted.open(environment_);
  return *interpreter;
}

void Connection::run(const SourceText& source) {
  run_whole(source, environment_,
            [&](std::string_view rest) -> interfaces::Interpreter& { return interpreter_for(rest); });
}

std::unique_ptr<interfaces::Prepared> Connection::prepare(SourceText source, std::vector<Type> parameters) {
  interfaces::Interpreter& interpreter = interpreter_for(source.text());
  return interpreter.prepare(std::move(source), std::move(parameters));
}

bool Connection::roll_back() noexcept {
  const bool was_open = session_.in_transaction();
  session_.roll_back();
  return was_open;
}

void Connection::define(std::string_view extension, const SourceText& source) {
  session_.authorizer().require_owner(fmt::format("run a {} file", extension));
  if (extension == ".schema") return define_global_schema(source);
  if (extension == ".subschema") return define_subschema(source);
  for (const auto& interface : registry_.all()) {
    const interfaces::DefinitionLanguage* language = interface->definition_language();
    if (language == nullptr || language->extension() != extension) continue;
    std::vector<std::string> notices;
    redefine([&](schema::Dictionary& dictionary) { notices = language->define(source, dictionary); });
    for (const std::string& notice : notices) output_.notice(notice);
    return;
  }
  for (const std::string& step : restructure({source})) {
    if (step.starts_with("drop index")) output_.notice(source.name() + ": " + step);
  }
}

void Connection::define_global_schema(const SourceText& source) {
  std::vector<std::string> changes;
  std::vector<std::string> warnings;
  redefine([&](schema::Dictionary& dictionary) {
    changes = schema::compile_global_schema(source, dictionary);
    refuse_idle_signs(source, session_.dictionary()->global, dictionary.global);
    if (!allows_data_loss_) core::refuse_data_loss(session_, dictionary.global);
    warnings = schema::newly_disabled(*session_.dictionary(), dictionary);
  });
  for (const std::string& change : changes) output_.notice(source.name() + ": " + change);
  for (const std::string& warning : warnings) output_.warning(warning);
}

void Connection::redefine(FunctionRef<void(schema::Dictionary&)> edit) {
  session_.statement([&] {
    schema::Dictionary dictionary = *session_.dictionary();
    edit(dictionary);
    session_.redefine(std::move(dictionary));
  });
}

void Connection::define_subschema(const SourceText& source) {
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

void Connection::require_subschema(std::string_view name) {
  const layout::DictionaryPointer dictionary = session_.dictionary();
  const auto& granted = dictionary->global.authority.subschemas;
  const auto found = name.empty() ? granted.end() : granted.find(canonical_name(name));
  if (found == granted.end() ||
      !schema::holds_any_right(dictionary->global, session_.authorizer().user(), found->second))
    session_.authorizer().require_owner("see the schemas; others have the catalog, and the subschemas granted to them");
}

std::string Connection::show(std::string_view subject, std::string_view name) {
  require_subschema(subject == "subschema" || subject == "diagram" ? name : "");
  if (subject == "advice") return show_advice();
  if (subject.starts_with("derivation")) return show_derivation(name, subject == "derivation-dot");
  if (subject == "diagram") {
    for (const auto& interface : registry_.all()) {
      if (auto diagram = interface->draw(session_.dictionary(), {name.empty() ? "" : canonical_name(name)}))
        return *diagram;
    }
    throw Error(sqlstate::not_supported, "no interface draws diagrams");
  }
  schema::Dictionary dictionary = *session_.dictionary();
  dictionary.take_temporary();
  if (subject == "schema") return schema::print_global_schema(dictionary.global);
  if (subject == "storage") return schema::print_storage_schema(dictionary);
  const schema::Subschema& found = dictionary.subschema({canonical_name(name)});
  return registry_.named(found.interface).subschema_language()->print(found, dictionary.global);
}

void Connection::trace() {
  session_.authorizer().require_owner("trace page accesses");
  session_.tracer.sink = [this](std::string_view line) { output_.notice(fmt::format("trace: {}", line)); };
}

layout::Verification Connection::check() {
  layout::Verification result;
  session_.statement([&] { result = session_.verify(); });
  return result;
}

void Connection::back_up(const std::string& folder) {
  session_.authorizer().require_owner("make a backup");
  session_.database().back_up(folder, [&] { session_.cancellation().check(); });
}

}  // namespace preci::api
