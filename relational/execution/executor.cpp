#include "relational/execution/executor.h"

#include "base/support/scope_exit.h"
#include "relational/binder/with_binder.h"
#include "relational/ddl/databases.h"
#include "relational/ddl/definition.h"
#include "relational/dump/dump.h"
#include "relational/execution/control.h"
#include "relational/execution/copy.h"
#include "relational/execution/explaining.h"

namespace preci::relational {

void Executor::run(const Statement& statement, Parameters& parameters, CachedPlan& kept) {
  parameters.host = &cursors_;
  std::visit(
      [&]<class Kind>(const Kind& kind) {
        if constexpr (std::is_same_v<Kind, Planned>) {
          execute(kind, parameters, kept);
        } else {
          execute(kind, parameters);
        }
      },
      statement);
}

void Executor::execute(const Planned& statement, Parameters& parameters, CachedPlan& kept) {
  const auto* query = std::get_if<Query>(&statement);
  if (query != nullptr && Cursors::receivers_of(*query) != nullptr) return cursors_.select_into(*query, parameters);
  const auto run = [&] { kept.run(statement, environment_, parameters); };
  const auto* change = std::get_if<UpdateOrDelete>(&statement);
  if (change != nullptr && change->cursor) {
    cursors_.changing_through(*change->cursor, run);
  } else {
    run();
  }
}

void Executor::execute(const Definition& statement, Parameters& parameters) {
  if (!environment_.settings.subschema().empty() && !std::holds_alternative<DefineUser>(statement))
    throw Error(sqlstate::wrong_state, "the schema cannot be changed through a subschema");
  core::Session& session = environment_.session;
  std::string command;
  std::vector<std::string> warnings;
  session.statement([&] {
    const auto before = session.dictionary();
    command = Definer(environment_, parameters).apply(statement);
    warnings = schema::newly_disabled(*before, *session.dictionary());
  });
  for (const std::string& warning : warnings) output_.warning(warning);
  output_.completed(command);
}

void Executor::execute(const Explain& statement, Parameters& parameters) {
  std::vector<std::vector<std::string>> rows;
  with_binder(environment_, parameters, [&](Binder& binder) {
    for (const std::string& line : explain(statement, binder)) rows.push_back({line});
  });
  environment_.present_texts({std::string(plan_column)}, rows, "EXPLAIN");
}

void Executor::execute(const Prepare& statement, Parameters&) {
  const std::string& name = statement.name.text;
  if (environment_.prepared.contains(name))
    throw Error(sqlstate::duplicate_statement, "prepared statement \"{}\" already exists", name)
        .at(statement.name.offset);
  std::shared_ptr made = interpreter_.prepare(SourceText(name, statement.text), statement.types);
  environment_.prepared[name] = std::move(made);
  output_.completed("PREPARE");
}

std::shared_ptr<interfaces::Prepared> Executor::prepared(const Name& name) const {
  const auto found = environment_.prepared.find(name.text);
  if (found != environment_.prepared.end()) return found->second;
  throw Error(sqlstate::unknown_statement, "prepared statement \"{}\" does not exist", name.text).at(name.offset);
}

void Executor::execute(const Execute& statement, Parameters& parameters) {
  const auto target = prepared(statement.name);
  if (statement.arguments.size() != target->parameters.size()) {
    throw Error(sqlstate::syntax_error, "\"{}\" takes {} values, not {}", statement.name.text,
                target->parameters.size(), statement.arguments.size());
  }
  Row values;
  with_binder(environment_, parameters, [&](Binder& binder) {
    values.clear();
    for (const query::Expr& argument : binder.expressions(statement.arguments, {Scope(), "EXECUTE"}))
      values.push_back(
          *binder.value_now(query::cast(argument, target->parameters[values.size()], CastMode::assignment)));
  });
  // One that a client has named could be this very statement.
  if (std::exchange(is_executing_, true))
    throw Error(sqlstate::not_supported, "EXECUTE of another EXECUTE is not supported");
  const ScopeExit finishing([this] { is_executing_ = false; });
  target->run(values);
}

void Executor::execute(const Copy& statement, Parameters&) {
  output_.completed(fmt::format("COPY {}", run_copy(statement, environment_)));
}

void Executor::execute(const DeclareCursor& statement, Parameters& parameters) {
  with_binder(environment_, parameters, [&](Binder& binder) { cursors_.declare(statement, binder); });
  output_.completed("DECLARE CURSOR");
}

// RELEASE is SQL's if there is such a save point.
void Executor::execute(const Control& statement, Parameters& parameters) {
  const auto* point = std::get_if<SavePointControl>(&statement);
  if (point != nullptr && point->verb == SavePointControl::Verb::release && cursors_.is_open(point->name.text) &&
      !environment_.session.has_save_point(point->name.text))
    return cursors_.call({CursorCall::Verb::release, point->name}, parameters);
  run_control(statement, environment_);
}

void Executor::execute(const PassedOver& statement, Parameters&) {
  environment_.session.require_not_failed();
  output_.notice(fmt::format("{} is passed over: {}", statement.what, statement.why));
  output_.completed(statement.what);
}

void Executor::execute(const DatabaseCommand& statement, Parameters&) {
  run_database_command(statement, environment_);
}

void Executor::execute(const Dump&, Parameters&) {
  dump_database(environment_);
}

void Executor::execute(const RestoreText& statement, Parameters&) {
  if (!environment_.define) throw Error(sqlstate::not_supported, "a program cannot restore a dump");
  try {
    environment_.define(statement.extension, SourceText("the dump's " + statement.extension.substr(1), statement.text));
  } catch (const Error& error) {
    throw Error(error.state(), "{}", error.what()).hint(error.advice());  // Its place is in the quoted text.
  }
  output_.completed("RESTORE");
}

bool Executor::only_reads(const Planned& statement, Parameters& parameters) {
  parameters.host = &cursors_;
  bool has_effects = false;
  with_binder(environment_, parameters, [&](Binder& binder) {
    const BoundStatement bound = relational::bind(statement, binder);
    has_effects = bound.changes_data() || bound.plan->is_volatile || bound.plan->locks_records;
  });
  return !has_effects;
}

std::optional<std::vector<interfaces::ResultColumn>> Executor::describe(const Statement& statement,
                                                                        Parameters& parameters) {
  parameters.host = &cursors_;
  std::optional<std::vector<interfaces::ResultColumn>> columns;
  const auto check = [&](FunctionRef<void(Binder&)> work) { with_binder(environment_, parameters, work); };
  if (const auto* planned = std::get_if<Planned>(&statement)) {
    check([&](Binder& binder) {
      if (const auto* query = std::get_if<Query>(planned)) binder.receivers = Cursors::receivers_of(*query);
      columns = relational::bind(*planned, binder).columns();
    });
  } else if (const auto* explained = std::get_if<Explain>(&statement)) {
    check([&](Binder& binder) { relational::bind(explained->statement, binder); });
    columns = interfaces::text_columns({std::string(plan_column)});
  } else if (const auto* execute = std::get_if<Execute>(&statement)) {
    columns = prepared(execute->name)->columns;
  } else if (const auto* definition = std::get_if<Definition>(&statement)) {
    if (const auto* table = std::get_if<CreateTableAs>(definition))
      check([&](Binder& binder) { binder.query(table->query, nullptr); });
  } else if (const auto* cursor = std::get_if<DeclareCursor>(&statement)) {
    check([&](Binder& binder) {
      binder.receivers = Cursors::receivers_of(cursor->query);
      binder.query(cursor->query, nullptr);
    });
  } else if (const auto* call = std::get_if<CursorCall>(&statement)) {
    if (call->verb == CursorCall::Verb::bind)
      check([&](Binder& binder) { binder.expression(call->value, {Scope(), "BIND"}); });
    columns = cursors_.columns(*call);
  } else if (const auto* fetch = std::get_if<FetchCursor>(&statement)) {
    if (!fetch->only_moves) columns = cursors_.columns(fetch->name);
  } else if (const auto* control = std::get_if<Control>(&statement)) {
    if (const auto names = control_columns(*control, environment_)) columns = interfaces::text_columns(*names);
  }
  return columns;
}

}  // namespace preci::relational
