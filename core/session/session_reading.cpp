#include "base/support/scope_exit.h"
#include "core/session/session.h"
#include "layout/paths/parent_pointers.h"

namespace preci::core {
namespace {

using schema::Persistence;
using storage::EffectiveKey;

std::optional<Surrogate> surrogate_of(const Table& table, std::optional<EffectiveKey> key) {
  return key ? std::optional(Surrogate{table.id(), table.stored.epoch, *key}) : std::nullopt;
}

}  // namespace

bool Session::lock_whole(Locks& locks, const Table& table, LockMode mode, IfLocked if_locked) {
  if (table.persistence() == Persistence::temporary) return true;
  if (!locks.relation(table.stored, mode, if_locked)) return false;
  pager_.require_writable();
  if (database_.transaction_manager_.is_latest(*schema_version_) || transaction_->own_schema_version()) return true;
  const SchemaVersionPointer latest = database_.transaction_manager_.schema_version();
  const Table* present = latest->find(table.id());
  if (present != nullptr && present->revision == table.revision) return true;
  locks.forget(table.id());
  rerun();
}

Session::Reading Session::start_reading(const Table& table, const ScanIntent& intent) {
  if (table.persistence() == Persistence::temporary) return Reading::alone;
  if (intent.lock) require_writing("change or lock records of", table.stored.relation().name);
  const bool will_change = intent.lock == LockMode::exclusive;
  const IfLocked if_locked = intent.if_locked == IfLocked::fail ? IfLocked::fail : IfLocked::wait;
  if (table.persistence() == Persistence::shadowed) {
    lock_whole(locks(), table, will_change ? LockMode::exclusive : LockMode::share, if_locked);
    return Reading::alone;
  }
  if (imposed_reading_) return *imposed_reading_;
  if (locks_reads() || intent.lock)
    lock_whole(locks(), table, will_change ? LockMode::intent_exclusive : LockMode::intent_share, if_locked);
  if (locks_reads()) return Reading::locked;

  const bool reads_dirt = mode_.isolation == Isolation::read_uncommitted && !intent.lock;
  return reads_dirt ? Reading::dirty : Reading::snapshot;
}

TableReader Session::table_reader(const Table& table, Reading reading) const {
  if (reading != Reading::snapshot) return {table, pager_, std::nullopt};
  return {table, pager_, ReadView{pin_.snapshot(), transaction_->id()}};
}

void Session::require_locking(const Table& table, LockMode mode) const {
  const bool is_for_reading = mode == LockMode::share || mode == LockMode::intent_share;
  if (!is_for_reading || !authorizer_.may({schema::object_id(table.id())}, authorizer_.view_chain()))
    authorizer_.require_changing(table.id(), authorizer_.view_chain());
}

bool Session::fetch_unasked(const Table& table, EffectiveKey record, Row& row) {
  const Tracer::Call call(tracer, [&] { return "fetch " + table.stored.relation().name; });
  const Reading reading = start_reading(table);
  if (reading == Reading::locked)
    return lock_present(locks(), table, record, LockMode::share, IfLocked::wait, row) == Presence::present;
  return table_reader(table, reading).fetch(record, row);
}

bool Session::fetch(Surrogate record, Row& row) {
  const Table& target = table(record);
  require_reading(target);
  const bool exists = fetch_unasked(target, record.key, row);
  if (exists && !target.rules.empty()) note_read(record, authorizer_.view_chain().views);
  return exists;
}

bool Session::fetch_to_change(Surrogate record, Row& row) {
  authorizer_.require_changing(record.relation, authorizer_.view_chain());
  return fetch_unasked(table(record), record.key, row);
}

void Session::note_read(Surrogate record, std::span<const schema::ViewId> through) {
  const Table& target = table(record);
  active_rules_.note_read(target, table_reader(target, start_reading(target)), record.key, through);
}

std::optional<Session::ChangeCounter> Session::change_counter(schema::RelationId relation, bool is_first) {
  if (keeps_snapshot_ || !dictionary()->global.relations.contains(relation)) return ChangeCounter{};
  const Table& target = table(relation);
  const ChangeCounter now{.epoch = target.stored.epoch, .changes = target.state->changes};
  const bool misses_changes = is_first && target.persistence() == Persistence::logged &&
                              !table_reader(target, Reading::snapshot).differing().empty();
  return misses_changes ? std::nullopt : std::optional(now);
}

std::optional<Surrogate> Session::find(schema::RelationId relation, std::size_t key, const Row& values, Row* row) {
  const Table& target = table(relation);
  require_reading(target);
  if (has_null(values)) return std::nullopt;
  const Tracer::Call call(tracer, [&] {
    return fmt::format("find {} by {}", target.stored.relation().name, target.stored.binding.keys[key].name);
  });
  count_lookup(target, key);
  const auto found = surrogate_of(target, reader_for_key(target, key, values).find(key, values, row));
  if (found && row != nullptr && !target.rules.empty()) note_read(*found, authorizer_.view_chain().views);
  return found;
}

TableReader Session::reader_for_key(const Table& table, std::size_t key, const Row& values) {
  const Reading reading = start_reading(table);
  if (reading == Reading::locked)
    locks().value(table.stored, key, table.stored.binding.keys[key].encode_prefix(values), LockMode::share);
  return table_reader(table, reading);
}

void Session::count_lookup(const Table& table, std::size_t key) {
  const UsageMeter::RelationCounts usage = meter_.of(table.id());
  if (key == 0) {
    ++usage->lookups;
  } else {
    usage->searches[table.stored.binding.keys[key].name] += {.times = 1, .read = 1, .wanted = 1};
  }
}

std::optional<Surrogate> Session::find_owner(schema::SetId id, Surrogate member, const Row& owner_key, Row& row) {
  const layout::StoredSet& set = stored_set(id);
  const Table& owners = table(*set.owner);
  require_reading(owners);
  if (set.parents && !has_null(owner_key) && !active_rules_.has_read_triggers(owners)) {
    const Tracer::Call call(tracer, [&] { return "follow the parent pointer of set " + set.binding.set->name; });
    const TableReader seen = reader_for_key(owners, set.binding.owner_key, owner_key);
    const auto hint = [&] {
      const auto latch = table(member).read_latch();
      return set.parents->find(member.key);
    }();
    if (hint && seen.fetch(*hint, row) && set.binding.owner_columns.encode(row) == make_key(owner_key))
      return surrogate_of(owners, hint);
  }
  return find(owners.id(), set.binding.owner_key, owner_key, &row);
}

std::optional<Surrogate> Session::step(schema::RelationId relation, std::optional<Surrogate> from,
                                       Direction direction) {
  cancellation_.check();
  const Table& target = from ? table(*from) : table(relation);
  require_reading(target);
  const Tracer::Call call(tracer, [&] { return "step through " + target.stored.relation().name; });
  meter_.of(target.id())->realm_walks += {.times = from ? 0U : 1U, .read = 1, .wanted = 1};
  const Reading reading = start_reading(target);
  if (reading == Reading::locked) lock_whole(locks(), target, LockMode::share);
  return surrogate_of(target,
                      table_reader(target, reading).step(from ? std::optional(from->key) : std::nullopt, direction));
}

std::optional<Member> Session::step(schema::SetId id, const Row& owner_key, const std::string* from,
                                    Direction direction, MembersAhead* ahead) {
  cancellation_.check();
  const layout::StoredSet& set = stored_set(id);
  const Table& members = table(*set.member);
  require_reading(members);
  const Path path{0, &set, make_key(owner_key)};
  const Tracer::Call call(tracer, [&] { return "step through set " + set.binding.set->name; });
  const Reading reading = start_reading(members);
  if (reading == Reading::locked) locks().occurrence(set, path.owner, LockMode::share);
  auto entry = table_reader(members, reading).next_member(path, from, direction, ahead);
  const unsigned found = entry ? 1 : 0;
  meter_.of(members.id())->set_walks[id] += {.times = from == nullptr ? 1U : 0U, .read = found, .wanted = found};
  if (!entry) return std::nullopt;
  return Member{*surrogate_of(members, entry->record), std::move(entry->key)};
}

Surrogate Session::surrogate(schema::RelationId relation, EffectiveKey key) const {
  return *surrogate_of(table(relation), key);
}

std::shared_ptr<const Statistics> Session::statistics(schema::RelationId relation, SampleSize sample_size) {
  pager_.require_writable();
  return statistics_of(table(relation), sample_size);
}

void Session::lock_area(const std::string& name, LockMode mode, IfLocked if_locked) {
  authorizer_.require_owner("lock an area");
  locks().area(name, mode, if_locked);
}

void Session::lock_relation(schema::RelationId relation, LockMode mode, IfLocked if_locked) {
  require_locking(table(relation), mode);
  lock_whole(locks(), table(relation), mode, if_locked);
}

// The lock is named by the identifier, which must be read first, and may be another by the time that it is granted.
// A record that is gone is known by the snapshot, since its eraser may yet roll back.
Session::Presence Session::lock_present(Locks& locks, const Table& table, EffectiveKey record, LockMode mode,
                                        IfLocked if_locked, Row& row) {
  const TableReader present = table_reader(table, Reading::locked);
  if (table.persistence() != Persistence::logged ||
      (locks.has_whole(table.stored, mode) && !locks.has_cursor_hold_locks()))
    return present.fetch(record, row) ? Presence::present : Presence::gone;
  for (std::optional<std::string> locked;;) {
    const bool exists = present.fetch(record, row);
    if (!exists && !table_reader(table, Reading::snapshot).fetch(record, row)) return Presence::gone;
    std::string identifier = table.stored.binding.keys.front().encode(row);
    if (identifier == locked) return exists ? Presence::present : Presence::gone;
    if (!locks.value(table.stored, 0, identifier, mode, if_locked)) return Presence::skipped;
    locked = std::move(identifier);
  }
}

Session::Locked Session::lock_seen(Locks& locks, Surrogate record, LockMode mode, IfLocked if_locked,
                                   std::optional<Row>& row) {
  cancellation_.check();
  const Table& target = table(record);
  const bool is_logged = target.persistence() == Persistence::logged;
  const LockMode whole = !is_logged                ? mode
                         : mode == LockMode::share ? LockMode::intent_share
                                                   : LockMode::intent_exclusive;
  if (!lock_whole(locks, target, whole, if_locked)) return Locked::skipped;
  const Presence presence = lock_present(locks, target, record.key, mode, if_locked, row.emplace());
  if (presence == Presence::skipped) return Locked::skipped;
  if (presence == Presence::gone) row.reset();
  if (!is_logged || mode_.isolation >= Isolation::repeatable_read) return Locked::as_seen;
  // Rows are compared, since a version may be from a change that was undone.
  const TableReader snapshot = table_reader(target, Reading::snapshot);
  if (!snapshot.differs_at(record.key)) return Locked::as_seen;
  Row seen;
  return snapshot.fetch(record.key, seen) == (presence == Presence::present) && (!row || seen == *row)
             ? Locked::as_seen
             : Locked::changed;
}

Session::Locked Session::lock_record(Surrogate record, const ScanIntent& intent) {
  if (!authorizer_.is_free()) {
    const Authorizer::Scope through(authorizer_, intent.view_chain.subschema.empty() && intent.view_chain.views.empty()
                                                     ? authorizer_.view_chain()
                                                     : intent.view_chain);
    require_locking(table(record), *intent.lock);
  }
  std::optional<Row> row;
  const Locked outcome = lock_seen(locks(), record, *intent.lock, intent.if_locked, row);
  if (outcome != Locked::as_seen || !intent.bars_members || !row || table(record).persistence() != Persistence::logged)
    return outcome;
  for (const layout::StoredSet* set : table(record).stored.owner_of) {
    if (!lock_whole(locks(), table(*set->member), LockMode::intent_share, intent.if_locked) ||
        !locks().member_insertion(*set, set->binding.owner_columns.encode(*row), LockMode::share, intent.if_locked))
      return Locked::skipped;
  }
  return outcome;
}

KeptLocks Session::keep(Surrogate record) {
  if (mode_.read_only || table(record).persistence() == Persistence::temporary) return nullptr;
  const auto kept =
      std::make_shared<Locks>(database_.lock_manager_, locker_, &cancellation_, database_.options_.lock_escalation);
  std::optional<Row> row;
  if (lock_seen(*kept, record, LockMode::share, IfLocked::wait, row) == Locked::changed) rerun();
  return kept;
}

KeptLocks Session::with_kept_locks(FunctionRef<void()> work) {
  const auto kept =
      std::make_shared<Locks>(database_.lock_manager_, locker_, &cancellation_, database_.options_.lock_escalation);
  Locks& own = locks();
  const ScopeExit detaching([&] { own.set_cursor_hold_locks(nullptr); });
  own.set_cursor_hold_locks(kept.get());
  work();
  return kept;
}

}  // namespace preci::core
