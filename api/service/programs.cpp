#include "api/service/programs.h"

#include "api/service/module_compiler.h"
#include "base/support/text.h"

namespace preci::api {
namespace {

LoadedModule& module_in(Task::Context& context, const std::string& stamp_and_name) {
  if (const auto found = context.modules.find(stamp_and_name); found != context.modules.end()) {
    found->second.admit();
    return found->second;
  }
  const std::size_t blank = stamp_and_name.find(' ');
  if (blank == std::string::npos || find_invalid_utf8(stamp_and_name))
    throw Error(sqlstate::protocol_violation, "a program has not named its access module");
  return context.modules
      .try_emplace(stamp_and_name, context.environment, stamp_and_name.substr(blank + 1),
                   stamp_and_name.substr(0, blank))
      .first->second;
}

}  // namespace

void Programs::perform(const Call& call, Answer& answer) {
  switch (call.verb) {
    case Call::Verb::describe_subschema:
      answer.data = serialize(describe_subschema(environment_, {call.name}, call.text));
      return;
    case Call::Verb::define_module:
      answer.data = serialize(
          define_module(environment_, call.name, read_data<std::vector<DraftSection>>(call.data), call.number != 0));
      return;
    case Call::Verb::section: answer.data = serialize(run(read_data<SectionCall>(call.data))); return;
    default: return task_.leave();
  }
}

SectionReply Programs::run(SectionCall call) {
  SectionReply reply;
  LoadedModule& loaded = module_in(task_.context(), call.module);
  if (loaded.linkage(call.section).action != Linkage::Action::verb) {
    run_statement(loaded, call, reply);
    return reply;
  }
  try {
    run_verb(loaded, call, reply);
  } catch (Error& error) {
    const std::string& text = loaded.section(call.section).stored_expression.text;
    if (text.empty()) throw;
    throw std::move(error).in(abbreviate(text));
  }
  return reply;
}

void Programs::run_statement(LoadedModule& module, SectionCall& call, SectionReply& reply) {
  Task::Context& context = task_.context_for(module);
  LoadedModule& there = &context == &task_.context() ? module : module_in(context, call.module);
  const core::Session& session = context.environment.session;
  context.environment.settings.enter();
  const bool had_changes = session.has_changes();
  const bool has_changed_rows = there.run(call.section, std::move(call.passed), reply);
  const Linkage::Action action = module.linkage(call.section).action;
  const bool opens_cursor = action == Linkage::Action::open || action == Linkage::Action::open_prepared;
  const bool has_changed = has_changed_rows || (session.has_changes() && !had_changes);
  if (has_changed || opens_cursor) task_.note_work(module);
  if (has_changed) task_.note_change(module);
  task_.end_undone_run_units(module, reply);
}

std::uint32_t Programs::record_number(Task::Unit& unit, const std::string& record) {
  const auto [entry, is_new] = unit.record_numbers.try_emplace(record, records_.size());
  if (is_new) records_.emplace_back(&unit, record);
  return entry->second;
}

void Programs::run_verb(LoadedModule& module, SectionCall& call, SectionReply& reply) {
  const schema::Section& section = module.section(call.section);
  const Linkage& linkage = module.linkage(call.section);
  Task::Unit& own = task_.unit(call.run_unit, section.subschema, linkage.verb.block);
  for (const auto& [number, bytes] : call.records) {
    if (number >= records_.size())
      throw Error(sqlstate::protocol_violation, "a program has passed a record that is not bound");
    records_[number].first->run_unit.take(records_[number].second, bytes);
  }
  task_.prepare_verb(own, module);
  interfaces::Environment& environment = own.context->environment;
  environment.settings.enter();
  const auto operands = static_cast<std::ptrdiff_t>(std::min(1 + linkage.verb.operands.size(), call.passed.size()));
  const std::vector<std::string> before(call.passed.begin(), call.passed.begin() + operands);
  codasyl::HostRunUnit::Effects effects;
  module.with_rights(call.section, environment.session.authorizer(),
                     [&] { effects = own.run_unit.perform(section, linkage.verb, call.passed); });
  if (effects.task_verb) task_.follow(own, *effects.task_verb);
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (call.passed[i] != before[i]) reply.passed.emplace_back(i, std::move(call.passed[i]));
  }
  reply.unbinds = effects.has_unbound;
  for (std::size_t i = 0; effects.has_bound && i < linkage.verb.records.size(); ++i) {
    const codasyl::HostRecord& record = linkage.verb.records[i];
    reply.bindings.push_back(
        {record_number(own, record.name), static_cast<std::uint32_t>(before.size() + i), record.size});
  }
  for (auto& [name, bytes] : effects.changed) reply.records.emplace_back(record_number(own, name), std::move(bytes));
}

}  // namespace preci::api
