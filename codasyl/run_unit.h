#pragma once

#include <map>

#include "codasyl/network.h"
#include "codasyl/status.h"
#include "core/session.h"

namespace preci::codasyl {

/// The currency indicators that a verb leaves where they are. That of the run unit always moves.
struct Retaining {
  bool realm = false;
  bool record = false;
  bool all_sets = false;
  std::vector<const SetView*> sets;
};

/// Values for some positions of a row, in the global schema's types.
struct Fields {
  std::vector<std::size_t> positions;
  Row values;
};

/// A walk through one set occurrence, or else through the records of some types in surrogate order.
struct Search {
  const SetView* set = nullptr;
  std::optional<Row> owner_key;  ///< The occurrence; missing for the current one.
  const RealmView* realm = nullptr;
  const RecordView* record = nullptr;  ///< With no set or realm, the walk is through this type alone.

  Direction direction = Direction::forward;
  bool from_current = false;
  std::uint64_t count = 1;  ///< Which of the matching records is wanted.
  Fields match;
};

/// The navigation engine: one program's realms, currency indicators and database keys. It knows no syntax and no work
/// area. A verb that does not succeed changes neither data nor currency.
///
/// It has a share lock on each record for as long as that is current of anything, across commits too. Going back to a
/// save point restores the currency, with its locks.
class RunUnit final : private core::Participant {
 public:
  RunUnit(core::Session& session, const Network& network);

  struct Current {
    const RecordView* type = nullptr;
    core::Surrogate record;
    core::KeptLocks lock;  ///< Null where only the place or the database key is kept.
  };

  // run_unit.cpp

  bool is_ready() const { return hold_.has_value(); }
  Outcome ready(const std::vector<const RealmView*>& realms, bool for_update);
  Outcome finish();
  /// Both leave the realms ready. A commit keeps the currency too.
  Outcome commit();
  Outcome roll_back();

  const std::optional<Current>& current() const { return currency_.run_unit; }
  const std::optional<Current>& current_of(const RecordView& type) const {
    return currency_.records[type.number].record;
  }
  const std::optional<Current>& current_of(const RealmView& realm) const {
    return currency_.realms[realm.number].record;
  }
  const std::optional<Current>& current_of(const SetView& set) const { return currency_.sets[set.number].record; }

  /// A database key is a small number that stands for a surrogate until FINISH. Zero is never one.
  std::int64_t database_key(const Current& record);
  std::optional<Current> record_with_key(std::int64_t key) const;

  /// The row of a record, or nothing if it has been erased.
  std::optional<Row> read(const Current& record);
  /// The owner's key of the set's current occurrence.
  std::optional<Row> current_occurrence(const SetView& set);
  /// Whether a verb may work on the run unit's current record, which must be of `type` if that is given.
  Outcome check_current(const RecordView* type, bool for_update) const;
  Outcome check_realm(const RecordView& type, bool for_update) const;

  // run_unit_find.cpp

  Outcome find(const std::optional<Current>& record, Outcome if_missing, const Retaining& retaining);
  Outcome find_by_key(const RecordView& type, std::size_t key, const Row& values, const Retaining& retaining);
  Outcome find_owner(const SetView& set, const Retaining& retaining);
  Outcome find(const Search& search, const Retaining& retaining);

  // run_unit_update.cpp

  /// The row that has these values, and its attributes' defaults for the rest.
  Row with_defaults(const RecordView& type, const std::vector<std::optional<Value>>& given);
  Outcome store(const RecordView& type, const Row& row, const Retaining& retaining);
  /// These three work on the current of run unit.
  Outcome modify(const Fields& fields, const Retaining& retaining);
  Outcome erase(bool with_members);
  /// CONNECT, DISCONNECT and RECONNECT: gives the record a new owner, or none, in each set.
  Outcome move(const std::vector<std::pair<const SetView*, std::optional<Row>>>& owners, const Retaining& retaining);

 private:
  enum class Usage : std::uint8_t { not_ready, retrieval, update };

  /// The currency of a record type or a realm. After an ERASE only the place remains, for NEXT and PRIOR.
  struct Sweep {
    std::optional<Current> record;
    std::optional<Current> place;
  };

  /// Where in a set a walk goes on from.
  struct SetPlace {
    Row owner_key;
    std::optional<std::string> order;  ///< Missing at the owner.
  };

  /// A record, or the gap that a member left. In a recursive set a record is both owner and member, and `as_member`
  /// says in which role it was reached.
  struct SetCurrency {
    std::optional<Current> record;
    bool as_member = false;
    std::optional<SetPlace> gap;
  };

  struct Currency {
    std::optional<Current> run_unit;
    std::vector<Sweep> records;
    std::vector<Sweep> realms;
    std::vector<SetCurrency> sets;
  };

  std::function<void()> remember() override;
  void on_commit() override {}
  void on_roll_back() override { clear_currency(); }

  /// Runs a statement of the core on records of this type. It may run `work` again.
  void statement(const RecordView& type, FunctionRef<void()> work);
  /// Inside a statement: refuses a type whose relation has been redefined since the program began.
  void require_unchanged(const RecordView& type);
  /// Inside a statement: locks a record that it has found.
  Current reach(const RecordView& type, core::Surrogate record) { return {&type, record, session_.keep(record)}; }
  /// A refusal of the given kind is an outcome for the program to test; any other is an error.
  Outcome attempt(const RecordView& type, SqlState refusal, Outcome outcome, FunctionRef<void()> change);
  std::string order_in(const SetView& set, const Row& row);
  void clear_currency();
  /// `via` is the set, if any, through which the record was reached as a member.
  void make_current(const Current& record, const Row& row, const Retaining& retaining, const SetView* via = nullptr);
  std::optional<SetPlace> place_in(const SetView& set, bool as_member);
  Outcome find_in_set(const Search& search, const Retaining& retaining);
  Outcome find_in_realm(const Search& search, const Retaining& retaining);
  Outcome check_new_owners(const RecordView& type, const Row* before, const Row& row);
  Outcome rewrite(const Row& before, const Row& after);
  void leave_sets(const Current& record, const Row& before, const Row* after);

  core::Session& session_;
  const Network& network_;
  std::vector<layout::DictionaryPointer> checked_against_;  ///< For each record type.
  std::optional<core::Timeline::Hold> hold_;
  std::vector<Usage> usage_;
  Currency currency_;
  std::vector<Current> keyed_records_;
  std::map<core::Surrogate, std::int64_t> database_keys_;
};

}  // namespace preci::codasyl
