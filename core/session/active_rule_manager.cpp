#include "core/session/active_rule_manager.h"

#include "core/session/session.h"

namespace preci::core {
namespace {

using schema::ActiveRule;
using schema::Event;
using RuleKind = ActiveRule::Kind;

/// Sets a variable for as long as it lasts.
template <class T>
class Setting {
 public:
  Setting(T& variable, std::type_identity_t<T> value) : variable_(variable), old_(std::exchange(variable, value)) {}
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { variable_ = old_; }

 private:
  T& variable_;
  T old_;
};

bool changes_any(const schema::Relation& relation, const RowEvent& row_event, const auto& attributes) {
  for (std::size_t i = 0; i < relation.attributes.size(); ++i) {
    if (row_event.before[i] != row_event.after[i] && std::ranges::count(attributes, relation.attributes[i].id) > 0)
      return true;
  }
  return false;
}

bool is_about(const ActiveRule& rule, const schema::Relation& relation, const RowEvent& row_event) {
  return std::ranges::any_of(rule.events, [&](const Event& event) {
    return event.relation == relation.id && event.kind == row_event.kind &&
           (event.attributes.empty() || changes_any(relation, row_event, event.attributes));
  });
}

bool has_event(const ActiveRule& rule, schema::RelationId relation, std::optional<Event::Kind> kind = std::nullopt) {
  return std::ranges::any_of(rule.events, [&](const Event& event) {
    return event.relation == relation && event.kind == kind.value_or(event.kind);
  });
}

/// Sorts by record.
std::string key_of(schema::RelationId relation, storage::EffectiveKey record) {
  return make_key(Row{Value(static_cast<std::int64_t>(relation)), Value(static_cast<std::int64_t>(record))});
}

/// The messages of these classes of error may quote values.
bool may_quote_values(const Error& error) {
  return error.state().code.starts_with("22");
}

}  // namespace

void ActiveRuleManager::start_transaction() {
  pending_assertions_.clear();
  listed_.clear();
}

void ActiveRuleManager::start_statement() {
  newly_pending_assertions_.clear();
  newly_listed_ = session_.transaction_->asserted().end();
  waiting_.reset();
}

const std::map<schema::ObjectId, ActiveRule>& ActiveRuleManager::rules() const {
  return session_.schema_version_->dictionary()->global.rules;
}

void ActiveRuleManager::run(const ActiveRule& rule, FunctionRef<void(CompiledRule&)> work) {
  const layout::DictionaryPointer& dictionary = session_.schema_version_->dictionary();
  if (std::exchange(compiled_for_, dictionary) != dictionary) compiled_.clear();
  if (!compiler) {
    throw Error(sqlstate::not_supported, "{} \"{}\" is in the language \"{}\", which this session lacks", rule.noun(),
                rule.name, rule.definition.interface);
  }
  const schema::UserId creator = dictionary->global.authority.creator(rule.id);
  const Authorizer::Scope acting(session_.authorizer_, creator);
  try {
    std::unique_ptr<CompiledRule>& compiled = compiled_[rule.id];
    if (!compiled) compiled = compiler(rule);
    work(*compiled);
  } catch (Error& error) {
    const std::string name = fmt::format("{} \"{}\"", rule.noun(), rule.name);
    const schema::UserId user = session_.authorizer_.user();
    if (may_quote_values(error) && user != creator && user != schema::owner_user)
      throw Error(error.state(), "{} has met a value that it cannot use", name);
    if (std::string_view(error.what()).find(name) != std::string_view::npos) throw;
    throw std::move(error).in(name);
  }
}

void ActiveRuleManager::queue(std::string_view key, const ActiveRule& trigger, const RowEvent& row_event) {
  constexpr std::size_t share_of_memory = 8;
  storage::Workspace workspace = session_.workspace();
  workspace.memory_bytes /= share_of_memory;
  if (!waiting_) waiting_ = std::make_unique<storage::Sorter>(workspace);
  waiting_->add(key, serialize(trigger.id, row_event));
}

void ActiveRuleManager::note_change(const Table& table, const LogRecord& action) {
  const schema::Relation& relation = table.stored.relation();
  const Event::Kind kind = action.kind == LogRecord::Kind::insert   ? Event::Kind::insertion
                           : action.kind == LogRecord::Kind::update ? Event::Kind::update
                                                                    : Event::Kind::deletion;
  const RowEvent row_event{kind, relation.id, action.before, action.after};
  bool is_listed = false;
  for (const ActiveRule* rule : table.rules) {
    if (rule->is_trigger() && is_about(*rule, relation, row_event)) queue({}, *rule, row_event);
    is_listed |= !rule->is_trigger() && has_event(*rule, relation.id);
    if (rule->kind != RuleKind::state || !rule->reads.contains(relation.id)) continue;
    if (kind == Event::Kind::update && !changes_any(relation, row_event, rule->attributes)) continue;
    pending_assertions_.insert(rule->id);
    newly_pending_assertions_.insert(rule->id);
  }
  if (!is_listed) return;
  listed_.insert(relation.id);
  session_.transaction_->asserted().add(serialize(relation.id, table.revision, action.record, row_event));
}

bool ActiveRuleManager::has_read_triggers(const Table& table) const {
  return !suppresses_read_triggers_ && std::ranges::any_of(table.rules, [&](const ActiveRule* rule) {
    return has_event(*rule, table.id(), Event::Kind::read);
  });
}

void ActiveRuleManager::note_read(const Table& table, const TableReader& table_reader, storage::EffectiveKey record,
                                  std::span<const schema::ViewId> through) {
  RowEvent row_event{Event::Kind::read, table.id()};
  if (!has_read_triggers(table) || !table_reader.fetch(record, row_event.after)) return;
  const auto is_triggered = [&](const Event& event) {
    return event.kind == Event::Kind::read &&
           (event.view == schema::ViewId{} || std::ranges::count(through, event.view) > 0);
  };
  for (const ActiveRule* rule : table.rules) {
    if (std::ranges::any_of(rule->events, is_triggered))
      queue(key_of(table.id(), record) + rule->name, *rule, row_event);
  }
}

// Changes have no key, and so keep their order. A record that was read several times has the same key each time.
void ActiveRuleManager::fire_triggers() {
  const std::unique_ptr<storage::Sorter> waiting = std::move(waiting_);
  if (!waiting) return;
  const Setting deeper(depth_, depth_ + 1);
  for (std::string last; waiting->next(); last = waiting->key()) {
    if (!last.empty() && waiting->key() == last) continue;
    session_.cancellation().check();
    schema::ObjectId id{};
    RowEvent row_event;
    Reader(waiting->payload())(id, row_event);
    const ActiveRule& trigger = rules().at(id);
    if (depth_ > max_trigger_depth) {
      throw Error(sqlstate::too_complex,
                  "triggers have fired each other more than {} deep, the last being trigger \"{}\"", max_trigger_depth,
                  trigger.name);
    }
    const Setting suppressing(suppresses_read_triggers_,
                              suppresses_read_triggers_ || row_event.kind == Event::Kind::read);
    run(trigger, [&](CompiledRule& compiled) { compiled.fire(row_event, [&] { fire_triggers(); }); });
  }
}

void ActiveRuleManager::check_whole(const ActiveRule& rule, std::string_view verdict) {
  const Setting suppressing(suppresses_read_triggers_, true);
  bool holds = false;
  run(rule, [&](CompiledRule& compiled) { holds = compiled.holds(); });
  if (!holds)
    throw Error(sqlstate::check_violation, "assertion \"{}\" {}", rule.name, verdict).about({.constraint = rule.name});
}

void ActiveRuleManager::check_record(const RowEvent& row_event, Choice is_chosen) {
  const Table& table = session_.table(row_event.relation);
  const schema::Relation& relation = table.stored.relation();
  for (const ActiveRule* rule : table.rules) {
    if (rule->is_trigger() || !is_chosen(*rule) || !is_about(*rule, relation, row_event)) continue;
    bool holds = false;
    run(*rule, [&](CompiledRule& compiled) { holds = compiled.holds_for(row_event); });
    if (holds) continue;
    fail_rule(relation, row_event.after.empty() ? row_event.before : row_event.after, "assertion", rule->name,
              [&](schema::AttributeId id) {
                return rule->attributes.contains(id) ||
                       (relation.identifies_by(id) && !relation.has_hidden_identifier());
              });
  }
}

// Only the net effect on each record counts. Changes from before the relation was redefined were checked then.
void ActiveRuleManager::check_records(storage::Spool::Position first, Choice is_chosen,
                                      FunctionRef<bool(schema::RelationId)> is_wanted) {
  const storage::Spool& list = session_.transaction_->asserted();
  if (first >= list.end()) return;
  const Setting suppressing(suppresses_read_triggers_, true);
  storage::Sorter by_record(session_.workspace());
  while (first < list.end()) {
    const std::string entry = list.read(first);
    Reader reader(entry);
    const Table* table = session_.schema_version_->find(reader.take<schema::RelationId>());
    if (table == nullptr || table->revision != reader.take<std::uint64_t>() || !is_wanted(table->id())) continue;
    const std::string key = key_of(table->id(), reader.take<storage::EffectiveKey>());
    by_record.add(key, reader.raw(reader.remaining()));
  }
  RowEvent net;
  const auto finish_record = [&] {
    session_.cancellation().check();
    net.kind = net.before.empty()  ? Event::Kind::insertion
               : net.after.empty() ? Event::Kind::deletion
                                   : Event::Kind::update;
    if (!net.before.empty() || !net.after.empty()) check_record(net, is_chosen);
  };
  for (std::string last; by_record.next(); last = by_record.key()) {
    auto next = deserialize<RowEvent>(by_record.payload());
    if (by_record.key() == last && next.kind != Event::Kind::insertion) {
      net.after = std::move(next.after);
    } else {
      finish_record();
      net = std::move(next);
    }
  }
  finish_record();
}

void ActiveRuleManager::check_chosen(const std::set<schema::ObjectId>& pending, storage::Spool::Position first,
                                     Choice is_chosen) {
  const Setting reading(session_.imposed_reading_, Session::Reading::snapshot);
  const auto is_piecemeal = [&](const ActiveRule& rule) { return is_chosen(rule) && !pending.contains(rule.id); };
  check_records(first, is_piecemeal, [&](schema::RelationId id) {
    return std::ranges::any_of(session_.table(id).rules,
                               [&](const ActiveRule* rule) { return !rule->is_trigger() && is_piecemeal(*rule); });
  });
  for (const schema::ObjectId id : pending) {
    const auto found = rules().find(id);
    if (found != rules().end() && is_chosen(found->second)) check_whole(found->second, "would be false");
  }
}

void ActiveRuleManager::check_immediate() {
  const storage::Spool::Position first = std::exchange(newly_listed_, session_.transaction_->asserted().end());
  if (first == newly_listed_ && newly_pending_assertions_.empty()) return;
  check_chosen(std::exchange(newly_pending_assertions_, {}), first,
               [&](const ActiveRule& rule) { return !is_deferred(rule); });
}

bool ActiveRuleManager::is_deferred(const ActiveRule& rule) const {
  return !rule.is_immediate && session_.deferrals_.defers(rule.id, true);
}

void ActiveRuleManager::check_deferred(FunctionRef<bool(schema::ObjectId)> is_chosen) {
  check_chosen(pending_assertions_, 0, [&](const ActiveRule& rule) { return is_deferred(rule) && is_chosen(rule.id); });
}

// What an immediate assertion has read of other records may have been changed since by other transactions.
void ActiveRuleManager::check(std::optional<schema::ObjectId> only) {
  check_chosen(pending_assertions_, 0, [&](const ActiveRule& rule) {
    return rule.id == only.value_or(rule.id) &&
           (!rule.is_immediate || (rule.kind == RuleKind::state && !rule.reads.empty()));
  });
}

void ActiveRuleManager::lock_assertions() {
  for (const auto& [id, rule] : rules()) {
    const auto is_listed = [&](const Event& event) { return listed_.contains(event.relation); };
    if (!rule.is_trigger() && !rule.reads.empty() &&
        (pending_assertions_.contains(id) || std::ranges::any_of(rule.events, is_listed)))
      session_.locks().assertion(rule);
  }
}

void ActiveRuleManager::before_schema_version(const SchemaVersion& next) {
  const auto& staying = next.dictionary()->global.rules;
  for (const schema::RelationId id : next.changed()) {
    const Table* table = next.find(id);
    if (table == nullptr || table->stored.relation().truncations == session_.table(id).stored.relation().truncations)
      continue;
    for (const ActiveRule* rule : table->rules) {
      if (rule->kind == RuleKind::state) {
        pending_assertions_.insert(rule->id);
        newly_pending_assertions_.insert(rule->id);
      } else if (has_event(*rule, id, Event::Kind::deletion)) {
        throw Error(sqlstate::not_supported, "\"{}\" cannot be truncated, since {} \"{}\" must see each deletion",
                    table->stored.relation().name, rule->noun(), rule->name)
            .hint("Use DELETE.");
      }
    }
  }
  // The listed rows will not fit a relation that changes. A state can wait, to be checked as a whole.
  const auto is_renewed = [&](schema::RelationId id) {
    return next.find(id) != nullptr && next.find(id)->revision != session_.table(id).revision;
  };
  for (const schema::RelationId id : listed_) {
    if (session_.schema_version_->find(id) == nullptr || !is_renewed(id)) continue;
    for (const ActiveRule* rule : session_.table(id).rules) {
      if (rule->kind == RuleKind::state) pending_assertions_.insert(rule->id);
    }
  }
  const Setting reading(session_.imposed_reading_, Session::Reading::snapshot);
  check_records(
      0,
      [&](const ActiveRule& rule) {
        return rule.kind == RuleKind::transition && !rule.is_immediate && staying.contains(rule.id);
      },
      is_renewed);
}

// All that a new state reads is locked exclusively, so its present records are the ones to go by.
void ActiveRuleManager::after_schema_version(const SchemaVersion& previous) {
  const Setting reading(session_.imposed_reading_, Session::Reading::alone);
  for (const auto& [id, rule] : rules()) {
    if (rule.kind == RuleKind::state && !previous.dictionary()->global.rules.contains(id))
      check_whole(rule, "is false of the present data, and so is refused");
  }
}

}  // namespace preci::core
