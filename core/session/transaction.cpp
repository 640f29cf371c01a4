#include "core/session/transaction.h"

#include "core/session/database.h"

namespace preci::core {
namespace {

using storage::Lsn;
using Kind = LogRecord::Kind;

/// Tells a generation of the index and set entries that an update or an erasure takes away.
void note_deleted_entries(Versions::Generation& generation, const layout::StoredRelation& stored,
                          const LogRecord& action) {
  const auto leaves = [&](const auto& key) {
    return action.kind == Kind::erase || layout::differ(action.before, action.after, key.columns);
  };
  for (std::size_t key = 0; key < stored.indexes.size(); ++key) {
    if (!leaves(stored.binding.keys[key])) continue;
    generation.note_deleted_entry(stored.indexes[key]->serial(), stored.index_key(key, action.before, action.record),
                                  action.record);
  }
  for (const layout::StoredSet* set : stored.member_of) {
    if (!set->linkset || (!leaves(set->binding.member_columns) && !leaves(set->binding.order))) continue;
    if (const auto link = set->link_of(action.before, action.record))
      generation.note_deleted_entry(set->linkset->serial(), link->owner + link->order, action.record);
  }
}

}  // namespace

Transaction::Transaction(Database& database, storage::Locker& locker, CancellationToken* cancellation,
                         SchemaVersionPointer temporary)
    : database_(database),
      recovery_manager_(database.recovery_manager_),
      locks_(database.lock_manager_, locker, cancellation, database.options_.lock_escalation),
      temporary_(std::move(temporary)),
      unlogged_(recovery_manager_.workspace()),
      deferred_(recovery_manager_.workspace()),
      asserted_(recovery_manager_.workspace()) {}

RecoveryManager::ActiveTransaction& Transaction::active() {
  if (active_ == nullptr) {
    id_ = database_.transaction_manager_.begin_writing();
    active_ = &recovery_manager_.begin(id_);
  }
  return *active_;
}

Transaction::Effect Transaction::change(const SchemaVersionPointer& schema_version, const Table& table,
                                        LogRecord& action, layout::OrphanVisitor orphaned) {
  layout::StoredRelation& stored = table.stored;
  action.transaction = active().id;
  action.relation = table.id();
  Effect effect;
  recovery_manager_.act(active(), table, action, [&] {
    if (action.kind == Kind::insert) {
      action.record = stored.store->insert(action.after, {database_.transaction_manager_.reuse_horizon()});
      stored.enter(action.record, action.after, orphaned);
    } else if (action.kind == Kind::update) {
      stored.replace(action.record, action.before, action.after, orphaned);
    } else {
      effect.may_have_members = stored.remove(action.record, action.before);
      stored.store->erase(action.record, id_);
    }
    table.state->changes.fetch_add(1, std::memory_order_relaxed);
    effect.record = action.record;
    effect.wants_reorganising = stored.store->wants_reorganising();
    if (action.kind == Kind::erase) table.spend_hidden_identifier(action.before);
    if (table.persistence() == schema::Persistence::logged) {
      note_versions(table, action);
    } else {
      remember_unlogged(schema_version, action);
    }
    if (table.persistence() == schema::Persistence::shadowed) table.state->differs_from_shadow = true;
  });
  database_.checkpointer_.note_work();
  return effect;
}

void Transaction::note_versions(const Table& table, const LogRecord& action) {
  if (!table.state->is_committed) return;
  const auto& generation = table.state->versions.newest(recovery_manager_.pager(), table.stored.relation().name);
  if (memberships_.try_emplace(generation, table.state).second) generation->join(id_);
  if (action.kind == Kind::insert) return generation->note_creation(id_, action.record);
  generation->note_change(id_, action.record, action.before);
  note_deleted_entries(*generation, table.stored, action);
}

void Transaction::remember_unlogged(const SchemaVersionPointer& schema_version, const LogRecord& action) {
  has_unlogged_work_ = true;
  if (unlogged_schema_versions_.empty() || unlogged_schema_versions_.back() != schema_version)
    unlogged_schema_versions_.push_back(schema_version);
  const storage::Spool::Position previous = std::exchange(last_unlogged_, unlogged_.end());
  unlogged_.add(serialize(previous, unlogged_schema_versions_.size() - 1, action));
}

void Transaction::undo_unlogged_to(storage::Spool::Position position) {
  while (unlogged_.end() > position) {
    const storage::Spool::Position start = last_unlogged_;
    const std::string entry = unlogged_.read(last_unlogged_);
    std::size_t schema_version = 0;
    LogRecord action;
    Reader reader(entry);
    reader(last_unlogged_, schema_version, action);
    LogRecord undoing = std::move(action).compensation();
    const Table& table = unlogged_schema_versions_[schema_version]->table(undoing.relation);
    recovery_manager_.act(*active_, table, undoing, [&] { undoing.apply_to(table.stored, undoing.record); });
    unlogged_.cut(start);
  }
}

void Transaction::redefine(const SchemaVersionPointer& next, const layout::RelationIds& reorganised) {
  recovery_manager_.redefine(active(), next, reorganised);
  database_.checkpointer_.note_work();
}

void Transaction::redefine_temporary(SchemaVersionPointer next) {
  has_unlogged_work_ = true;
  temporary_ = std::move(next);
}

Transaction::Mark Transaction::mark() const {
  return {active_ != nullptr ? active_->undo_next : Lsn::none,
          unlogged_.end(),
          temporary_,
          locks_.set().size(),
          deferred_.end(),
          asserted_.end()};
}

void Transaction::undo_to(const Mark& mark) {
  temporary_ = mark.temporary;
  deferred_.cut(mark.deferred);
  asserted_.cut(mark.asserted);
  if (active_ == nullptr) return;
  recovery_manager_.pager().critical([&] { undo_unlogged_to(mark.unlogged); });
  recovery_manager_.roll_back_to(*active_, mark.logged, *database_.transaction_manager_.schema_version());
}

void Transaction::commit() {
  if (active_ == nullptr) return;
  const SchemaVersionPointer schema_version = own_schema_version();
  recovery_manager_.commit(*std::exchange(active_, nullptr));
  database_.transaction_manager_.end_writing(id_, schema_version, memberships_);
}

void Transaction::roll_back() noexcept {
  if (active_ == nullptr) return;
  try {
    recovery_manager_.pager().critical([&] {
      undo_unlogged_to(0);
      recovery_manager_.roll_back(*active_, *database_.transaction_manager_.schema_version());
      database_.transaction_manager_.end_writing(id_, nullptr, memberships_);
    });
  } catch (const std::exception&) {
    PRECI_ASSERT(recovery_manager_.pager().is_halted());
  }
  active_ = nullptr;
}

std::int64_t Transaction::prepare(const std::string& name, schema::UserId user, storage::Locker& heir) {
  const std::int64_t time = recovery_manager_.prepare(active(), name, user, locks_.set());
  locks_.hand_over(heir);
  temporary_.reset();
  database_.checkpointer_.note_work();
  return time;
}

LogRecord Transaction::resume(RecoveryManager::ActiveTransaction& active) {
  id_ = active.id;
  active_ = &active;
  storage::Log::RecordReader log(recovery_manager_.storage().log());
  const auto read = [&](Lsn lsn) { return deserialize<LogRecord>(log.read(lsn)); };
  std::vector<Lsn> actions;
  for (Lsn lsn = active.undo_next; lsn != Lsn::none; lsn = read(lsn).undo_next) actions.push_back(lsn);
  auto schema_version = recovery_manager_.schema_versions().begin();
  for (auto lsn = actions.rbegin(); lsn != actions.rend(); ++lsn) {
    LogRecord action = read(*lsn);
    if (!action.changes_record()) {
      ++schema_version;
      continue;
    }
    const Table& table = (*schema_version)->table(action.relation);
    action.record = active.relocations.present(table.stored, action.record);
    note_versions(table, action);
    if (action.kind == Kind::erase) table.spend_hidden_identifier(action.before);
  }
  LogRecord prepare = read(active.prepared);
  locks_.take_again(prepare.locks);
  return prepare;
}

}  // namespace preci::core
