#include "relational/planning.h"

#include "relational/with_binder.h"

namespace preci::relational {
namespace {

constexpr std::size_t most_runs = 1000;

}  // namespace

BoundStatement bind(const Planned& statement, Binder& binder) {
  if (const auto* query = std::get_if<Query>(&statement)) {
    BoundQuery bound = binder.query(*query, nullptr);
    return {bound.plan, std::nullopt, std::move(bound.names)};
  }
  const auto* insert = std::get_if<Insert>(&statement);
  BoundChange bound = insert != nullptr ? bind(*insert, binder) : bind(std::get<UpdateOrDelete>(statement), binder);
  return {bound.change.source, std::move(bound.change), std::move(bound.names)};
}

std::optional<std::vector<interfaces::ResultColumn>> BoundStatement::columns() const {
  if (!change) return interfaces::result_columns(*plan, names);
  if (names.empty()) return std::nullopt;
  std::vector<interfaces::ResultColumn> returned;
  for (const query::Expr& value : change->returning) returned.push_back({names[returned.size()], value->type});
  return returned;
}

void BoundStatement::optimize(core::Session& session, bool estimates_all) {
  plan = query::optimize(session, plan, estimates_all);
  if (change) change->source = plan;
}

std::string BoundStatement::run(interfaces::Environment& environment, std::span<const Value> parameters) const {
  if (!change) {
    environment.present(plan, names, "SELECT", parameters);
    return {};
  }
  constexpr std::string_view commands[] = {"INSERT 0", "UPDATE", "DELETE"};
  bool has_begun = false;
  const auto begin = [&] {
    environment.session.forbid_rerun();
    if (!std::exchange(has_begun, true)) environment.output.begin_result(*columns());
  };
  const std::uint64_t count = query::apply({environment.session, parameters}, *change, [&](const Batch& rows) {
    begin();
    environment.output.add_rows(rows);
  });
  if (!names.empty()) begin();
  return fmt::format("{} {}", commands[static_cast<int>(change->kind)], count);
}

bool KeptPlan::is_current(interfaces::Environment& environment) const {
  return dictionary_ == environment.session.dictionary() && settings_changes_ == environment.settings.changes() &&
         runs_ < most_runs && footprint_.still_holds(environment.session);
}

void KeptPlan::run(const Planned& statement, interfaces::Environment& environment, Parameters& parameters) {
  core::Session& session = environment.session;
  std::string summary;
  session.statement([&] {
    if (!is_current(environment)) {
      *this = {};
      parameters.stay_open = true;
      bind_now(environment, parameters, [&](Binder& binder) { bound_ = bind(statement, binder); });
      bound_.optimize(session);
      if (!parameters.is_for_one_run) {
        footprint_.add(session, *bound_.plan);
        dictionary_ = session.dictionary();
        settings_changes_ = environment.settings.changes();
      }
    }
    ++runs_;
    summary = bound_.run(environment, *parameters.values);
  });
  // A change is reported only once it is committed, if it is a transaction by itself.
  if (bound_.change)
    bound_.names.empty() ? environment.output.completed(summary) : environment.output.end_result(summary);
}

}  // namespace preci::relational
