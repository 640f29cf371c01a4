#pragma once

#include <map>
#include <utility>

#include "codasyl/engine/database_keys.h"
#include "codasyl/engine/dialect.h"
#include "codasyl/engine/keep_list.h"
#include "codasyl/engine/requests.h"
#include "core/access/temporary_index.h"

namespace preci::codasyl {

/// The navigation engine: one program's realms, currency indicators, keep lists and database keys. It knows no syntax
/// and no work area. A verb that does not succeed changes no data, and no currency unless the dialect says so.
///
/// It has a share lock on each record for as long as that is current of anything or in a keep list, across commits too.
/// Going back to a save point restores them, with their locks.
class RunUnit final : private core::Participant {
 public:
  RunUnit(core::Session& session, const Network& network);

  const Dialect* dialect = &codasyl_1978;
  /// Whether the program has asked for another database. Until bind(), nothing else may then begin the run unit.
  bool is_refused = false;
  /// Whether it was ended from outside. Until bind() or ready(), default usage modes may then not begin it again.
  bool is_interrupted = false;

  // run_unit.cpp: the run unit's life.

  bool is_bound() const { return reuse_pin_.has_value(); }
  /// The names that the database answers to, its own first.
  std::vector<std::string> database_names() const;
  VerbOutcome bind();
  /// Binds, if need be. With no mode, each realm gets its subschema's default, or shared retrieval.
  VerbOutcome ready(const std::vector<const RealmView*>& realms, std::optional<UsageMode> mode);
  /// Commits, unless some realm stays ready.
  VerbOutcome finish(const std::vector<const RealmView*>& realms);
  /// Both leave the realms ready, unless the dialect says otherwise.
  VerbOutcome commit(CommitCurrency currency);
  VerbOutcome roll_back(bool continues);
  /// Rolls back, and ends.
  void abandon();
  /// Counts a verb or statement that has changed data as part of the run unit's work.
  void note_change() { ++changes_; }
  /// Whether anything but its own verbs has undone some of that work, since the last call.
  bool take_lost_changes() { return std::exchange(has_lost_changes_, false); }
  /// Whether any verb may run. The first to ask readies the realms that have default modes.
  VerbOutcome check_open();
  VerbOutcome check_access(const RecordView& type, std::string_view verb, bool for_update) const;

  // run_unit_currency.cpp

  const Indicator& indicator(IndicatorName which) const { return indicators_[index_of(which)]; }
  /// Whether a verb may work on the current record of the run unit or of a type. It must be of `type`, if that is
  /// given.
  VerbOutcome check_current(IndicatorName which, const RecordView* type, std::string_view verb, bool for_update);
  /// The row of a record, or nothing if it has been erased.
  std::optional<Row> read(const CurrentRecord& record);
  /// The owner's key of the set's current occurrence.
  std::optional<Row> current_occurrence(const SetView& set);
  /// Each locks until the end of the transaction, or clears an indicator, and moves nothing else.
  VerbOutcome lock(const CurrentRecord& record, core::LockMode mode);
  void free(IndicatorName which) { indicators_[index_of(which)] = {}; }
  void free_currency();
  KeepList& keep_list(const std::string& name) { return keep_lists_[name]; }

  std::int64_t database_key(const CurrentRecord& record) { return keys_.key_of(record); }
  std::optional<CurrentRecord> record_with_key(std::int64_t key) const { return keys_.record_with(key); }

  // run_unit_find.cpp

  /// The row of the record that the last of these found.
  const Row& found() const { return found_; }
  VerbOutcome find(const std::optional<CurrentRecord>& record, VerbOutcome if_missing, const Retaining& retaining);
  VerbOutcome find_by_key(const RecordView& type, std::size_t key, const Row& values, const Retaining& retaining);
  VerbOutcome find_owner(const SetView& set, const Retaining& retaining);
  VerbOutcome find(const RecordSearch& search, const Retaining& retaining);
  /// These move no currency. The first visits the records that match, for as long as `visit` returns true.
  VerbOutcome look(const RecordSearch& search, FunctionRef<bool(const CurrentRecord&, const Row&)> visit);
  std::optional<CurrentRecord> look_up(const RecordView& type, std::size_t key, const Row& values);
  /// Adds every record that matches to the list.
  VerbOutcome find_all(const RecordSearch& search, KeepList& list);

  // run_unit_update.cpp

  /// A row with its attributes' defaults, and NULL where `is_given`.
  Row new_row(const RecordView& type, const std::vector<bool>& is_given);
  VerbOutcome store(const RecordView& type, Row row, const OwnerChanges& moves, const Retaining& retaining);
  /// MODIFY, CONNECT, DISCONNECT and RECONNECT.
  VerbOutcome update(const CurrentRecord& record, Row row, const OwnerChanges& moves, const Retaining& retaining);

  // run_unit_erase.cpp

  VerbOutcome erase(const CurrentRecord& record, Cascade cascade);

 private:
  /// Undoes the verb in which it is thrown.
  struct Refusal {
    VerbOutcome outcome;
  };
  class Erasure;
  using Visitor = FunctionRef<bool(const CurrentRecord&, const Row&)>;

  // run_unit.cpp
  std::function<void()> remember() override;
  void on_commit() override;
  void on_roll_back() override;
  void forget_positions();
  /// Undoing a STORE frees its surrogate for another record, so the key must go. The first `kept` stores stand.
  void forget_stores(std::size_t kept);
  void forget_changes(std::size_t kept);
  void end();
  void lock_realm(const RealmView& realm, UsageMode mode);
  /// Runs `work` as one statement of the core, which may run it again; and then makes the moves that it has staged.
  VerbOutcome perform(FunctionRef<VerbOutcome()> work);

  // The rest are used inside perform().

  /// Refuses a type whose relation has been redefined since the program began.
  void require_unchanged(const RecordView& type);
  static void require(VerbOutcome outcome);

  // run_unit_currency.cpp
  std::size_t index_of(IndicatorName which) const;
  void stage(IndicatorName which, Indicator indicator) { staged_.emplace_back(index_of(which), std::move(indicator)); }
  bool fetch(const CurrentRecord& record, Row& row);
  /// `via` is the set, if any, through which the record was reached as a member.
  void make_current(CurrentRecord record, const Row& row, const Retaining& retaining, const SetView* via = nullptr);
  static SetPosition place_of(const MemberView& member, const Row& row);
  std::optional<SetPosition> place_in(const SetView& set, bool as_member);

  // run_unit_find.cpp
  VerbOutcome arrive(const CurrentRecord& record, const Retaining& retaining, const SetView* via = nullptr);
  void arrive_at_owner(const SetView& set, const Row& key, Retaining retaining);
  std::optional<CurrentRecord> owner_of(const SetView& set, const Row& key, Row* row = nullptr);
  std::optional<core::Member> step(const MemberView& member, const Row& key, const Row& wanted, const std::string& from,
                                   Direction direction);
  /// Sets `place` to where the walk began, or to that of the sort key that it sought.
  VerbOutcome walk_set(const RecordSearch& search, SetPosition& place, Visitor visit);
  VerbOutcome walk_realm(const RecordSearch& search, Visitor visit);
  VerbOutcome walk(const RecordSearch& search, SetPosition& place, Visitor visit);

  // run_unit_update.cpp
  void require_sets(const RecordView& type, FunctionRef<bool(const schema::SetType&)> is_touched);
  std::vector<core::Placement> apply(const OwnerChanges& moves, Row& row);
  void require_owners(const RecordView& type, const Row* before, const Row& row);
  void leave_places(const CurrentRecord& record, const Row& before, const Row& after);

  core::Session& session_;
  const Network& network_;
  std::vector<layout::DictionaryPointer> checked_against_;  ///< For each record type.
  std::optional<core::TransactionManager::ReusePin> reuse_pin_;
  std::vector<std::optional<UsageMode>> usage_;
  std::vector<bool> may_ready_again_;
  bool has_readied_ = false;
  bool has_defaulted_ = false;
  bool has_realm_locks_ = false;
  std::size_t changes_ = 0;  ///< In the open transaction.
  bool has_lost_changes_ = false;

  std::vector<Indicator> indicators_;  ///< Of the run unit, and then of the record types, realms and sets.
  std::vector<std::pair<std::size_t, Indicator>> staged_;
  std::map<std::string, KeepList> keep_lists_;
  Row found_;
  DatabaseKeys keys_;
  std::vector<core::Surrogate> stored_;  ///< In the open transaction.
  std::map<const MemberView*, core::TemporaryIndex> indexes_;
};

}  // namespace preci::codasyl
