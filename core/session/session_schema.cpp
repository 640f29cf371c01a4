#include <thread>

#include "base/support/scope_exit.h"
#include "core/auth/definition_rights.h"
#include "core/rules/member_watch.h"
#include "core/session/session.h"

namespace preci::core {
namespace {

bool serialize_alike(const schema::Dictionary& a, const schema::Dictionary& b) {
  return serialize(a) == serialize(b);
}

/// Whoever waits for a lock holds up all who come later. So this waits only a moment at a time, and between those steps
/// back and lets them pass.
void lock_in_turns(CancellationToken& cancellation, const LineSink& tell, FunctionRef<void()> lock,
                   FunctionRef<void()> step_back) {
  using namespace std::chrono_literals;
  const ScopeExit restoring([&, limit = cancellation.lock_timeout] { cancellation.lock_timeout = limit; });
  bool has_told = false;
  for (auto patience = 100ms;; patience = std::min(2 * patience, 800ms)) {
    cancellation.lock_timeout = patience;
    try {
      return lock();
    } catch (const Error& refusal) {
      if (refusal.state() != sqlstate::lock_not_available) throw;
    }
    step_back();
    if (!std::exchange(has_told, true)) tell("all is built; waiting for the transactions that have locks there to end");
    for (auto rest = 2 * patience; rest > 0ms; rest -= 20ms) {
      cancellation.check();
      std::this_thread::sleep_for(20ms);
    }
  }
}

}  // namespace

const layout::DictionaryPointer& Session::handle_on(const SchemaVersion& shared) const {
  if (handle_ != shared.dictionary())
    handle_ = {std::make_shared<layout::DictionaryPointer>(shared.dictionary()), shared.dictionary().get()};
  return handle_;
}

layout::DictionaryPointer Session::dictionary() const {
  SchemaVersionPointer held = schema_version_ == nullptr && transaction_ ? transaction_->own_schema_version() : nullptr;
  if (schema_version_ == nullptr && !held)
    held = pin_.snapshot() ? pin_.snapshot()->schema_version : database_.transaction_manager_.schema_version();
  const layout::DictionaryPointer& shared = handle_on(held ? *held : *schema_version_);
  const SchemaVersionPointer& temporary = transaction_ ? transaction_->temporary_schema_version() : temporary_;
  if (!temporary) return shared;
  if (merged_[1] != shared || merged_[2] != temporary->dictionary()) {
    auto both = std::make_shared<schema::Dictionary>(*shared);
    both->add_temporary(*temporary->dictionary());
    merged_ = {std::move(both), shared, temporary->dictionary()};
  }
  return merged_[0];
}

void Session::redefine(schema::Dictionary dictionary, const layout::RelationIds& reorganised) {
  PRECI_ASSERT(schema_version_);
  if (!reorganised.empty()) authorizer_.require_owner("reorganise a relation");
  authorise_edit(*this->dictionary(), dictionary, authorizer_.actor());
  schema::Dictionary temporary = dictionary.take_temporary();
  const SchemaVersionPointer old_temporary =
      transaction_->temporary_schema_version() ? transaction_->temporary_schema_version() : SchemaVersion::empty();
  const bool changes_shared = !reorganised.empty() || !serialize_alike(dictionary, *schema_version_->dictionary());
  const bool changes_temporary = !serialize_alike(temporary, *old_temporary->dictionary());
  if ((changes_shared || changes_temporary) && mode_.read_only)
    throw Error(sqlstate::read_only, "a read-only transaction cannot change a schema");
  run_pending_checks();
  if (changes_shared)
    redefine_shared(std::make_shared<schema::Dictionary>(std::move(dictionary)), reorganised, IfLocked::wait);
  if (!changes_temporary) return;
  const SchemaVersionPointer next = old_temporary->next(std::make_shared<schema::Dictionary>(std::move(temporary)), {});
  build(*old_temporary, *next);
  temporary_counters_.renew(old_temporary->dictionary()->global, next->dictionary()->global);
  transaction_->redefine_temporary(next);
}

// Readers of snapshots go on in the old schema version. Writers are kept from all that the two schema versions do not
// share; but where only storage changes, the building needs no more than share locks on what it reads.
bool Session::redefine_shared(const layout::DictionaryPointer& dictionary, const layout::RelationIds& reorganised,
                              IfLocked if_locked) {
  if (!locks().schemas(LockMode::exclusive, if_locked)) return false;
  if (!transaction_->own_schema_version() && !database_.transaction_manager_.is_latest(*schema_version_)) rerun();
  const SchemaVersionPointer next = schema_version_->next(dictionary, reorganised);
  const bool locks_late = if_locked == IfLocked::wait && !is_explicit_ && transaction_->id() == 0 &&
                          serialize(dictionary->global) == serialize(schema_version_->dictionary()->global);
  if (!locks_late && !lock_for_switch(*next, if_locked)) return false;
  for (const schema::RelationId id : next->sources()) {
    if (!locks().relation(schema_version_->table(id).stored, LockMode::share, if_locked)) return false;
  }
  for (const auto& [id, after] : next->tables()) {
    if (schema_version_->find(id) != nullptr && !next->changed().contains(id)) continue;
    if (!locks().area(after.stored.data_area().name, LockMode::intent_exclusive, if_locked)) return false;
  }
  if (if_locked == IfLocked::skip && database_.transaction_manager_.has_holds()) return false;
  {
    const MemberWatch watch(*schema_version_, *next);
    build(*schema_version_, *next);
    if (locks_late) {
      locker_.start_order = 0;  // Any deadlock is with a transaction that has less to do again.
      const auto lock = [&] { lock_for_switch(*next, if_locked); };
      const auto step_back = [&, held = locks().set().size()] { locks().release_to(held); };
      const bool may_wait_long = on_progress && !cancellation_.never_waits && cancellation_.lock_timeout.count() == 0;
      if (may_wait_long) {
        lock_in_turns(cancellation_, on_progress, lock, step_back);
      } else {
        lock();
      }
      watch.correct_counts();
    }
  }
  active_rules_.before_schema_version(*next);
  database_.usage_.note_new_indexes(*schema_version_->dictionary(), *dictionary);
  transaction_->redefine(next, reorganised);
  SchemaVersionPointer previous = statement_schema_version();
  own_schema_version_ = next;
  schema_version_ = next.get();
  if (!first_schema_version_) first_schema_version_ = previous;
  authorizer_.consult(dictionary);
  active_rules_.after_schema_version(*previous);
  return true;
}

bool Session::lock_for_switch(const SchemaVersion& next, IfLocked if_locked) {
  for (const auto& [id, before] : schema_version_->tables()) {
    const bool is_changed = next.changed().contains(id);
    if (!is_changed && !next.neighbours().contains(id)) continue;
    if (!locks().relation(before.stored, is_changed ? LockMode::exclusive : LockMode::share, if_locked)) return false;
    const Table* after = next.find(id);
    if (after == nullptr) continue;
    // Restart would repeat the change on the shadow, and must find what it finds now.
    if (before.state->differs_from_shadow) {
      throw Error(sqlstate::wrong_state, "the private relation \"{}\" has changes that are not saved",
                  before.stored.relation().name)
          .hint("SAVE it or RESTORE it first.");
    }
    // The images that this statement's snapshot needs would lack the new attributes.
    const bool is_widened =
        after->state == before.state && after->stored.side_stores.size() > before.stored.side_stores.size();
    if (is_widened && !table_reader(before, Reading::snapshot).differing().empty()) rerun();
  }
  return true;
}

void Session::build(const SchemaVersion& before, const SchemaVersion& after) {
  BuildProgress progress(before, after, on_progress);
  const auto latch_of = [&](schema::RelationId id) {
    const Table* table = before.find(id);
    return table != nullptr ? table->read_latch() : std::shared_lock<storage::Latch>();
  };
  after.layout().build(before.layout(), pager_,
                       {workspace_, latch_of, [&](const layout::Part& part) { progress.begin(part); },
                        [&] { progress.count_record(); }});
  check_new_rules(before, after);
  const Authorizer::Scope trusted(authorizer_, schema::owner_user);
  rules_.check_records(before, after);
}

// It waits for nobody: if the relation is in use, a later commit will try again.
void Session::reorganise_drifted() {
  if (database_.transaction_manager_.has_holds()) return;
  try {
    Session helper(database_);
    helper.statement([&] {
      layout::RelationIds free;
      for (const schema::RelationId id : drifted_) {
        const Table* found = helper.schema_version_->find(id);
        if (found == nullptr || !helper.lock_whole(helper.locks(), *found, LockMode::exclusive, IfLocked::skip))
          continue;
        if (found->stored.store->wants_reorganising()) free.insert(id);
      }
      if (!free.empty()) helper.redefine_shared(helper.dictionary(), free, IfLocked::skip);
    });
  } catch (const Error& failure) {
    database_.options_.notice(
        fmt::format("the transaction is committed, but the upkeep after it failed: {}", failure.what()));
  }
  drifted_.clear();
}

layout::Verification Session::verify() {
  PRECI_ASSERT(schema_version_);
  authorizer_.require_owner("check its structures");
  locker_.passes_in_doubt = true;
  const ScopeExit inspected([this] { locker_.passes_in_doubt = false; });
  Locks locks(database_.lock_manager_, locker_, &cancellation_, database_.options_.lock_escalation);
  locks.schemas(LockMode::share);
  const SchemaVersionPointer committed = database_.transaction_manager_.schema_version();
  for (const auto& [id, table] : committed->tables()) locks.relation(table.stored, LockMode::share);
  const std::lock_guard undecided(database_.deciding_);
  if (!database_.transaction_manager_.is_latest(*committed)) rerun();
  return layout::verify(database_.recovery_manager_.schema_versions().back()->layout());
}

void Session::lock_private(const layout::RelationIds& relations, std::string_view verb) {
  if (is_explicit_ || transaction_->id() != 0)
    throw Error(sqlstate::active_transaction, "{} cannot be part of a transaction", verb);
  for (const schema::RelationId id : relations) {
    const Table& target = table(id);
    const std::string& name = target.stored.relation().name;
    if (target.persistence() != schema::Persistence::shadowed) {
      throw Error(sqlstate::wrong_object_type, "\"{}\" is not a private relation, and has no shadow", name);
    }
    require_writing(verb, name);
    authorizer_.require_changing(id, authorizer_.view_chain());
    lock_whole(locks(), target, LockMode::exclusive);
  }
}

void Session::save_shadows(const layout::RelationIds& relations) {
  lock_private(relations, "SAVE");
  const auto replace_shadows = [&] {
    for (const schema::RelationId id : relations)
      pager_.critical([&] { schema_version_->layout().save_shadow(id, pager_); });
  };
  database_.checkpointer_.checkpoint({.before = replace_shadows});
  for (const schema::RelationId id : relations) table(id).state->differs_from_shadow = false;
}

void Session::restore_shadows(const layout::RelationIds& relations) {
  for (const schema::RelationId id : relations) {
    for (const schema::Right right : {schema::Right::insert, schema::Right::erase}) require_right(table(id), right);
  }
  lock_private(relations, "RESTORE");
  for (const schema::RelationId id : relations) {
    const ActionLatches latches(table(id));
    pager_.critical([&] { schema_version_->layout().restore_shadow(id, pager_); });
    table(id).state->tell_watchers(std::nullopt);
    table(id).state->differs_from_shadow = false;
  }
}

}  // namespace preci::core
