#pragma once

#include "codasyl/engine/run_unit.h"
#include "codasyl/verbs/operands.h"
#include "codasyl/verbs/selection_path.h"
#include "interfaces/output.h"

namespace preci::codasyl {

struct CompiledVerb {
  VerbKind kind{};
  std::function<Outcome()> run;
  const RecordView* record = nullptr;  ///< What it names, for the registers that tell of an exception.
  const SetView* set = nullptr;
};

/// Compiles the data manipulation verbs: resolves their names, and joins the work area to the run unit.
class Verbs {
 public:
  Verbs(const Network& network, WorkArea& work_area, const Operands& operands, RunUnit& run_unit,
        interfaces::Output& output)
      : network_(network), work_area_(work_area), operands_(operands), run_unit_(run_unit), output_(output) {}

  CompiledVerb compile(const Verb& verb);
  KeepList& declare_keep_list(const Name& name);
  const std::set<std::string>& keep_lists() const { return keep_lists_; }

 private:
  using Action = std::function<Outcome()>;
  /// Some items of one record; with none, all of whichever record it is.
  struct Items {
    const RecordView* record = nullptr;
    std::vector<VariablePointer> chosen;

    Spans spans(const RecordArea& area) const;
  };
  /// What set selection comes to. With success and no key, the program has asked for no owner.
  struct Selected {
    Outcome outcome = Outcome::success;
    std::optional<Row> owner_key;
  };
  using Selector = std::function<Selected()>;
  using Selectors = std::vector<std::pair<const MemberView*, Selector>>;
  /// Gives nothing if no record could have such values.
  using Wanted = std::function<std::optional<Fields>()>;

  // verbs.cpp
  CompiledVerb compile(const Bind& verb);
  CompiledVerb compile(const Ready& verb);
  CompiledVerb compile(const Finish& verb);
  CompiledVerb compile(const Commit& verb);
  CompiledVerb compile(const RollBack& verb);
  CompiledVerb compile(const Get& verb);
  const Dialect& dialect() const { return *run_unit_.dialect; }
  const RecordView* optional_record(const std::optional<Name>& name) const {
    return name ? &network_.record(*name) : nullptr;
  }
  std::vector<const RealmView*> realms(std::span<const Name> names) const;
  Retaining retaining(const RetainingPhrase& phrase, const RecordView* record) const;
  /// The identifiers must be of one record, or be its name.
  Items items(const std::vector<Identifier>& identifiers) const;
  /// The indicator of a record type, set or realm; with no name, of `record` or else of the run unit.
  Which indicator(const std::optional<Name>& name, const RecordView* record) const;
  Outcome bind_run_unit(std::string_view database);
  void warn_once(const std::string& text);

  // verbs_update.cpp
  CompiledVerb compile(const Modify& verb);
  CompiledVerb compile(const Store& verb);
  CompiledVerb compile(const Erase& verb);
  CompiledVerb compile(const Membership& verb);
  Outcome store(const RecordView& record, const Selectors& automatic, const Retaining& retained);
  Outcome modify(const Items& chosen, bool with_items, const Selectors& sets, bool is_strict,
                 const Retaining& retained);
  Outcome change_membership(const Membership& verb, const RecordView* record, const Selectors& sets,
                            Retaining retained);
  Outcome add_move(Membership::Change change, const MemberView& member, const Selector& select, const Row& row,
                   Moves& moves);
  /// Unless it is strict, it passes over the sets in which the change cannot be made.
  Outcome add_moves(Membership::Change change, const Selectors& sets, bool is_strict, const RecordView& type,
                    const Row& row, Moves& moves);
  /// The members of the named sets, or with no names of all. Only `record`, if that is given.
  Selectors selectors(std::span<const Name> sets, const RecordView* record);
  void refresh_set_items(const Current& record, const Moves& moves);

  // set_selection.cpp
  Selector selector(const MemberView& member);
  Selected select_plainly(const MemberView& member);
  Selected select_current(const SetView& set);
  std::optional<Row> key_of(const SetView& set, const std::optional<Current>& owner);
  Selector follow(const SelectionStep& step, Selector previous, const SetView* previous_set);
  bool is_filled(const MemberView& member) const;

  // verbs_find.cpp
  CompiledVerb compile(const Find& verb);
  Action find_action(const Find& verb, const RecordView* record, const Retaining& retained);
  Action find_by_key(const RecordView& record, std::size_t key, const Retaining& retained);
  Action find_by_database_key(const Find& verb, const RecordView* record, const Retaining& retained);
  Action find_calc(const Find& verb, const RecordView& record, const Retaining& retained);
  Outcome find_duplicate(const RecordView& record, const Retaining& retained);

  // verbs_search.cpp
  Action find_by_walking(const Find& verb, const RecordView* record, const Retaining& retained);
  Search scope_of(const Find& verb, const RecordView* record) const;
  /// Narrows the search to the record that has the items, and to a key that suits them.
  Wanted wanted_values(const Find& verb, Search& search, std::vector<std::size_t>& positions) const;
  /// None unless USING has just whole items of one record, which `record` is or becomes.
  std::vector<std::size_t> using_positions(const Find& verb, const RecordView*& record) const;
  Search shape_of(const Find& verb, Search search) const;
  Wanted values_in_area(const RecordView& record, std::vector<std::size_t> positions) const;
  Wanted sort_key_from(const std::vector<Expression>& sources, const MemberView& member) const;
  Wanted sort_key_in_area(const MemberView& member, std::span<const std::size_t> positions) const;
  Wanted values_of_current(const Search& search, std::vector<std::size_t> positions) const;

  // verbs_keys.cpp: database keys, keep lists and conditions.
  CompiledVerb compile(const AcceptKey& verb);
  CompiledVerb compile(const ReturnKey& verb);
  CompiledVerb compile(const Keep& verb);
  CompiledVerb compile(const Free& verb);
  CompiledVerb compile(const SetTest& verb);
  KeepList* find_keep_list(const std::optional<Name>& name);
  KeepList& keep_list(const Name& name);
  std::function<std::int64_t()> offset_in_list(const Find& which) const;
  /// The record that FIND CURRENT, or FIND in a keep list, would reach; or why there is none.
  std::function<std::pair<std::optional<Current>, Outcome>()> held(const Find& which);
  std::optional<Current> neighbour(const SetView& set, Find::Form form);
  Outcome test_emptiness(const SetView* set);
  Outcome test_tenancy(const std::string& word, const SetView* set);

  const Network& network_;
  WorkArea& work_area_;
  const Operands& operands_;
  RunUnit& run_unit_;
  interfaces::Output& output_;
  std::set<std::string> keep_lists_;
  std::set<std::string> warnings_;
};

/// Refuses a record that cannot be the set's member.
void require_member(const SetView& set, const RecordView* record);

}  // namespace preci::codasyl
