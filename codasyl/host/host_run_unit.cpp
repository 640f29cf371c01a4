#include "codasyl/host/host_run_unit.h"

#include "codasyl/host/host_area.h"
#include "codasyl/host/host_registers.h"
#include "codasyl/host/verb_packing.h"
#include "codasyl/parser/parser.h"

namespace preci::codasyl {
namespace {

using RegisterBlock = VerbLinkage::RegisterBlock;

bool loads_record(const Verb& verb) {
  const auto* find = std::get_if<Find>(&verb);
  return std::holds_alternative<Get>(verb) || (find != nullptr && find->also_get);
}

bool reads_record(const Verb& verb) {
  const auto* find = std::get_if<Find>(&verb);
  if (find == nullptr) return std::holds_alternative<Store>(verb) || std::holds_alternative<Modify>(verb);
  return find->form == Find::Form::any || find->form == Find::Form::duplicate;
}

std::optional<TaskVerb> task_verb_of(const Verb& verb) {
  if (const auto* finish = std::get_if<Finish>(&verb); finish != nullptr && finish->is_for_task) return *finish;
  if (const auto* commit = std::get_if<Commit>(&verb); commit != nullptr && commit->is_for_task) return *commit;
  if (const auto* undo = std::get_if<RollBack>(&verb); undo != nullptr && undo->is_for_task) return *undo;
  return std::nullopt;
}

std::optional<schema::Right> right_for(VerbKind kind) {
  switch (kind) {
    case VerbKind::find:
    case VerbKind::get:
    case VerbKind::return_key: return schema::Right::read;
    case VerbKind::store: return schema::Right::insert;
    case VerbKind::erase: return schema::Right::erase;
    case VerbKind::modify:
    case VerbKind::connect:
    case VerbKind::disconnect: return schema::Right::update;
    default: return std::nullopt;
  }
}

}  // namespace

/// All that depends on the schemas as they are at one time.
class HostRunUnit::Engine {
 public:
  struct LoadedVerb {
    Verb verb;
    std::deque<HostCodec> codecs;
    std::vector<std::string> operands;
    CompiledVerb compiled;
  };

  Engine(interfaces::Environment& environment, const std::string& subschema, RegisterBlock block)
      : session(environment.session),
        dictionary(session.dictionary()),
        network(dictionary, {subschema}),
        work_area(network),
        operands(work_area, network.global().collation),
        run_unit(environment.session, network),
        verbs(network, work_area, operands, run_unit, environment.output),
        output_(environment.output),
        key_register_(work_area.special_register("db_key")) {
    run_unit.dialect = block == RegisterBlock::registers ? &codasyl_1978 : &idms;
  }

  std::unique_ptr<LoadedVerb> load(const schema::Section& section, const VerbLinkage& linkage) {
    auto loaded = std::make_unique<LoadedVerb>(LoadedVerb{verb_of(section)});
    loaded->operands.resize(linkage.operands.size());
    for (const HostFormat& format : linkage.operands) loaded->codecs.emplace_back(format);
    for (; named_operands_ < linkage.operands.size(); ++named_operands_) name_operand(named_operands_);
    for (const std::string& list : linkage.keep_lists) verbs.declare_keep_list({list});
    compiling_ = loaded.get();
    loaded->compiled = verbs.compile(loaded->verb);
    return loaded;
  }

  LoadedVerb& loaded(const schema::Section& section, const VerbLinkage& linkage) {
    std::unique_ptr<LoadedVerb>& kept = loaded_[&section];
    if (!kept) kept = load(section, linkage);
    return *kept;
  }

  void bind(const std::string& name, BoundRecord& binding) {
    const RecordView& record = network.record({name});
    areas.erase(&record);
    areas.try_emplace(&record, *binding.layout, work_area.area(record), work_area.names(), binding.bytes);
  }

  VerbOutcome attempt(const LoadedVerb& verb, const VerbLinkage& linkage, std::string& block, Records& changed) {
    shows_keys_ |= linkage.shows_keys;
    if (const auto key = key_register(linkage.block, block))
      key_register_->set({Value(*key), {TypeId::integer}}, false);
    const CompiledVerb& compiled = verb.compiled;
    VerbOutcome outcome{};
    try {
      outcome = run(verb, changed);
    } catch (const Error& error) {
      const std::optional<VerbOutcome> meaning = linkage.deals_with_errors ? outcome_of(error) : std::nullopt;
      if (!meaning || compiled.kind == VerbKind::commit || compiled.kind == VerbKind::finish) throw;
      outcome = *meaning;
      if (outcome == VerbOutcome::deadlock) run_unit.abandon();
      output_.warning(fmt::format("{} {}: {}", run_unit.dialect->status_register,
                                  run_unit.dialect->status_code(compiled.kind, outcome), error.what()));
    }
    const std::optional<CurrentRecord>& current = run_unit.indicator({}).record;
    VerbResult result{compiled, outcome, current ? current->type : nullptr};
    if (shows_keys_ && (current || !run_unit.is_bound())) result.key = current ? run_unit.database_key(*current) : -1;
    write_registers(linkage.block, network, result, block);
    return outcome;
  }

  const core::Session& session;
  layout::DictionaryPointer dictionary;
  Network network;
  WorkArea work_area;
  Operands operands;
  RunUnit run_unit;
  Verbs verbs;
  std::map<const RecordView*, HostArea> areas;

 private:
  void name_operand(std::size_t number) {
    const auto make = [this, number](const VariableAccess&) {
      if (number >= compiling_->operands.size())
        throw Error(sqlstate::unknown_parameter, "there is no parameter ${}", number + 1);
      return make_host_operand(compiling_->codecs[number], compiling_->operands[number]);
    };
    work_area.names().add(fmt::format("${}", number + 1), {.make = make});
  }

  const RecordView* current_type() const {
    const std::optional<CurrentRecord>& current = run_unit.indicator({}).record;
    return current ? current->type : nullptr;
  }

  VerbOutcome run(const LoadedVerb& verb, Records& changed) {
    const RecordView* named = verb.compiled.record;
    const bool loads = loads_record(verb.verb);
    const RecordView* used = named == nullptr && verb.compiled.kind == VerbKind::modify ? current_type() : named;
    if (used != nullptr && (loads || reads_record(verb.verb)) && !areas.contains(used))
      return run_unit.is_bound() ? VerbOutcome::record_not_bound : VerbOutcome::not_bound;
    const auto* find = std::get_if<Find>(&verb.verb);
    const bool has_filter = find != nullptr && (!find->using_items.empty() || find->where) && verb.operands.empty();
    if (areas.contains(used) && (reads_record(verb.verb) || has_filter))
      areas.at(used).prepare_use(verb.compiled.kind == VerbKind::store);
    const VerbOutcome outcome = verb.compiled.run();
    // The other run units are ended even if this one has been already; but not committed, if its work was lost.
    const bool hides_loss = run_unit.is_interrupted && verb.compiled.kind != VerbKind::roll_back;
    if (outcome == VerbOutcome::not_bound && task_verb_of(verb.verb) && !hides_loss) return VerbOutcome::success;
    if (outcome != VerbOutcome::success) return outcome;
    if (right_for(verb.compiled.kind).value_or(schema::Right::read) != schema::Right::read) run_unit.note_change();
    if (loads && !areas.contains(current_type())) return VerbOutcome::record_not_bound;
    for (const RecordView* record : {current_type(), named != current_type() ? named : nullptr}) {
      const auto area = areas.find(record);
      if (area != areas.end() && area->second.give(loads && record == current_type()))
        changed.emplace_back(record->name, "");
    }
    return outcome;
  }

  interfaces::Output& output_;
  VariablePointer key_register_;
  std::map<const schema::Section*, std::unique_ptr<LoadedVerb>> loaded_;
  LoadedVerb* compiling_ = nullptr;
  std::size_t named_operands_ = 0;
  bool shows_keys_ = false;
};

HostRunUnit::HostRunUnit(interfaces::Environment& environment, std::string subschema, RegisterBlock block)
    : environment_(&environment), subschema_(std::move(subschema)), block_(block) {}

HostRunUnit::~HostRunUnit() = default;

bool HostRunUnit::is_bound() const {
  return engine_ && engine_->run_unit.is_bound();
}

void HostRunUnit::move_to(interfaces::Environment& environment) {
  PRECI_ASSERT(!is_bound());
  environment_ = &environment;
}

void HostRunUnit::follow(const TaskVerb& verb) {
  if (!is_bound()) return;
  RunUnit& run_unit = engine_->run_unit;
  if (const auto* commit = std::get_if<Commit>(&verb)) {
    run_unit.commit(commit->currency);
  } else if (const auto* roll_back = std::get_if<RollBack>(&verb)) {
    run_unit.roll_back(roll_back->continues);
  } else {
    run_unit.finish({});
  }
}

void HostRunUnit::note_change() {
  if (is_bound()) engine_->run_unit.note_change();
}

bool HostRunUnit::take_lost_changes() {
  return is_bound() && engine_->run_unit.take_lost_changes();
}

void HostRunUnit::interrupt() {
  PRECI_ASSERT(is_bound());
  engine_->run_unit.abandon();
  engine_->run_unit.is_interrupted = true;
}

HostRunUnit::Engine& HostRunUnit::engine() {
  const core::Session& session = environment_->session;
  if (is_bound() || (engine_ && &engine_->session == &session && engine_->dictionary == session.dictionary()))
    return *engine_;
  auto fresh = std::make_unique<Engine>(*environment_, subschema_, block_);
  fresh->run_unit.is_refused = engine_ && engine_->run_unit.is_refused;
  fresh->run_unit.is_interrupted = engine_ && engine_->run_unit.is_interrupted;
  for (auto& [name, binding] : bindings_) fresh->bind(name, binding);
  engine_ = std::move(fresh);
  return *engine_;
}

void HostRunUnit::compile(schema::Section& section, VerbLinkage& linkage) {
  section.is_bound = true;
  if (section.stored_expression.text.empty()) return;
  Engine& present = engine();
  std::unique_ptr<Engine::LoadedVerb> loaded;
  try {
    loaded = present.load(section, linkage);
  } catch (const Error& failure) {
    refuse_unsupported(section.stored_expression.text, failure);
    throw;
  }
  section.tree = pack_verb(loaded->verb);
  linkage.keep_lists.assign(present.verbs.keep_lists().begin(), present.verbs.keep_lists().end());
  const RecordView* record = loaded->compiled.record;
  const auto right = right_for(loaded->compiled.kind);
  if (record == nullptr || !right) return;
  core::Session& session = environment_->session;
  session.statement([&] {
    session.authorizer().require({schema::object_id(record->relation->id), *right}, present.network.view_chain());
  });
}

void HostRunUnit::take(const std::string& record, std::string_view bytes) {
  if (!engine_ || !bindings_.contains(record)) return;
  engine_->areas.at(&engine_->network.record({record})).take(bytes);
}

void HostRunUnit::bind(const VerbLinkage& linkage, std::span<std::string> areas, Effects& effects) {
  Engine& present = engine();
  for (std::size_t i = 0; i < areas.size(); ++i) {
    const HostRecord& layout = linkage.records[i];
    if (areas[i].size() < layout.size)
      throw Error(sqlstate::type_mismatch, "record \"{}\" has {} bytes, and is bound to only {}", layout.name,
                  layout.size, areas[i].size());
    try {
      present.bind(layout.name, bindings_[layout.name] = {&layout, areas[i].substr(0, layout.size)});
    } catch (const Error&) {
      bindings_.erase(layout.name);
      throw;
    }
    // Storage that several programs share starts as zero bytes.
    if (block_ < RegisterBlock::registers || areas[i].find_first_not_of('\0') != std::string::npos) continue;
    present.areas.at(&present.network.record({layout.name})).clear();
    effects.changed.emplace_back(layout.name, bindings_.at(layout.name).bytes);
  }
  effects.has_bound = true;
}

HostRunUnit::Effects HostRunUnit::perform(const schema::Section& section, const VerbLinkage& linkage,
                                          std::span<std::string> passed) {
  if (passed.size() != 1 + linkage.operands.size() + linkage.records.size())
    throw Error(sqlstate::protocol_violation, "the program has not passed the variables of its verb");
  require_block(linkage.block, passed.front());
  Effects effects;
  const std::span<std::string> areas = passed.last(linkage.records.size());
  if (section.stored_expression.text.empty()) {
    bind(linkage, areas, effects);
    return effects;
  }
  Engine& present = engine();
  Engine::LoadedVerb& verb = present.loaded(section, linkage);
  const std::span<std::string> operands = passed.subspan(1, linkage.operands.size());
  std::ranges::copy(operands, verb.operands.begin());
  const VerbOutcome outcome = present.attempt(verb, linkage, passed.front(), effects.changed);
  if (outcome != VerbOutcome::success) return effects;
  effects.task_verb = task_verb_of(verb.verb);
  std::ranges::copy(verb.operands, operands.begin());
  for (auto& [name, bytes] : effects.changed) bytes = bindings_.at(name).bytes;
  // As in IDMS, each run unit of such a program binds its records anew.
  const auto* binding = std::get_if<Bind>(&verb.verb);
  effects.has_unbound = binding != nullptr && !binding->record && block_ < RegisterBlock::registers;
  if (effects.has_unbound) {
    present.areas.clear();
    bindings_.clear();
  }
  if (!areas.empty()) bind(linkage, areas, effects);
  return effects;
}

}  // namespace preci::codasyl
