#include "core/journal.h"

namespace preci::core {
namespace {

using storage::Lsn;
using Kind = LogRecord::Kind;

/// Rebuilding a record takes about as long as redoing this much log.
constexpr std::uint64_t log_bytes_per_rebuilt_record = 64;

void ignore_orphan(const layout::StoredSet&) {}

}  // namespace

Journal::Journal(const std::string& folder, const Options& options)
    : storage_({options.files, folder}, options.if_missing, options.pool_bytes),
      workspace_{{options.files, folder}, options.work_memory_bytes},
      checkpoint_log_bytes_(options.checkpoint_log_bytes) {
  if (!storage_.is_new()) {
    restart(options);
    return;
  }
  layouts_.push_back(
      std::make_shared<layout::Layout>(std::make_shared<schema::Dictionary>(), nullptr, layout::RelationIds{}));
  checkpoint();
  options.notice(fmt::format("created the database \"{}\"", folder));
}

void Journal::restart(const Options& options) {
  {
    const std::string saved = storage_.take_saved_state();
    Reader reader(saved);
    reader(last_transaction_, writers_);
    for (auto left = reader.unsigned_number(); left > 0; --left) {
      layouts_.push_back(std::make_shared<layout::Layout>(reader, layouts_.empty() ? nullptr : &layout(), pager()));
    }
  }
  const auto notice = storage_.replay([&](Lsn lsn, std::string_view bytes) {
    const auto action = deserialize<LogRecord>(bytes);
    last_transaction_ = std::max(last_transaction_, action.transaction);
    redo(action);
    track(lsn, action);
  });
  if (notice) options.notice(*notice);
  while (!writers_.empty()) roll_back(writers_.rbegin()->first);
}

void Journal::checkpoint() {
  const auto save = [&](Writer& writer) {
    writer(last_transaction_, writers_, layouts_.size());
    for (std::size_t i = 0; i < layouts_.size(); ++i)
      layouts_[i]->save(writer, i == 0 ? nullptr : layouts_[i - 1].get());
  };
  Lsn oldest = Lsn::none;
  for (const auto& [id, writing] : writers_)
    oldest = oldest == Lsn::none ? writing.first : std::min(oldest, writing.first);
  storage_.checkpoint(save, oldest);
  rebuilt_records_ = 0;
}

void Journal::checkpoint_if_due() {
  const std::uint64_t to_redo = storage_.log_bytes_since_checkpoint() + rebuilt_records_ * log_bytes_per_rebuilt_record;
  if (to_redo >= checkpoint_log_bytes_) checkpoint();
}

std::shared_ptr<layout::Layout> Journal::build(const LogRecord& redefinition) {
  auto next = std::make_shared<layout::Layout>(redefinition.dictionary, &layout(), redefinition.reorganised);
  const std::vector<layout::Part> parts = next->missing_parts();
  next->build(layout(), pager(), workspace_);
  for (const layout::Part& part : parts) rebuilt_records_ += part.relation->store->size();
  return next;
}

void Journal::redo(const LogRecord& action) {
  layout::StoredRelation* stored = action.kind <= Kind::erase ? &layout().relation(action.relation) : nullptr;
  switch (action.kind) {
    case Kind::insert:
      stored->store->place(action.record, action.after);
      return stored->enter(action.record, action.after, &ignore_orphan);
    case Kind::update: return stored->replace(action.record, action.before, action.after, &ignore_orphan);
    case Kind::erase:
      stored->remove(action.record, action.before);
      return stored->store->erase(action.record, last_transaction_);
    case Kind::redefine: return layouts_.push_back(build(action));
    case Kind::revert: return layouts_.pop_back();
    case Kind::commit: layouts_.erase(layouts_.begin(), layouts_.end() - 1); return;
    case Kind::abort: return;
  }
}

void Journal::track(Lsn lsn, const LogRecord& action) {
  if (action.kind == Kind::commit || action.kind == Kind::abort) {
    writers_.erase(action.transaction);
    return;
  }
  Writing& writing = writers_.try_emplace(action.transaction, Writing{lsn}).first->second;
  writing.undo_next = action.is_compensation ? action.undo_next : lsn;
}

/// An action is logged after it is done. No page reaches a checkpoint in between, so the order is safe.
void Journal::append(LogRecord action) {
  if (!action.is_compensation) action.undo_next = save_point(action.transaction);
  encoded_.clear();
  Writer writer(encoded_);
  writer(action);
  track(storage_.log().append(encoded_), action);
}

TransactionId Journal::begin() {
  pager().require_writable();
  return ++last_transaction_;
}

Lsn Journal::save_point(TransactionId transaction) const {
  const auto found = writers_.find(transaction);
  return found == writers_.end() ? Lsn::none : found->second.undo_next;
}

void Journal::roll_back_to(TransactionId transaction, Lsn point) {
  storage_.critical([&] {
    while (save_point(transaction) > point) {
      LogRecord undoing = deserialize<LogRecord>(storage_.log().read(save_point(transaction))).compensation();
      redo(undoing);
      append(std::move(undoing));
    }
  });
}

void Journal::roll_back(TransactionId transaction) {
  if (!writers_.contains(transaction)) return;
  roll_back_to(transaction, Lsn::none);
  storage_.critical([&] { append({Kind::abort, transaction}); });
}

void Journal::commit(TransactionId transaction) {
  if (!writers_.contains(transaction)) return;
  storage_.critical([&] {
    const LogRecord action{Kind::commit, transaction};
    append(action);
    storage_.log().sync();
    redo(action);
  });
}

storage::EffectiveKey Journal::insert(TransactionId transaction, schema::RelationId relation, const Row& row,
                                      storage::Stamp oldest_holder, layout::OrphanVisitor orphaned) {
  checkpoint_if_due();
  return storage_.critical([&] {
    layout::StoredRelation& stored = layout().relation(relation);
    const storage::EffectiveKey record = stored.store->insert(row, oldest_holder);
    stored.enter(record, row, orphaned);
    append({.kind = Kind::insert, .transaction = transaction, .relation = relation, .record = record, .after = row});
    return record;
  });
}

void Journal::update(TransactionId transaction, schema::RelationId relation, storage::EffectiveKey record,
                     const Row& before, const Row& after, layout::OrphanVisitor orphaned) {
  checkpoint_if_due();
  storage_.critical([&] {
    layout().relation(relation).replace(record, before, after, orphaned);
    append({Kind::update, transaction, false, Lsn::none, relation, record, before, after});
  });
}

std::uint32_t Journal::erase(TransactionId transaction, schema::RelationId relation, storage::EffectiveKey record,
                             const Row& row) {
  checkpoint_if_due();
  return storage_.critical([&] {
    layout::StoredRelation& stored = layout().relation(relation);
    const std::uint32_t members = stored.remove(record, row);
    stored.store->erase(record, last_transaction_);
    append({.kind = Kind::erase, .transaction = transaction, .relation = relation, .record = record, .before = row});
    return members;
  });
}

void Journal::redefine(TransactionId transaction, const layout::DictionaryPointer& dictionary,
                       const layout::RelationIds& reorganised, FunctionRef<void(const layout::Layout&)> validate) {
  const LogRecord action{
      .kind = Kind::redefine, .transaction = transaction, .dictionary = dictionary, .reorganised = reorganised};
  const auto next = build(action);
  validate(*next);
  storage_.critical([&] {
    layouts_.push_back(next);
    append(action);
  });
}

}  // namespace preci::core
