#include "api/service/module_compiler.h"

#include "api/service/host_values.h"
#include "base/support/text.h"
#include "codasyl/engine/network.h"
#include "interfaces/registry.h"
#include "interfaces/wire_values.h"

namespace preci::api {
namespace {

using Action = Linkage::Action;

constexpr std::size_t most_sections = 100'000;

class ModuleCompiler {
 public:
  explicit ModuleCompiler(interfaces::Environment& environment) : environment_(environment) {}

  schema::Module module;
  std::vector<Diagnostic> diagnostics;

  void add(DraftSection& draft) {
    schema::Section& section =
        module.sections.emplace_back(schema::Section{{draft.language, draft.text}, {}, draft.subschema});
    results_.emplace_back();
    try {
      for (const std::string* text : {&draft.language, &draft.text, &draft.subschema})
        interfaces::decode_text(*text, {TypeId::text});
      compile(section, draft.linkage);
    } catch (const Error& error) {
      if (std::string_view(error.state().code) >= "57") throw;
      report(error, false);
    }
    section.linkage = serialize(draft.linkage);
  }

 private:
  void report(const Error& error, bool is_warning) {
    diagnostics.push_back(
        {static_cast<std::uint32_t>(module.sections.size() - 1), error.offset().value_or(0), is_warning,
         std::string(error.state().code),
         fmt::format("{}{}", error.what(), is_warning ? ", so the statement will be bound when it is first run" : ""),
         error.advice()});
  }

  void compile(schema::Section& section, Linkage& linkage) {
    if (linkage.action == Action::verb) return run_unit(section, linkage).compile(section, linkage.verb);
    if (linkage.cursor && *linkage.cursor + 1 >= module.sections.size())
      throw Error(sqlstate::protocol_violation, "a cursor is used before its section");
    const HostValues inputs(linkage.inputs);
    const HostValues outputs(linkage.outputs);
    if (linkage.action >= Action::prepare) return;
    section.parameters = inputs.declared_types();
    if (!linkage.is_late && section.stored_expression.interface == "sql") resolve_short_floats(section);
    const interfaces::Signature signature = compile_typed(section, linkage);
    if (signature.deferral) report(*signature.deferral, true);
    results_.back() = signature.columns;
    const auto& columns = linkage.cursor ? results_[*linkage.cursor] : signature.columns;
    if (linkage.action == Action::open || linkage.descriptor ||
        (linkage.action == Action::fetch && linkage.outputs.empty()))
      return;
    if (columns && linkage.outputs.empty())
      throw Error(sqlstate::syntax_error, "the statement has a result, so it needs INTO or a cursor");
    if (columns || (section.is_bound && linkage.action == Action::run))
      outputs.require_room(columns.value_or(Columns()));
  }

  /// Beside an exact number, a float counts as the decimal that it prints as. Otherwise it would not equal the value
  /// that it was read from.
  void resolve_short_floats(schema::Section& section) {
    for (std::size_t i = 0; i < section.parameters.size(); ++i) {
      if (section.parameters[i].id != TypeId::real) continue;
      schema::Section trial = section;
      trial.parameters[i] = {};
      try {
        const std::vector<Type> inferred =
            interpreter(trial.stored_expression.interface).compile(trial, false).parameters;
        if (i < inferred.size() && inferred[i].id == TypeId::numeric) section.parameters[i] = {TypeId::numeric};
      } catch (const Error&) {
        continue;  // The statement needs it to be a float, or has a fault that will be reported.
      }
    }
  }

  /// A text may stand for a date and the like, but for a number only in a cast. Calling it text finds that out.
  interfaces::Signature compile_typed(schema::Section& section, const Linkage& linkage) {
    interfaces::Interpreter& language = interpreter(section.stored_expression.interface);
    const schema::Section draft = section;
    const interfaces::Signature signature = language.compile(section, linkage.is_late);
    if (signature.parameters.size() > linkage.inputs.size())
      throw Error(sqlstate::unknown_parameter, "a program's statement takes variables, and not numbered parameters");
    for (std::size_t i = 0; i < signature.parameters.size(); ++i) {
      if (draft.parameters[i] != Type{} || signature.parameters[i].family() != Family::number) continue;
      schema::Section strict = draft;
      strict.parameters[i] = {TypeId::text};
      try {
        language.compile(strict, false);
      } catch (const Error&) {
        throw Error(sqlstate::type_mismatch, "the variable {} holds text, and a number is wanted here",
                    linkage.inputs[i].name)
            .at(linkage.inputs[i].offset)
            .hint("Use a numeric variable, or CAST.");
      }
    }
    return signature;
  }

  interfaces::Interpreter& interpreter(const std::string& language) {
    std::unique_ptr<interfaces::Interpreter>& kept = interpreters_[language];
    if (!kept) kept = environment_.registry.named(language).open(environment_);
    return *kept;
  }

  codasyl::HostRunUnit& run_unit(const schema::Section& section, const Linkage& linkage) {
    if (section.subschema.empty()) throw Error(sqlstate::wrong_state, "a program's verbs need a subschema");
    return run_units_
        .try_emplace({section.subschema, linkage.verb.block}, environment_, section.subschema, linkage.verb.block)
        .first->second;
  }

  using Columns = std::vector<interfaces::ResultColumn>;

  interfaces::Environment& environment_;
  std::map<std::string, std::unique_ptr<interfaces::Interpreter>> interpreters_;
  std::map<std::pair<std::string, codasyl::VerbLinkage::RegisterBlock>, codasyl::HostRunUnit> run_units_;
  std::vector<std::optional<Columns>> results_;  ///< Of each section.
};

void store(core::Session& session, const std::string& name, schema::Module module) {
  session.statement([&] {
    schema::Dictionary dictionary = *session.dictionary();
    schema::GlobalSchema& global = dictionary.global;
    const auto old = global.modules.find(name);
    const bool is_own =
        old != global.modules.end() && global.authority.creator(old->second.id) == session.authorizer().user();
    module.id = is_own ? old->second.id : dictionary.new_id(false);
    global.modules[name] = module;
    session.redefine(std::move(dictionary));
  });
}

}  // namespace

codasyl::SubschemaDescription describe_subschema(interfaces::Environment& environment, const Name& subschema,
                                                 const std::string& schema) {
  const layout::DictionaryPointer dictionary = environment.session.dictionary();
  if (!schema.empty()) codasyl::require_schema(dictionary->global, {schema});
  dictionary->subschema(subschema);
  const codasyl::Network network(dictionary, subschema);
  for (const codasyl::RecordView& record : network.records()) {
    if (!record.image || !codasyl::has_idle_sign(*record.relation, record.image->layout())) continue;
    environment.output.warning(fmt::format(
        "record \"{}\" is stored with no bytes for the SIGN SEPARATE of a group, so COBOL programs lose its last "
        "bytes, "
        "and other languages see other values. To correct that, unload it with a COBOL program, run its DDL in a new "
        "database, and load it there",
        record.name));
  }
  return codasyl::describe_subschema(network);
}

Compilation define_module(interfaces::Environment& environment, const std::string& name,
                          std::vector<DraftSection> drafts, bool stores) {
  if (name.empty() || name.size() > max_name_bytes)
    throw Error(sqlstate::invalid_name, "\"{}\" cannot be a program's name", abbreviate(name));
  if (drafts.size() > most_sections)
    throw Error(sqlstate::limit_exceeded, "a program may have at most {} statements", most_sections);
  core::Session& session = environment.session;
  const std::string stamp = stamp_of(drafts);
  Compilation result;
  const layout::DictionaryPointer dictionary = session.dictionary();
  if (const auto old = dictionary->global.modules.find(name); old != dictionary->global.modules.end()) {
    result.outdates_program = old->second.stamp != stamp;
    const schema::UserId user = session.authorizer().user();
    if (user != schema::owner_user && dictionary->global.authority.creator(old->second.id) != user)
      throw Error(sqlstate::no_privilege, "permission denied: program \"{}\" is another user's", name)
          .hint("Give yours another name, with --name.");
  }
  ModuleCompiler compiler(environment);
  for (DraftSection& draft : drafts) compiler.add(draft);
  compiler.module.stamp = stamp;
  result.diagnostics = std::move(compiler.diagnostics);
  if (stores && std::ranges::all_of(result.diagnostics, &Diagnostic::is_warning))
    store(session, name, std::move(compiler.module));
  return result;
}

}  // namespace preci::api
