#include "relational/executor.h"

#include "relational/control.h"
#include "relational/copy.h"
#include "relational/definition.h"
#include "relational/manipulation.h"
#include "relational/with_binder.h"

namespace preci::relational {
namespace {

constexpr std::string_view plan_column = "QUERY PLAN";

}  // namespace

template <class Manipulation>
void Executor::modify(const Manipulation& statement, Parameters& parameters, std::string_view command) {
  std::uint64_t rows = 0;
  with_binder(environment_, parameters, [&](Binder& binder) { rows = relational::bind(statement, binder)(); });
  output_.completed(fmt::format("{} {}", command, rows));
}

template <class Definition>
void Executor::execute(const Definition& statement, Parameters& parameters) {
  if (!environment_.settings.subschema().empty())
    throw Error(sqlstate::wrong_state, "the schema cannot be changed through a subschema");
  std::string command;
  std::vector<std::string> warnings;
  with_binder(environment_, parameters, [&](Binder& binder) {
    const auto before = session_.dictionary();
    schema::Dictionary edited = *before;
    command = Definer(edited, binder, output_).apply(statement);
    warnings.clear();
    for (const auto& [name, subschema] : edited.subschemas) {
      if (subschema.lost_item == before->subschemas.at(name).lost_item) continue;
      warnings.push_back(fmt::format("subschema \"{}\" uses {}, and is now disabled", name, subschema.lost_item));
    }
    session_.redefine(std::move(edited));
  });
  for (const std::string& warning : warnings) output_.warning(warning);
  output_.completed(command);
}

void Executor::run(const Statement& statement, Parameters& parameters) {
  std::visit([&](const auto& kind) { execute(kind, parameters); }, statement);
}

void Executor::execute(const QueryStatement& statement, Parameters& parameters) {
  with_binder(environment_, parameters, [&](Binder& binder) {
    const BoundQuery bound = binder.query(statement.query, nullptr);
    if (!statement.explain) return environment_.present(bound.plan, bound.names);
    std::vector<std::vector<std::string>> lines;
    for (const std::string& line : query::explain(session_, bound.plan)) lines.push_back({line});
    environment_.present_texts({std::string(plan_column)}, lines, "EXPLAIN");
  });
}

void Executor::execute(const Copy& statement, Parameters&) {
  output_.completed(fmt::format("COPY {}", run_copy(statement, environment_)));
}

void Executor::execute(const DeclareCursor& statement, Parameters& parameters) {
  with_binder(environment_, parameters, [&](Binder& binder) { cursors_.declare(statement, binder); });
  output_.completed("DECLARE CURSOR");
}

void Executor::execute(const Control& statement, Parameters&) {
  run_control(statement, environment_);
}

void Executor::execute(const PassedOver& statement, Parameters&) {
  output_.notice(
      fmt::format("{} is passed over: a database is a folder, and is chosen when it is opened", statement.what));
  output_.completed(statement.what);
}

std::optional<std::vector<interfaces::ResultColumn>> Executor::describe(const Statement& statement,
                                                                        Parameters& parameters) {
  std::optional<std::vector<interfaces::ResultColumn>> columns;
  const auto check = [&](FunctionRef<void(Binder&)> work) { with_binder(environment_, parameters, work); };
  std::visit(
      [&]<class Kind>(const Kind& kind) {
        if constexpr (std::is_same_v<Kind, QueryStatement>) {
          check([&](Binder& binder) {
            const BoundQuery bound = binder.query(kind.query, nullptr);
            columns = kind.explain ? interfaces::text_columns({std::string(plan_column)})
                                   : interfaces::result_columns(*bound.plan, bound.names);
          });
        } else if constexpr (std::is_same_v<Kind, Insert> || std::is_same_v<Kind, Update> ||
                             std::is_same_v<Kind, Delete>) {
          check([&](Binder& binder) { relational::bind(kind, binder); });
        } else if constexpr (std::is_same_v<Kind, DeclareCursor>) {
          check([&](Binder& binder) { binder.query(kind.query, nullptr); });
        } else if constexpr (std::is_same_v<Kind, FetchCursor>) {
          if (!kind.only_moves) columns = cursors_.columns(kind.name);
        } else if constexpr (std::is_same_v<Kind, Control>) {
          if (const auto names = control_columns(kind, environment_)) columns = interfaces::text_columns(*names);
        }
      },
      statement);
  return columns;
}

}  // namespace preci::relational
