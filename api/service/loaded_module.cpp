#include "api/service/loaded_module.h"

#include <charconv>

#include "api/client/call.h"
#include "interfaces/registry.h"
#include "schema/dictionary/privileges.h"

namespace preci::api {
namespace {

using Action = Linkage::Action;

constexpr std::string_view no_data = "02000";

[[noreturn]] void refuse_copy() {
  throw Error(sqlstate::not_supported, "COPY is not supported in a program");
}

}  // namespace

LoadedModule::LoadedModule(interfaces::Environment& host, const std::string& name, const std::string& stamp)
    : environment_{host.session, *this, host.settings, host.registry}, name_(name), stamp_(stamp) {
  admit();
  parts_.resize(module_->sections.size());
}

LoadedModule::~LoadedModule() {
  environment_.prepared.clear();  // They refer to the interpreters.
}

void LoadedModule::admit() {
  layout::DictionaryPointer dictionary = environment_.session.dictionary();
  if (dictionary == admitted_in_) return;
  const schema::GlobalSchema& global = dictionary->global;
  const auto found = global.modules.find(name_);
  if (found == global.modules.end() || (module_ != nullptr && found->second.id != module_->id))
    throw Error(sqlstate::unknown_object, "this database has no access module for program \"{}\"", name_)
        .hint("Precompile it for this database.");
  const schema::Module& module = found->second;
  if (!schema::holds(global, {environment_.session.authorizer().user(), module.id, schema::Right::run}))
    throw Error(sqlstate::no_privilege, "permission denied: user \"{}\" lacks RUN on program \"{}\"",
                environment_.session.user_name(), name_);
  if (module.stamp != stamp_) {
    throw Error(sqlstate::wrong_state,
                "program \"{}\" has been precompiled again, with other statements, since this one was built", name_)
        .hint("Run the new one; or precompile this one under another name, with --name.");
  }
  if (const auto lost = schema::lost_item(*dictionary, module))
    throw Error(sqlstate::wrong_state, "program \"{}\" is disabled, because {} was dropped", name_, *lost)
        .hint("Correct it, and precompile it again.");
  if (module_ == nullptr)
    std::tie(home_, module_, creator_) = std::tuple(dictionary, &module, global.authority.creator(module.id));
  admitted_in_ = std::move(dictionary);
}

const schema::Section& LoadedModule::section(std::uint32_t number) const {
  if (number < module_->sections.size()) return module_->sections[number];
  throw Error(sqlstate::protocol_violation, "program \"{}\" has no section {}", name_, number);
}

LoadedModule::LoadedSection& LoadedModule::part(std::uint32_t number) {
  const schema::Section& stored = section(number);
  if (!parts_[number]) parts_[number] = std::make_unique<LoadedSection>(stored);
  return *parts_[number];
}

void LoadedModule::with_rights(std::uint32_t number, core::Authorizer& authorizer, FunctionRef<void()> work) {
  const bool is_bound = section(linkage(number).cursor.value_or(number)).is_bound;
  if (!is_bound || authorizer.user() == creator_ || authorizer.user() == schema::owner_user) return work();
  const core::Authorizer::Scope lent(authorizer, creator_, core::Authorizer::Scope::Lending::yes);
  work();
}

interfaces::Interpreter& LoadedModule::interpreter(const std::string& language) {
  std::unique_ptr<interfaces::Interpreter>& kept = interpreters_[language];
  if (!kept) kept = environment_.registry.named(language).open(environment_);
  return *kept;
}

interfaces::Prepared& LoadedModule::prepared(std::uint32_t number) {
  std::unique_ptr<interfaces::Prepared>& kept = part(number).prepared;
  if (!kept) kept = interpreter(section(number).stored_expression.interface).load(section(number));
  return *kept;
}

std::unique_ptr<LoadedModule::DynamicStatement> LoadedModule::make(std::uint32_t number, std::string text,
                                                                   std::vector<Type> types) {
  auto made = std::make_unique<DynamicStatement>(
      DynamicStatement{{{"sql", std::move(text)}, std::move(types), section(number).subschema}});
  made->prepared = interpreter("sql").load(made->section);
  return made;
}

LoadedModule::Named& LoadedModule::named(const std::string& name) {
  const auto found = named_.find(name);
  if (found != named_.end()) return found->second;
  throw Error(sqlstate::unknown_statement, "statement \"{}\" has not been prepared", name);
}

void LoadedModule::execute(interfaces::Prepared& statement, const Row& values) {
  statement.run(values);
  SectionReply& reply = running_->reply;
  const bool wants_row = !running_->outputs.empty();
  if (wants_row && !running_->columns) throw Error(sqlstate::syntax_error, "the statement has no result for INTO");
  if (reply.rows == 0 && (running_->columns || running_->is_change)) {
    reply.state = no_data;
    reply.message = "there is no such row";
  }
}

void LoadedModule::act(std::uint32_t number, std::span<const std::string> inputs) {
  const LoadedSection& own = part(number);
  const Linkage& linkage = own.linkage;
  if (linkage.action <= Action::fetch) {
    interfaces::Prepared& statement = prepared(number);
    return execute(statement, own.inputs.read(inputs, statement.parameters));
  }
  if (linkage.action == Action::describe) {
    if (!linkage.descriptor) throw Error(sqlstate::protocol_violation, "DESCRIBE has no SQLDA");
    const auto columns =
        linkage.cursor ? prepared(*linkage.cursor).columns.value_or(Columns()) : named(linkage.statement).columns;
    if (columns.empty()) {
      running_->reply.state = no_data;
      running_->reply.message = "the statement has no result";
    }
    return write_description(*linkage.descriptor, columns, running_->outputs.front());
  }
  if (linkage.action == Action::prepare || linkage.action == Action::execute_immediately) {
    named_.erase(linkage.statement);
    const Value text = own.inputs.read(inputs, std::vector{Type{TypeId::text}}).front();
    const auto made = make(number, with_numbered_parameters(text.is_null() ? "" : text.text()), {});
    if (linkage.action == Action::execute_immediately)
      return execute(*made->prepared, HostValues({}).read({}, made->prepared->parameters));
    named_[linkage.statement] = {made->section.stored_expression.text, made->prepared->columns.value_or(Columns()),
                                 made->prepared->parameters.size()};
    return;
  }
  Named& statement = named(linkage.statement);
  if (statement.parameters != own.inputs.size())
    throw Error(sqlstate::unknown_parameter, "\"{}\" takes {} values, and is given {}", linkage.statement,
                statement.parameters, own.inputs.size());
  std::unique_ptr<DynamicStatement>& use = statement.uses[number];
  if (!use) use = make(number, section(number).stored_expression.text + statement.text, own.inputs.declared_types());
  execute(*use->prepared, own.inputs.read(inputs, use->prepared->parameters));
}

bool LoadedModule::run(std::uint32_t number, std::vector<std::string> passed, SectionReply& reply) {
  LoadedSection& own = part(number);
  const std::size_t inputs = own.inputs.passed();
  if (passed.size() != inputs + (own.linkage.descriptor ? 1 : own.outputs.passed()))
    throw Error(sqlstate::protocol_violation, "the program has not passed the variables of its statement");
  core::Session& session = environment_.session;
  Running running{own, std::span(passed).subspan(inputs), reply};
  running_ = &running;
  try {
    if (own.linkage.begins_transaction && !session.in_transaction()) session.begin();
    with_rights(number, session.authorizer(), [&] { act(number, std::span(passed).first(inputs)); });
  } catch (const Error& error) {
    if (error.state() == sqlstate::shutting_down) throw;
    // A program that goes on after such an error takes its transaction to have been rolled back.
    if (session.has_failed() || std::string_view(error.state().code).starts_with("40")) session.roll_back();
    reply = {std::string(error.state().code), error.what()};
    return false;
  }
  if (reply.rows == 0 && own.linkage.action != Action::describe) return false;
  for (std::size_t i = inputs; i < passed.size(); ++i) reply.passed.emplace_back(i, std::move(passed[i]));
  return running.is_change;
}

void LoadedModule::begin_result(std::span<const interfaces::ResultColumn> columns) {
  running_->columns.emplace(columns.begin(), columns.end());
}

void LoadedModule::add_rows(const Batch& rows) {
  SectionReply& reply = running_->reply;
  reply.rows += static_cast<std::int64_t>(rows.rows);
  if (running_->outputs.empty() || rows.rows == 0) return;
  if (reply.rows > 1)
    throw Error(sqlstate::cardinality_violation, "the result has more than one row, so it needs a cursor");
  const std::optional<HostFormat>& descriptor = running_->part.linkage.descriptor;
  const bool has_cut =
      descriptor ? write_described_row(*descriptor, rows.row(0), *running_->columns, running_->outputs.front())
                 : running_->part.outputs.write(rows.row(0), *running_->columns, running_->outputs);
  if (has_cut) {
    reply.state = "01004";
    reply.message = "a text was cut to fit its variable";
  }
}

// A summary ends with its count, if it has one.
void LoadedModule::completed(std::string_view summary) {
  running_->is_change = summary.starts_with("INSERT") || summary.starts_with("UPDATE") || summary.starts_with("DELETE");
  summary.remove_prefix(summary.rfind(' ') + 1);
  std::from_chars(summary.data(), summary.data() + summary.size(), running_->reply.rows);
}

void LoadedModule::warning(std::string_view text) {
  running_->reply.state = "01000";
  running_->reply.message = text;
}

void LoadedModule::copy_out(interfaces::CopyShape, FunctionRef<void(Bytes)>) {
  refuse_copy();
}

void LoadedModule::copy_in(interfaces::CopyShape, Bytes) {
  refuse_copy();
}

}  // namespace preci::api
