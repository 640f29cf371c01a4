#include "api/task.h"

#include <algorithm>

namespace preci::api {
namespace {

constexpr std::size_t most_run_units = 1000;

/// Those of the open transaction stay behind.
void copy_settings(const interfaces::Settings& from, interfaces::Settings& to) {
  to.database_name = from.database_name;
  for (const auto& [name, value] : from.show_all()) {
    if (!name.starts_with("transaction_") && to.show(name).second != value)
      to.set(name, value, interfaces::Settings::Span::start);
  }
}

}  // namespace

Task::OwnSession::OwnSession(interfaces::Environment& leader)
    : connection(leader.session.database(), leader.registry, leader.output, {}, false, leader.session.user_name()) {
  if (connection.session().guard().user() != leader.session.guard().user())
    throw Error(sqlstate::unknown_user, "user \"{}\" has been dropped", leader.session.user_name());
  connection.session().follow(leader.session);
}

Task::Unit& Task::unit(std::uint64_t address, const std::string& subschema, codasyl::VerbLinkage::Block block) {
  const std::tuple key(address, subschema, block);
  if (units_.size() >= most_run_units && !units_.contains(key))
    throw Error(sqlstate::limit_exceeded, "a program may have at most {} control blocks", most_run_units);
  return units_.try_emplace(key, connection_, subschema, block).first->second;
}

bool Task::has_run_unit(const Context& context) const {
  return std::ranges::any_of(
      units_, [&](const auto& entry) { return entry.second.context == &context && entry.second.run_unit.is_bound(); });
}

bool Task::is_connection_free_for(const LoadedModule& module) {
  if (!connection_.environment.session.in_transaction()) workers_.clear();
  return workers_.size() == workers_.count(&module) && !has_run_unit(connection_);
}

void Task::prepare_verb(Unit& unit, const LoadedModule& module) {
  latest_units_[&module] = &unit;
  if (unit.run_unit.is_bound()) return;
  // Its module's SQL may have begun a transaction there since it last finished.
  if (unit.context == unit.own && unit.own->environment.session.in_transaction()) return;
  if (is_connection_free_for(module)) {
    unit.context = &connection_;
  } else {
    if (unit.own == nullptr) unit.own = &own_sessions_.emplace_back(connection_.environment).context;
    copy_settings(connection_.environment.settings, unit.own->environment.settings);
    unit.context = unit.own;
  }
  unit.run_unit.move_to(unit.context->environment);
}

Task::Context& Task::context_for(const LoadedModule& module) {
  if (!connection_.environment.session.in_transaction()) workers_.clear();
  const auto latest = latest_units_.find(&module);
  return latest != latest_units_.end() ? *latest->second->context : connection_;
}

void Task::note_work(const LoadedModule& module) {
  if (&context_for(module) == &connection_) workers_.insert(&module);
}

void Task::follow(const Unit& sender, const codasyl::TaskVerb& verb) {
  const auto end_transaction = [&](Context& context) {
    if (has_run_unit(context)) return;
    if (std::holds_alternative<codasyl::RollBack>(verb)) return context.environment.session.roll_back();
    context.environment.session.commit();
  };
  for (auto& [key, unit] : units_) {
    if (&unit != &sender) unit.run_unit.follow(verb);
  }
  end_transaction(connection_);
  for (OwnSession& own : own_sessions_) end_transaction(own.context);
}

// A program that has only read need not be told.
void Task::leave() {
  for (OwnSession& own : own_sessions_) {
    if (own.connection.session().has_changes()) own.connection.end_conversation();
    own.connection.roll_back();
  }
  core::Session& session = connection_.environment.session;
  if (!session.has_changes()) session.roll_back();
}

}  // namespace preci::api
