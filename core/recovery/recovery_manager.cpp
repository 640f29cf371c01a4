#include "core/recovery/recovery_manager.h"

#include "base/time/datetime.h"
#include "storage/page/segment.h"

namespace preci::core {
namespace {

using storage::Lsn;
using Kind = LogRecord::Kind;

/// Repeating an action, and rebuilding a record, each take about as long as reading this much log.
constexpr std::uint64_t work_per_action = 256;
constexpr std::uint64_t work_per_rebuilt_record = 64;

}  // namespace

RecoveryManager::RecoveryManager(const std::string& folder, const Options& options)
    : storage_({options.files, folder}, options.if_missing, options.pool_bytes, options.notice),
      workspace_{{options.files, folder}, options.work_memory_bytes} {
  if (!storage_.is_new()) {
    restart(options);
    if (storage_.saved_version() < current_format) upgrade(folder, options);
    return;
  }
  schema_versions_.push_back(SchemaVersion::empty());
  checkpoint([] {});
  options.notice(fmt::format("created the database \"{}\"", folder));
}

// Pages are the same in every version so far, and a checkpoint writes all else anew. Until its root record is durable,
// the old checkpoint stands.
void RecoveryManager::upgrade(const std::string& folder, const Options& options) {
  checkpoint([] {});
  options.notice(fmt::format("upgraded \"{}\" from format version {} to {}; older releases can no longer open it",
                             folder, static_cast<int>(storage_.saved_version()), static_cast<int>(current_format)));
}

void RecoveryManager::load_checkpoint() {
  storage::ImageReader reader = storage_.take_saved_state();
  auto summary = reader.take<Summary>();
  last_writer_ = summary.last_writer;
  last_time_ = summary.last_time;
  for (const auto& [counter, progress] : summary.counters) counters_.set(counter, progress);
  for (const ActiveTransaction& active : summary.writers) writers_[active.id] = active;
  for (schema::Dictionary& dictionary : summary.dictionaries) {
    const SchemaVersion* previous = schema_versions_.empty() ? nullptr : schema_versions_.back().get();
    auto layout = std::make_unique<layout::Layout>(std::make_shared<schema::Dictionary>(std::move(dictionary)), reader,
                                                   previous != nullptr ? &previous->layout() : nullptr, pager());
    schema_versions_.push_back(std::make_shared<SchemaVersion>(std::move(layout), previous));
  }
}

void RecoveryManager::restart(const Options& options) {
  load_checkpoint();
  storage_.replay([&](Lsn lsn, std::string_view bytes) {
    const auto action = deserialize<LogRecord>(bytes);
    if (action.kind == Kind::sequence_advance) return counters_.set(action.counter, action.progress);
    ActiveTransaction& active = begin(action.transaction);
    redo(active, action, options);
    track(active, lsn, action);
  });
  for (auto next = writers_.begin(); next != writers_.end();) {
    ActiveTransaction& active = next++->second;
    if (active.prepared == Lsn::none) roll_back(active, *schema_versions_.front());
  }
}

// Whoever changes a schema locks every relation on which the schema versions differ, so the latest serves for all
// actions.
void RecoveryManager::redo(ActiveTransaction& active, const LogRecord& action, const Options& options) {
  if (action.changes_record())
    redo_change(action, schema_versions_.back()->table(action.relation).stored, active.relocations,
                writers_.begin()->first);
  if (action.kind == Kind::redefine) add_schema_version(rebuild(action, options));
  if (action.kind == Kind::revert) schema_versions_.pop_back();
}

SchemaVersionPointer RecoveryManager::rebuild(const LogRecord& redefinition, const Options& options) {
  const SchemaVersion& before = *schema_versions_.back();
  const auto build = [&] {
    const SchemaVersionPointer next = before.next(redefinition.dictionary, redefinition.reorganised);
    next->layout().build(before.layout(), pager(), {.workspace = workspace_, .numbering = redefinition.numbering});
    return next;
  };
  try {
    return build();
  } catch (const Error& refusal) {
    // Rolling a backup forward, a private relation has its records as they were then, which a later rule may not admit.
    if (!refusal.state().code.starts_with('2')) throw;
    const SchemaVersionPointer next = before.next(redefinition.dictionary, redefinition.reorganised);
    for (const schema::RelationId id : next->changed()) {
      if (before.table(id).persistence() != schema::Persistence::shadowed) continue;
      before.layout().clear_shadowed(id, pager(), workspace_);
      options.notice(
          fmt::format("the private relation \"{}\" is emptied, since a later change of schema does not admit what the "
                      "backup has: {}",
                      before.table(id).stored.relation().name, refusal.what()));
    }
    return build();
  }
}

storage::Checkpoint RecoveryManager::checkpoint(FunctionRef<void()> meanwhile) {
  std::unique_lock pause(gate_);
  const std::vector<SchemaVersionPointer> schema_versions = schema_versions_;  // Their pages are needed until the end.
  Summary summary{last_writer_, last_time_};
  Lsn oldest = Lsn::none;
  for (const auto& [id, active] : writers_) {
    if (active.first == Lsn::none) continue;
    summary.writers.push_back(active);
    oldest = oldest == Lsn::none ? active.first : std::min(oldest, active.first);
  }
  std::set<schema::ObjectId> counters;
  for (const SchemaVersionPointer& schema_version : schema_versions) {
    for (const auto& [id, sequence] : summary.dictionaries.emplace_back(*schema_version->dictionary()).global.sequences)
      counters.insert(sequence.counter);
  }
  summary.counters = counters_.cut([&](schema::ObjectId counter) { return counters.contains(counter); });
  const auto save = [&](storage::ImageWriter& writer) {
    writer(summary);
    for (std::size_t i = 0; i < schema_versions.size(); ++i)
      schema_versions[i]->layout().save(writer, i == 0 ? nullptr : &schema_versions[i - 1]->layout());
  };
  storage::Storage::Cut cut = storage_.cut(save, oldest);
  extra_work_ = 0;
  pause.unlock();
  pager().critical(meanwhile);
  storage_.write(cut);
  return std::move(cut.checkpoint);
}

bool RecoveryManager::pack_areas(const std::set<std::string>& paths, FunctionRef<void()> poll) {
  std::unique_lock pause(gate_);
  const SchemaVersionPointer committed = schema_versions_.front();
  std::string state;
  storage::ImageWriter writer(state);
  committed->layout().save(writer, nullptr);
  pause.unlock();
  std::erase_if(writer.segments, [&](const storage::Segment* segment) { return !paths.contains(segment->path()); });
  return pager().pack_areas(writer.segments, poll);
}

RecoveryManager::ActiveTransaction& RecoveryManager::begin(TransactionId transaction) {
  const std::shared_lock gate(gate_);
  const std::lock_guard guard(writers_mutex_);
  last_writer_ = std::max(last_writer_, transaction);
  return writers_.try_emplace(transaction, ActiveTransaction{transaction}).first->second;
}

RecoveryManager::Summary RecoveryManager::summary_in(const storage::Checkpoint& checkpoint) {
  return deserialize<Summary>(checkpoint.state, checkpoint.state_version);
}

/// An action is logged after it is done. No checkpoint is cut in between, so the order is safe.
Lsn RecoveryManager::append(ActiveTransaction& active, LogRecord& action) {
  action.transaction = active.id;
  if (!action.is_compensation) action.undo_next = active.undo_next;
  constexpr std::size_t most_kept_bytes = 64U << 10;
  thread_local std::string bytes;
  bytes.clear();
  Writer{bytes}(action);
  const Lsn lsn = storage_.log().append(bytes);
  if (bytes.size() > most_kept_bytes) {
    bytes.clear();
    bytes.shrink_to_fit();
  }
  track(active, lsn, action);
  return lsn;
}

void RecoveryManager::track(ActiveTransaction& active, Lsn lsn, const LogRecord& action) {
  extra_work_.fetch_add(work_per_action, std::memory_order_relaxed);
  if (active.first == Lsn::none) active.first = lsn;
  active.prepared = action.kind == Kind::prepare ? lsn : Lsn::none;
  if (action.kind <= Kind::revert) active.undo_next = action.is_compensation ? action.undo_next : lsn;
  if (action.kind == Kind::revert) --active.redefinitions;
  if (action.kind == Kind::redefine) {
    ++active.redefinitions;
    for (const schema::RelationId id : schema_versions_.back()->changed()) {
      if (const Table* table = schema_versions_.back()->find(id))
        extra_work_ += work_per_rebuilt_record * table->stored.store->size();
    }
  }
  if (action.kind == Kind::commit && active.redefinitions > 0)
    schema_versions_.erase(schema_versions_.begin(), schema_versions_.end() - 1);
  if (action.kind == Kind::commit || action.kind == Kind::prepare) last_time_ = action.time;
  if (action.kind == Kind::commit || action.kind == Kind::abort) writers_.erase(action.transaction);
}

// Logging under the latches puts the actions on each structure in the log in the order in which they were done.
void RecoveryManager::act(ActiveTransaction& active, const Table& table, LogRecord& action, FunctionRef<void()> work) {
  {
    const std::shared_lock gate(gate_);
    const ActionLatches latches(table);
    pager().critical([&] {
      work();
      table.state->tell_watchers(active.relocations.present(table.stored, action.record));
      if (table.state->occurrences != nullptr)
        table.state->occurrences->note(table.stored, action.before, action.after);
      if (table.persistence() == schema::Persistence::logged) append(active, action);
    });
  }
  pager().critical([&] { storage_.log().write_behind(); });
}

void RecoveryManager::redefine(ActiveTransaction& active, const SchemaVersionPointer& next,
                               const layout::RelationIds& reorganised) {
  LogRecord action{.kind = Kind::redefine, .dictionary = next->dictionary(), .reorganised = reorganised};
  const std::shared_lock gate(gate_);
  pager().critical([&] {
    add_schema_version(next);
    append(active, action);
  });
}

void RecoveryManager::add_schema_version(SchemaVersionPointer next) {
  const std::lock_guard guard(counters_mutex_);
  counters_.renew(schema_versions_.back()->dictionary()->global, next->dictionary()->global);
  schema_versions_.push_back(std::move(next));
}

Lsn RecoveryManager::append_count(const schema::Sequence& sequence, SequenceState progress) {
  Lsn lsn = Lsn::none;
  extra_work_ += work_per_action;
  pager().critical([&] {
    lsn = storage_.log().append(
        serialize(LogRecord{.kind = Kind::sequence_advance, .counter = sequence.counter, .progress = progress}));
  });
  return lsn;
}

Counters::Drawn RecoveryManager::next_value(const schema::Sequence& sequence) {
  pager().critical([&] { storage_.log().write_behind(); });
  const std::shared_lock gate(gate_);
  const std::lock_guard guard(counters_mutex_);
  return counters_.next(sequence, [&](SequenceState ahead) { return append_count(sequence, ahead); });
}

SequenceState RecoveryManager::progress(const schema::Sequence& sequence) {
  const std::lock_guard guard(counters_mutex_);
  return counters_.progress(sequence);
}

Lsn RecoveryManager::set_progress(const schema::Sequence& sequence, SequenceState progress) {
  pager().critical([&] { storage_.log().write_behind(); });
  const std::shared_lock gate(gate_);
  const std::lock_guard guard(counters_mutex_);
  counters_.set(sequence.counter, progress);
  return append_count(sequence, progress);
}

void RecoveryManager::roll_back_to(ActiveTransaction& active, Lsn point, const SchemaVersion& committed) {
  storage::Log::RecordReader log(storage_.log());
  pager().critical([&] {
    while (active.undo_next > point) {
      LogRecord undoing = deserialize<LogRecord>(log.read(active.undo_next)).compensation();
      const SchemaVersionPointer own = own_schema_version(active);
      if (undoing.changes_record()) {
        const Table& table = (own ? *own : committed).table(undoing.relation);
        const storage::EffectiveKey record = active.relocations.present(table.stored, undoing.record);
        act(active, table, undoing, [&] { undoing.apply_to(table.stored, record); });
        continue;
      }
      const std::shared_lock gate(gate_);
      schema_versions_.pop_back();
      append(active, undoing);
    }
  });
}

/// Returns Lsn::none if the transaction has left nothing in the log, and needs nothing more there.
Lsn RecoveryManager::append_outcome(ActiveTransaction& active, LogRecord& outcome) {
  const SchemaVersionPointer superseded =
      active.redefinitions > 0 ? schema_versions_.front() : nullptr;  // Not to be freed in here.
  const std::shared_lock gate(gate_);
  const std::lock_guard guard(writers_mutex_);
  if (active.first == Lsn::none && outcome.kind != Kind::prepare) {
    writers_.erase(TransactionId{active.id});
    return Lsn::none;
  }
  outcome.time = std::max(current_timestamp(), last_time_);
  return append(active, outcome);
}

void RecoveryManager::roll_back(ActiveTransaction& active, const SchemaVersion& committed) {
  const bool was_prepared = active.prepared != Lsn::none;
  roll_back_to(active, Lsn::none, committed);
  pager().critical([&] {
    LogRecord abort{Kind::abort};
    const Lsn lsn = append_outcome(active, abort);
    if (was_prepared) storage_.log().sync(lsn);
  });
}

void RecoveryManager::commit(ActiveTransaction& active) {
  pager().critical([&] {
    LogRecord commit{Kind::commit};
    storage_.log().sync(append_outcome(active, commit));
  });
}

std::int64_t RecoveryManager::prepare(ActiveTransaction& active, const std::string& name, schema::UserId user,
                                      const storage::LockSet& locks) {
  LogRecord prepare{.kind = Kind::prepare, .name = name, .user = user, .locks = locks.list()};
  pager().critical([&] { storage_.log().sync(append_outcome(active, prepare)); });
  return prepare.time;
}

}  // namespace preci::core
