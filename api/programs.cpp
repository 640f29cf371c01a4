#include "api/programs.h"

#include "api/module_compiler.h"
#include "base/text.h"

namespace preci::api {
namespace {

constexpr std::size_t most_run_units = 1000;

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
    default: return leave();
  }
}

LoadedModule& Programs::module(const std::string& stamp_and_name) {
  auto found = modules_.find(stamp_and_name);
  if (found != modules_.end()) return found->second.admit(), found->second;
  const std::size_t blank = stamp_and_name.find(' ');
  if (blank == std::string::npos || find_invalid_utf8(stamp_and_name))
    throw Error(sqlstate::protocol_violation, "a program has not named its access module");
  return modules_
      .try_emplace(stamp_and_name, environment_, stamp_and_name.substr(blank + 1), stamp_and_name.substr(0, blank))
      .first->second;
}

SectionReply Programs::run(SectionCall call) {
  SectionReply reply;
  LoadedModule& loaded = module(call.module);
  if (loaded.linkage(call.section).action != Linkage::Action::verb) {
    const bool has_changed = loaded.run(call.section, std::move(call.passed), reply);
    for (auto& [key, unit] : units_) {
      if (has_changed && unit.module == &loaded) unit.run_unit.note_change();
    }
    return reply;
  }
  try {
    loaded.with_rights(call.section, [&] { run_verb(loaded, call, reply); });
  } catch (Error& error) {
    const std::string& text = loaded.section(call.section).formula.text;
    if (text.empty()) throw;
    throw std::move(error).in(abbreviate(text));
  }
  return reply;
}

Programs::Unit& Programs::unit(std::uint64_t address, const schema::Section& section, const Linkage& linkage) {
  const std::tuple key(address, section.subschema, linkage.verb.block);
  if (units_.size() >= most_run_units && !units_.contains(key))
    throw Error(sqlstate::limit_exceeded, "a program may have at most {} control blocks", most_run_units);
  return units_.try_emplace(key, environment_, section.subschema, linkage.verb.block, company_).first->second;
}

std::uint32_t Programs::record_number(Unit& unit, const std::string& record) {
  const auto [entry, is_new] = unit.record_numbers.try_emplace(record, records_.size());
  if (is_new) records_.emplace_back(&unit, record);
  return entry->second;
}

void Programs::run_verb(LoadedModule& module, SectionCall& call, SectionReply& reply) {
  const schema::Section& section = module.section(call.section);
  const Linkage& linkage = module.linkage(call.section);
  Unit& own = unit(call.run_unit, section, linkage);
  for (const auto& [number, bytes] : call.records) {
    if (number >= records_.size())
      throw Error(sqlstate::protocol_violation, "a program has passed a record that is not bound");
    records_[number].first->run_unit.take(records_[number].second, bytes);
  }
  own.module = &module;
  const auto operands = static_cast<std::ptrdiff_t>(std::min(1 + linkage.verb.operands.size(), call.passed.size()));
  const std::vector<std::string> before(call.passed.begin(), call.passed.begin() + operands);
  codasyl::HostRunUnit::Effects effects = own.run_unit.perform(section, linkage.verb, call.passed);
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

// A program that has only read need not be told.
void Programs::leave() {
  core::Session& session = environment_.session;
  if (!session.has_changes()) session.roll_back();
}

}  // namespace preci::api
