#include "relational/changes/planning.h"

#include "relational/binder/with_binder.h"
#include "relational/changes/own_changes.h"

namespace preci::relational {
namespace {

constexpr std::size_t most_runs = 1000;

BoundStatement bind_alone(const Planned& statement, Binder& binder) {
  if (const auto* query = std::get_if<Query>(&statement)) {
    BoundQuery bound = binder.query(*query, nullptr);
    return {bound.plan, std::nullopt, std::move(bound.names)};
  }
  const auto* insert = std::get_if<Insert>(&statement);
  BoundChange bound = insert != nullptr ? bind(*insert, binder) : bind(std::get<UpdateOrDelete>(statement), binder);
  return {bound.change.source, std::move(bound.change), std::move(bound.names)};
}

void require_unseen(const BoundStatement& part, const layout::RelationIds& affected) {
  const query::Plan whole{query::Project{part.change ? late_expressions(*part.change) : query::Exprs()}, {part.plan}};
  if (const query::Scan* scan = reader_of(whole, affected)) {
    throw Error(sqlstate::not_supported, "reading \"{}\" after a part of WITH has changed it is not supported",
                scan->name)
        .hint("Use what RETURNING gives, or two statements in one transaction.");
  }
}

}  // namespace

BoundStatement bind(const Planned& statement, Binder& binder) {
  std::vector<BoundStatement> earlier;
  layout::RelationIds affected;
  binder.nested_changes.first = std::visit([](const auto& kind) { return &kind.with; }, statement);
  binder.nested_changes.second = [&](const NestedChange& nested) {
    BoundStatement& part = earlier.emplace_back(bind_alone(nested.statement, binder));
    require_unseen(part, affected);
    add_affected(binder.resolver().dictionary().global, *part.change, affected);
    std::vector<Type> types;
    for (const query::Expr& value : part.change->returning) types.push_back(value->type);
    part.returned = std::make_shared<std::vector<Batch>>();
    return BoundQuery{query::values(part.returned, types), part.names};
  };
  BoundStatement bound = bind_alone(statement, binder);
  binder.nested_changes = {};
  if (!earlier.empty()) require_unseen(bound, affected);
  bound.earlier = std::move(earlier);
  return bound;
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
  if (auto described = columns()) heading = std::move(*described);
  for (BoundStatement& part : earlier) part.optimize(session, estimates_all);
  if (!change) return;
  change->source = plan;
  const auto improve = [&](query::Expr& value) { value = query::optimize(session, value); };
  std::ranges::for_each(change->returning, improve);
  if (!change->conflict || !change->conflict->condition) return;
  std::ranges::for_each(change->conflict->values, improve);
  improve(change->conflict->condition);
}

std::uint64_t BoundStatement::perform(const query::Run& run, FunctionRef<void(const Batch&)> consume) const {
  const auto free_returned = [](const std::vector<BoundStatement>* parts) {
    for (const BoundStatement& part : *parts) part.returned->clear();
  };
  const std::unique_ptr<const std::vector<BoundStatement>, decltype(free_returned)> freeing(&earlier);
  for (const BoundStatement& part : earlier)
    part.perform(run, [&](const Batch& rows) { part.returned->push_back(rows); });
  if (change) return query::apply(run, *change, consume);
  query::Spooled rows(run, plan);
  rows.read(0, rows.size(), Direction::forward, consume);
  return rows.size();
}

std::string BoundStatement::run(interfaces::Environment& environment, const query::Run& run) const {
  if (!changes_data()) {
    environment.present(run, plan, heading, "SELECT");
    return {};
  }
  bool has_begun = false;
  const auto begin = [&] {
    if (std::exchange(has_begun, true)) return;
    environment.session.run_pending_checks();
    environment.session.forbid_rerun();
    environment.output.begin_result(heading);
  };
  const std::uint64_t count = perform(run, [&](const Batch& rows) {
    begin();
    environment.output.add_rows(rows);
  });
  if (!names.empty()) begin();
  constexpr std::string_view commands[] = {"INSERT 0 ", "UPDATE ", "DELETE "};
  return change ? std::string(commands[static_cast<int>(change->kind)]).append(std::to_string(count)) : "SELECT";
}

bool CachedPlan::is_current(interfaces::Environment& environment) const {
  return environment.session.has_dictionary(dictionary_) && settings_changes_ == environment.settings.changes() &&
         runs_ < most_runs && dependencies_.still_holds(environment.session);
}

void CachedPlan::run(const Planned& statement, interfaces::Environment& environment, Parameters& parameters) {
  core::Session& session = environment.session;
  std::string summary;
  session.statement([&] {
    if (!is_current(environment)) {
      *this = {};
      parameters.stay_open = !parameters.is_for_one_run;
      bind_now(environment, parameters, [&](Binder& binder) { bound_ = bind(statement, binder); });
      bound_.optimize(session);
      if (!parameters.is_for_one_run) {
        dependencies_.add(session, *bound_.plan);
        for (const BoundStatement& part : bound_.earlier) dependencies_.add(session, *part.plan);
        dictionary_ = session.dictionary();
        settings_changes_ = environment.settings.changes();
      }
    }
    ++runs_;
    query::Run run(session, *parameters.values);
    run.kept = &executor_state_;
    summary = bound_.run(environment, run);
  });
  // A change is reported only once it is committed, if it is a transaction by itself.
  if (bound_.changes_data()) {
    if (bound_.names.empty()) {
      environment.output.completed(summary);
    } else {
      environment.output.end_result(summary);
    }
  }
}

}  // namespace preci::relational
