#include "interfaces/environment.h"

namespace preci::interfaces {

const schema::Subschema* Environment::subschema_in(const schema::Dictionary& dictionary) const {
  return settings.subschema().empty() ? nullptr : &dictionary.subschema({settings.subschema()});
}

void Environment::present(const query::PlanPointer& plan, const std::vector<std::string>& names,
                          std::string_view command) const {
  present(session, plan, result_columns(*plan, names), command);
}

void Environment::present(const query::Run& run, const query::PlanPointer& plan, std::span<const ResultColumn> columns,
                          std::string_view command) const {
  // The heading waits for the first rows, so that a query which fails at once prints nothing.
  bool begun = false;
  const auto begin = [&] {
    if (!std::exchange(begun, true)) output.begin_result(columns);
  };
  deliver(run, plan, [&](const Batch& rows) {
    begin();
    output.add_rows(rows);
  });
  begin();
  output.end_result(command);
}

void Environment::present_texts(const std::vector<std::string>& names,
                                const std::vector<std::vector<std::string>>& rows, std::string_view command) const {
  Batch batch(std::vector<Type>(names.size(), {TypeId::text}));
  for (const std::vector<std::string>& texts : rows) batch.append(Row(texts.begin(), texts.end()));
  output.begin_result(text_columns(names));
  if (batch.rows > 0) output.add_rows(batch);
  output.end_result(command);
}

std::vector<ResultColumn> result_columns(const query::Plan& plan, const std::vector<std::string>& names) {
  std::vector<ResultColumn> columns = text_columns(names);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (plan.columns[i].type.id != TypeId::unknown) columns[i].type = plan.columns[i].type;
  }
  return columns;
}

std::vector<ResultColumn> text_columns(const std::vector<std::string>& names) {
  std::vector<ResultColumn> columns;
  for (const std::string& name : names) columns.push_back({name, {TypeId::text}});
  return columns;
}

void deliver(const query::Run& run, const query::PlanPointer& plan, FunctionRef<void(const Batch&)> consume) {
  const auto hand_out = [&](const Batch& rows) {
    run.session.forbid_rerun();
    consume(rows);
  };
  if (!query::must_hold_back(run.session, *plan)) return query::execute(run, plan, hand_out);
  query::Spooled result(run, plan);
  run.session.run_pending_checks();
  result.read(0, result.size(), Direction::forward, hand_out);
}

}  // namespace preci::interfaces
