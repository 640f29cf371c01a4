#pragma once

#include <deque>

#include "core/auth/authorizer.h"
#include "core/monitoring/tracer.h"
#include "core/mvcc/table_reader.h"
#include "core/rules/fractional_key.h"
#include "core/rules/integrity.h"
#include "core/rules/progress.h"
#include "core/rules/rules.h"
#include "core/session/active_rule_manager.h"
#include "core/session/database.h"
#include "layout/verifier.h"

namespace preci::core {

/// The identity of a record: fixed until it is erased or its relation is reorganised. It is never shown to users.
/// To keep one beyond its statement, keep a lock on the record or a TransactionManager::ReusePin.
struct Surrogate {
  schema::RelationId relation{};
  std::uint32_t epoch = 0;
  storage::EffectiveKey key{};

  auto operator<=>(const Surrogate&) const = default;
};

/// A member, and the bytes that order it in its set occurrence. They still mark the place after it has left.
struct Member {
  Surrogate record;
  std::string order;
};

/// Asks for a record to be given a new place in a set. Where the order is NEXT or PRIOR, that is beside the member or
/// gap with these order bytes; or with none, as when nothing is asked, beside the owner.
struct Placement {
  schema::SetId set{};
  std::string beside;
};

/// Decides for each member whose owner is erased: true to erase it too, false to disconnect it.
using CascadePolicy = FunctionRef<bool(const schema::SetType& set, Surrogate member, const Row& row)>;

/// What becomes of members when their owner is erased or its key changes.
enum class MemberPolicy : std::uint8_t {
  as_declared,  ///< What the set's action says.
  follow,       ///< They are erased too, or take the new key.
};

/// The first is System R's level 1, the second its level 2, and the others its level 3.
enum class Isolation : std::uint8_t { read_uncommitted, read_committed, repeatable_read, serializable };

struct TransactionMode {
  Isolation isolation = Isolation::read_committed;
  bool read_only = false;
};

/// What going back to a save point does to SQL's cursors: ROLLBACK TO leaves them, and System R's RESTORE does not.
enum class CursorPositions : std::uint8_t { kept, restored };

class ParallelScan;
class Session;

/// Why records are read: only to see them, or to lock some of them in this mode afterwards.
struct ScanIntent {
  std::optional<LockMode> lock;
  IfLocked if_locked = IfLocked::wait;
  bool bars_members = false;  ///< Whether others are also kept from giving them new members.
  /// If it is set, they are read as this other session sees them, which must be inside a statement too.
  Session* reader = nullptr;
  schema::ViewChain view_chain;
  bool is_blind = false;     ///< See Authorizer::Need.
  bool is_retrieval = true;  ///< Whether it fires the triggers on reading.

  Session& source(Session& own) const { return reader != nullptr ? *reader : own; }
};

/// Share locks that last as long as the pointer, whatever becomes of the transaction. They must go before their
/// session.
using KeptLocks = std::shared_ptr<Locks>;

/// Something outside the core, such as a cursor, that save points and the ends of transactions act on.
class Participant {
 public:
  explicit Participant(Session& session);
  Participant(const Participant&) = delete;
  Participant& operator=(const Participant&) = delete;
  virtual ~Participant();

  /// Returns what puts it back as it now is. One that is younger than the save point gets on_roll_back() instead.
  virtual std::function<void()> remember() = 0;
  /// Returns what puts its cursors back as they now are, which only System R's RESTORE asks for. It runs last.
  virtual std::function<void()> remember_cursors() { return {}; }
  virtual void on_commit() = 0;
  virtual void on_roll_back() = 0;

 private:
  Session& host_;
};

/// One user's way into a database, for one thread at a time. Every interface reaches the data through these calls, and
/// so meets the same rules and locks.
///
/// Records are read and changed inside statement(). Rows are those of the global schema. A key is given by its number
/// among the relation's keys, where 0 is the identifier.
class Session {
 public:
  static constexpr std::size_t max_save_point_data_bytes = 64U << 10;

  explicit Session(Database& database, schema::UserId user = schema::owner_user);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  Database& database() { return database_; }
  CancellationToken& cancellation() { return cancellation_; }
  Authorizer& authorizer() { return authorizer_; }
  const std::string& user_name() const { return user_name_; }
  const storage::Workspace& workspace() const { return workspace_; }
  void set_work_memory(std::size_t bytes) { workspace_.memory_bytes = bytes; }
  /// Without them, a change that needs a check, a computed default, an assertion or a trigger is refused.
  void set_rule_compilers(RuleCompiler for_expressions, ActiveRuleCompiler for_active_rules);
  /// For a new session that takes turns with `leader` on one thread, and goes before it. A wait of one for the other is
  /// then a deadlock, and what cancels or terminates the leader stops this one too.
  void follow(Session& leader) {
    locker_.follow(leader.locker_);
    cancellation_.follow(leader.cancellation_);
  }
  /// If not, plans are run just as they are written.
  bool optimizes = true;
  /// If it is set, it is told how a long change of schema is getting on.
  LineSink on_progress;
  Tracer tracer;

  /// The first of its participants that is of this class, if any.
  template <class Kind>
  Kind* participant() const {
    for (Participant* next : participants_) {
      if (auto* found = dynamic_cast<Kind*>(next)) return found;
    }
    return nullptr;
  }

  // Statements (session.cpp).

  /// Runs `work` atomically: if it throws, nothing of it remains. Outside a transaction it is one by itself.
  /// If `work` has to wait for a record or a schema that then turns out to have changed, it is undone and run again on
  /// a new snapshot. So it must have no other effect before it calls forbid_rerun(), after which that is error 40001.
  void statement(FunctionRef<void()> work);
  void forbid_rerun() { may_rerun_ = false; }
  [[noreturn]] void rerun();
  /// Does now what the end of the statement would: it fires triggers, and checks owners and immediate assertions.
  void run_pending_checks();

  // Transactions (session_transaction.cpp).

  TransactionMode default_mode;
  /// While this is set, a statement outside a transaction leaves its own open for the next, until commit() or
  /// roll_back(). begin() turns that into a proper one.
  bool defers_commit = false;

  /// Set, with `defers_commit`, while the several statements of one message run.
  bool has_implicit_block = false;

  /// Whether one was begun, and has not been ended.
  bool in_transaction() const { return is_explicit_; }
  /// Whether one was begun, or the statement is one of several that form a transaction.
  bool in_transaction_block() const { return is_explicit_ || (defers_commit && has_implicit_block); }
  /// Whether there is one of any kind, even that of a single statement, whose end the participants will be told of.
  bool has_transaction() const { return is_explicit_ || transaction_ != nullptr; }
  /// If commits are deferred, starts the transaction now. It is for work that needs no statement().
  void join_transaction();
  /// Whether it has been backed out, and refuses all but roll_back() and roll_back_to().
  bool has_failed() const { return has_failed_; }
  void require_not_failed() const;
  const TransactionMode& mode() const { return has_transaction() ? mode_ : default_mode; }
  /// Whether its next statement would see just what is committed, and lock none of it.
  bool sees_only_committed() const { return !has_changes() && mode().isolation == Isolation::read_committed; }
  bool has_changes() const { return transaction_ && (transaction_->id() != 0 || transaction_->has_unlogged_work()); }
  /// When the transaction began.
  std::int64_t transaction_time() const { return transaction_time_; }

  void begin();
  /// Once a statement has run, a transaction can only become read-only.
  void set_mode(TransactionMode mode);
  void commit();
  void roll_back() noexcept;
  /// Backs the transaction out to its latest save point, or wholly, and marks it as failed.
  /// It does nothing just after a return to an integrity point.
  void fail() noexcept;
  /// Ends the session's part in the transaction, which stays in doubt until Database::decide().
  void prepare(const std::string& name);

  /// A name may be used again, and then means the latest.
  void save(std::string name, std::string data = {});
  const std::string& read_save(const std::string& name);
  /// Restores the data, the participants and the locks, but level 3 keeps share locks on what it has seen since.
  /// The save point stays, and later ones go.
  void roll_back_to(const std::string& name, CursorPositions cursors = CursorPositions::restored);
  /// READ ONLY, if it was set after the save point, ends with it.
  void release(const std::string& name);
  bool has_save_point(const std::string& name) const;

  /// Checks now what the commit would, and makes an integrity point; or checks one assertion. If that fails, the
  /// transaction goes back to its latest integrity point or to its start, and stays open. A commit that fails always
  /// rolls it back whole.
  void enforce(std::optional<schema::ObjectId> assertion = std::nullopt);

  // Schemas, and private relations (session_schema.cpp).

  /// With the session's temporary relations.
  layout::DictionaryPointer dictionary() const;
  /// Whether dictionary() would give this.
  bool has_dictionary(const layout::DictionaryPointer& known) const {
    return schema_version_ != nullptr && !transaction_->temporary_schema_version()
               ? known == schema_version_->dictionary()
               : known == dictionary();
  }
  /// Puts an edited dictionary in force as part of the transaction, rebuilding whatever the edit affects.
  void redefine(schema::Dictionary dictionary, const layout::RelationIds& reorganised = {});
  /// Inside a statement, the structures that it works on.
  const SchemaVersion& schema_version() const { return *schema_version_; }
  /// Waits for all writers but those in doubt, and keeps them out meanwhile.
  layout::Verification verify();
  /// Each acts on all its relations at once, in a statement that is a transaction by itself.
  void save_shadows(const layout::RelationIds& relations);
  void restore_shadows(const layout::RelationIds& relations);

  // Reading and locking (session_reading.cpp).

  /// False if the record has been erased. A surrogate from before a reorganisation is an error.
  bool fetch(Surrogate record, Row& row);
  /// The same for a row that the user will not see. It takes a right to change it, and fires no trigger.
  bool fetch_to_change(Surrogate record, Row& row);
  std::optional<Surrogate> find(schema::RelationId relation, std::size_t key, const Row& values, Row* row = nullptr);
  /// The same for the owner of a member, given the values of its key; by a parent pointer, if the set has them.
  std::optional<Surrogate> find_owner(schema::SetId set, Surrogate member, const Row& owner_key, Row& row);
  /// The next record in surrogate order; with no `from`, the first in that direction.
  std::optional<Surrogate> step(schema::RelationId relation, std::optional<Surrogate> from, Direction direction);
  /// The next member of the occurrence whose owner has this key; with no `from`, the first in that direction.
  std::optional<Member> step(schema::SetId set, const Row& owner_key, const std::string* from, Direction direction,
                             MembersAhead* ahead = nullptr);
  Surrogate surrogate(schema::RelationId relation, storage::EffectiveKey key) const;

  /// Whether reading the relation fires triggers. A reader whose scan is no retrieval may tell them of its records.
  bool has_read_triggers(schema::RelationId relation) const { return active_rules_.has_read_triggers(table(relation)); }
  void note_read(Surrogate record, std::span<const schema::ViewId> through);
  /// It differs once anybody has changed a record of the relation, or reorganised it.
  struct ChangeCounter {
    std::uint32_t epoch = 0;
    std::uint64_t changes = 0;

    bool operator==(const ChangeCounter&) const = default;
  };
  /// With `is_first`, returns nothing if the statement already misses a change.
  std::optional<ChangeCounter> change_counter(schema::RelationId relation, bool is_first = true);

  std::shared_ptr<const Statistics> statistics(schema::RelationId relation, SampleSize sample_size);

  /// These locks last to the end of the transaction.
  void lock_area(const std::string& name, LockMode mode, IfLocked if_locked);
  void lock_relation(schema::RelationId relation, LockMode mode, IfLocked if_locked);
  enum class Locked : std::uint8_t {
    as_seen,
    changed,  ///< It is no longer what the statement saw, which calls for rerun().
    skipped,
  };
  Locked lock_record(Surrogate record, const ScanIntent& intent);

  /// A share lock on a record that this statement has seen. It reruns the statement if the record has changed.
  KeptLocks keep(Surrogate record);
  /// Runs `work` inside a statement, and keeps a share lock on all that it locks.
  KeptLocks with_kept_locks(FunctionRef<void()> work);

  // Changing records (session_records.cpp).

  /// Both set the time attributes, the fractional keys and any numbered identifier, whatever the row has there.
  Surrogate insert(schema::RelationId relation, Row row, std::span<const Placement> placements = {});
  /// Runs `work`, during which each new member goes last in its sets, or last among those with its sort key, whatever
  /// their order says. So records that are loaded stay in the order in which they come.
  void appending(FunctionRef<void()> work);
  /// For the owner, restoring a dump: the row has the system's values too, and its owners may come until the commit.
  void reinstate(schema::RelationId relation, Row row);
  void update(Surrogate record, Row row, MemberPolicy members = MemberPolicy::as_declared,
              std::span<const Placement> placements = {});
  void erase(Surrogate record, MemberPolicy members = MemberPolicy::as_declared);
  void erase(Surrogate record, CascadePolicy cascade_policy);
  /// The record that has a unique key which update() would need for this row.
  std::optional<Surrogate> in_the_way_of(Surrogate record, Row row);
  /// The same for insert(), among these keys. It waits for those who are giving or taking the values, and keeps others
  /// from them. Fits the row to its attributes.
  std::optional<Surrogate> in_the_way_of(schema::RelationId relation, Row& row, std::span<const std::size_t> keys);
  /// What an attribute gets if it is given no value. It may be another each time.
  Value default_value(schema::RelationId relation, std::size_t column);

  // When members must have their owners (session_owners.cpp).

  /// Sets the timing of sets and assertions for the rest of the transaction; with none named, of all that are
  /// deferrable. Those that become immediate are checked now.
  void defer(const std::optional<std::vector<schema::ObjectId>>& constraints, bool deferred);

  // Sequences (session_sequences.cpp).

  std::int64_t next_value(schema::SequenceId sequence);
  void set_progress(schema::SequenceId sequence, SequenceState progress);
  SequenceState progress(const schema::Sequence& sequence);
  /// The last that this session drew from the sequence; with none named, from any.
  std::int64_t current_value(std::optional<schema::SequenceId> sequence) const;

 private:
  friend class Cursor;
  friend class ActiveRuleManager;
  friend class Participant;
  friend class TemporaryIndex;

  /// What defer() has said.
  struct Deferrals {
    std::optional<bool> all;
    std::map<schema::ObjectId, bool> named;
    bool is_reinstating = false;

    bool defers(schema::ObjectId constraint, bool initially) const;
  };

  struct Restorers {
    std::function<void()> state;
    std::function<void()> cursors;  ///< May be empty.
  };

  struct SavePoint {
    std::string name;  ///< Empty for an integrity point.
    std::string data;
    Transaction::Mark mark;
    TransactionMode mode;
    Deferrals deferrals;
    std::map<const Participant*, Restorers> restorers;
  };

  /// Members whose owner has gone or has a new key.
  struct PendingAction {
    const layout::StoredSet* set;
    schema::ReferentialAction action;
    Row key;
    std::optional<Row> new_key;
  };

  /// The circumstances in which a row is written.
  struct Change {
    std::optional<storage::EffectiveKey> record;  ///< These two are missing for a new one.
    const Row* before = nullptr;
    std::span<const Placement> placements;
    bool follows_owner = false;  ///< Whether it only takes its owner's new key, and so keeps its place.
    bool is_declared = false;    ///< Whether the schema asks for it, and not the user.
  };

  struct Neighbour {
    const layout::StoredSet* set;
    PathEntry entry;
  };

  enum class Reading : std::uint8_t {
    snapshot,
    locked,  ///< The present records, after locking the way to them.
    alone,   ///< The present records, which nobody else can change.
    dirty,
  };

  // session.cpp
  /// A statement that leaves its transaction open.
  void perform(FunctionRef<void()> work);
  bool attempt(FunctionRef<void()> work);
  void finish_attempt();
  void prepare_for_user(Error& error);
  void recover_from(const Transaction::Mark& start, Error* error);
  const SchemaVersionPointer& statement_schema_version() const {
    return own_schema_version_ ? own_schema_version_ : pin_.snapshot()->schema_version;
  }
  const SchemaVersionPointer& schema_version_of(schema::RelationId relation) const;
  const Table& table(schema::RelationId relation) const;
  const Table& table(const layout::StoredRelation& stored) const { return table(stored.relation().id); }
  const Table& table(Surrogate record) const;
  const layout::StoredSet& stored_set(schema::SetId set) const;

  // session_transaction.cpp
  void start_transaction();
  void end_transaction(bool committed) noexcept;
  std::vector<SavePoint>::iterator find_save_point(const std::string& name);
  void return_to(std::vector<SavePoint>::iterator point, CursorPositions cursors);
  /// To the latest save point that had no more than so many locks.
  void back_out(std::size_t most_locks) noexcept;
  /// Runs checks. If one fails, it goes back to the latest integrity point, if there is one.
  void checking(FunctionRef<void()> checks);
  void run_commit_checks();
  void forget_undone_sequences();
  void require_writing(std::string_view what, const std::string& name) const;

  // session_schema.cpp
  const layout::DictionaryPointer& handle_on(const SchemaVersion& shared) const;
  bool redefine_shared(const layout::DictionaryPointer& dictionary, const layout::RelationIds& reorganised,
                       IfLocked if_locked);
  bool lock_for_switch(const SchemaVersion& next, IfLocked if_locked);
  void build(const SchemaVersion& before, const SchemaVersion& after);
  void lock_private(const layout::RelationIds& relations, std::string_view verb);
  void reorganise_drifted();

  // session_reading.cpp
  Locks& locks() { return transaction_->locks(); }
  /// A transaction that became read-only after its first statement has no snapshot of its own, and goes on locking.
  bool locks_reads() const { return mode_.isolation >= Isolation::repeatable_read && !keeps_snapshot_; }
  /// Locks a relation, and reruns the statement if it is no longer as the statement's schema version has it.
  bool lock_whole(Locks& locks, const Table& table, LockMode mode, IfLocked if_locked = IfLocked::wait);
  /// Takes the lock on the relation that the scan intends.
  Reading start_reading(const Table& table, const ScanIntent& intent = {});
  TableReader table_reader(const Table& table, Reading reading) const;
  void require_reading(const Table& table) const {
    authorizer_.require({schema::object_id(table.id())}, authorizer_.view_chain());
  }
  void require_locking(const Table& table, LockMode mode) const;
  bool fetch_unasked(const Table& table, storage::EffectiveKey record, Row& row);
  /// Starts reading, and takes any lock that finding a unique key's value needs.
  TableReader reader_for_key(const Table& table, std::size_t key, const Row& values);
  void count_lookup(const Table& table, std::size_t key);
  enum class Presence : std::uint8_t { present, gone, skipped };
  /// Sets `row` to the record as it is once locked.
  Presence lock_present(Locks& locks, const Table& table, storage::EffectiveKey record, LockMode mode,
                        IfLocked if_locked, Row& row);
  Locked lock_seen(Locks& locks, Surrogate record, LockMode mode, IfLocked if_locked, std::optional<Row>& row);

  // session_records.cpp
  bool start_writing(const Table& table);
  std::int64_t statement_time();
  Row claim(Surrogate record);
  Transaction::Effect change(const Table& table, LogRecord action);
  void lock_occurrences(const Table& owner, const Row& before, const Row* after);
  void queue_partial_key_checks(const Table& member, const Row& row);
  void queue_unseen_owner_checks(const Table& member, const Row* before, const Row& row);

  void update_one(const Table& table, const Change& update, Row row, MemberPolicy members);
  void erase_one(const Table& table, storage::EffectiveKey record, const Row& row, MemberPolicy members);
  void leave_members(const layout::StoredSet& set, schema::ReferentialAction action, Row key,
                     std::optional<Row> new_key);
  void run_referential_actions(MemberPolicy members, const CascadePolicy* cascade_policy = nullptr);
  void admit(const Table& table, Row& row);
  Value default_unasked(const Table& table, std::size_t column);
  void require_right(const Table& table, schema::Right right) const;
  void require_fields(const Table& table, const Row& before, const Row& after) const;
  bool fills_new_attributes(const Table& table, const LogRecord& action) const;

  // session_set_order.cpp
  void place_in_sets(const Table& table, const Change& change, Row& row);
  std::optional<Neighbour> neighbour(std::span<const layout::StoredSet* const> sets, const std::string& owner,
                                     const KeyRange& range, Direction direction);
  FractionalKey key_at_end(const layout::StoredSet& set, const Row& row, bool is_last);
  FractionalKey key_beside(const layout::StoredSet& set, const Row& row, const std::string& beside,
                           std::optional<storage::EffectiveKey> itself);
  FractionalKey respace(const layout::StoredSet& set, const std::string& owner, const std::string& cut,
                        std::optional<storage::EffectiveKey> itself);

  // session_owners.cpp
  void check_pending_owners();
  bool is_deferred(const schema::SetType& set) const;
  void check_owner(const layout::StoredSet& set, const Row& key, PendingOwnerChecks::Cause cause);
  void require_whole_key(const layout::StoredSet& set, const Row& identifier);

  /// Those of the sets that are chosen.
  void check_deferred_owners(FunctionRef<bool(const schema::SetType&)> is_chosen);

  // session_sequences.cpp
  schema::Sequence sequence_to_change(schema::SequenceId id);

  Database& database_;
  storage::Pager& pager_;
  CancellationToken cancellation_;
  storage::Workspace workspace_;
  storage::Locker locker_;
  SchemaVersionPointer temporary_;  ///< As last committed.
  std::vector<Participant*> participants_;
  layout::RelationIds drifted_;
  Authorizer authorizer_;
  std::string user_name_;
  Rules rules_;
  ActiveRuleManager active_rules_{*this};
  UsageMeter meter_;
  Counters temporary_counters_;
  std::map<schema::SequenceId, std::int64_t> current_values_;
  std::optional<schema::SequenceId> last_sequence_;
  storage::Lsn counted_ = storage::Lsn::none;  ///< What the values drawn since the last commit depend on.

  std::unique_ptr<Transaction> transaction_;
  TransactionMode mode_;
  bool is_explicit_ = false;
  bool has_failed_ = false;
  bool is_at_integrity_point_ = false;  ///< Whether the last statement failed, and went back to one.
  bool has_run_ = false;
  bool keeps_snapshot_ = false;  ///< Settled by the first statement.
  std::int64_t transaction_time_ = 0;
  std::vector<SavePoint> save_points_;
  Deferrals deferrals_;
  /// The statement's; or the transaction's, if that is read-only at level 3.
  TransactionManager::Pin pin_;

  const SchemaVersion* schema_version_ = nullptr;  ///< Null outside a statement.
  SchemaVersionPointer own_schema_version_;        ///< The same, if it is not the snapshot's.
  SchemaVersionPointer first_schema_version_;  ///< If the statement has changed the schema: the one that it began with.
  std::optional<Reading> imposed_reading_;     ///< While assertions are checked.
  bool may_rerun_ = false;
  std::optional<std::int64_t> statement_time_;
  bool is_appending_ = false;
  std::vector<const layout::StoredSet*> orphaned_;  ///< By the action under way.
  PendingOwnerChecks pending_owner_checks_;
  std::vector<std::weak_ptr<ParallelScan>>
      parallel_scans_;                         ///< Their cursors may outlive the statement, but they must not.
  std::deque<PendingAction> pending_actions_;  ///< A queue and not recursion, since a chain of owners may be long.

  /// The shared dictionary, under a count of the session's own, so that copying it does not slow other threads.
  mutable layout::DictionaryPointer handle_;
  /// dictionary(), and the two that it was made of.
  mutable std::array<layout::DictionaryPointer, 3> merged_;
};

}  // namespace preci::core
