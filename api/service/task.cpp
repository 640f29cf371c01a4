#include "api/service/task.h"

#include <algorithm>

namespace preci::api {
namespace {

constexpr std::size_t most_run_units = 1000;
constexpr std::string_view transaction_rollback = "40000";

/// The classes 00, 01 and 02 are success, a warning and no data.
bool has_failed(const SectionReply& reply) {
  return std::string_view(reply.state).substr(0, 2) > "02";
}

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
  if (connection.session().authorizer().user() != leader.session.authorizer().user())
    throw Error(sqlstate::unknown_user, "user \"{}\" has been dropped", leader.session.user_name());
  connection.session().follow(leader.session);
}

Task::Unit& Task::unit(std::uint64_t address, const std::string& subschema, codasyl::VerbLinkage::RegisterBlock block) {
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

void Task::note_change(const LoadedModule& module) {
  if (const auto latest = latest_units_.find(&module); latest != latest_units_.end())
    latest->second->run_unit.note_change();
}

void Task::end_undone_run_units(const LoadedModule& module, SectionReply& reply) {
  for (auto& [key, unit] : units_) {
    if (!unit.run_unit.take_lost_changes()) continue;
    const auto latest = latest_units_.find(&module);
    const bool is_own = latest != latest_units_.end() && latest->second == &unit;
    if (is_own && !has_failed(reply)) continue;
    interfaces::Environment& environment = unit.context->environment;
    // The statement went back only to a save point, so its program must learn that the rest goes too.
    if (environment.session.has_changes() && !has_failed(reply)) {
      reply.state = transaction_rollback;
      reply.message = "the whole transaction is rolled back, since a run unit has made changes after the save point";
    }
    unit.run_unit.interrupt();
    environment.output.warning(
        "a run unit is ended, since its changes were rolled back by a statement that is no verb");
  }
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
    if (own.connection.session().has_changes()) own.connection.end_interpreters();
    own.connection.roll_back();
  }
  core::Session& session = connection_.environment.session;
  if (!session.has_changes()) session.roll_back();
}

}  // namespace preci::api
