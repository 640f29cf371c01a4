#pragma once

#include "codasyl/engine/run_unit.h"
#include "codasyl/verbs/operands.h"
#include "codasyl/verbs/selection_path.h"
#include "interfaces/output.h"

namespace preci::codasyl {

struct CompiledVerb {
  VerbKind kind{};
  std::function<VerbOutcome()> run;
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
  using VerbAction = std::function<VerbOutcome()>;
  /// Some items of one record; with none, all of whichever record it is.
  struct ChosenItems {
    const RecordView* record = nullptr;
    std::vector<VariablePointer> chosen;

    Spans spans(const RecordArea& area) const;
  };
  /// What set selection comes to. With success and no key, the program has asked for no owner.
  struct SelectedOwner {
    VerbOutcome outcome = VerbOutcome::success;
    std::optional<Row> owner_key;
  };
  using Selector = std::function<SelectedOwner()>;
  using Selectors = std::vector<std::pair<const MemberView*, Selector>>;
  /// Gives nothing if no record could have such values.
  using SoughtValuesReader = std::function<std::optional<SoughtValues>()>;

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
  ChosenItems items(const std::vector<Identifier>& identifiers) const;
  /// The indicator of a record type, set or realm; with no name, of `record` or else of the run unit.
  IndicatorName indicator(const std::optional<Name>& name, const RecordView* record) const;
  VerbOutcome bind_run_unit(std::string_view database);
  void warn_once(const std::string& text);

  // verbs_update.cpp
  CompiledVerb compile(const Modify& verb);
  CompiledVerb compile(const Store& verb);
  CompiledVerb compile(const Erase& verb);
  CompiledVerb compile(const Membership& verb);
  VerbOutcome store(const RecordView& record, const Selectors& automatic, const Retaining& retained);
  VerbOutcome modify(const ChosenItems& chosen, bool with_items, const Selectors& sets, bool is_strict,
                     const Retaining& retained);
  VerbOutcome change_membership(const Membership& verb, const RecordView* record, const Selectors& sets,
                                Retaining retained);
  VerbOutcome add_move(Membership::Change change, const MemberView& member, const Selector& select, const Row& row,
                       OwnerChanges& moves);
  /// Unless it is strict, it passes over the sets in which the change cannot be made.
  VerbOutcome add_moves(Membership::Change change, const Selectors& sets, bool is_strict, const RecordView& type,
                        const Row& row, OwnerChanges& moves);
  /// The members of the named sets, or with no names of all. Only `record`, if that is given.
  Selectors selectors(std::span<const Name> sets, const RecordView* record);
  void refresh_set_items(const CurrentRecord& record, const OwnerChanges& moves);

  // set_selection.cpp
  Selector selector(const MemberView& member);
  SelectedOwner select_plainly(const MemberView& member);
  SelectedOwner select_current(const SetView& set);
  std::optional<Row> key_of(const SetView& set, const std::optional<CurrentRecord>& owner);
  Selector follow(const SelectionStep& step, Selector previous, const SetView* previous_set);
  bool is_filled(const MemberView& member) const;

  // verbs_find.cpp
  CompiledVerb compile(const Find& verb);
  VerbAction find_action(const Find& verb, const RecordView* record, const Retaining& retained);
  VerbAction find_by_key(const RecordView& record, std::size_t key, const Retaining& retained);
  VerbAction find_by_database_key(const Find& verb, const RecordView* record, const Retaining& retained);
  VerbAction find_calc(const Find& verb, const RecordView& record, const Retaining& retained);
  VerbOutcome find_duplicate(const RecordView& record, const Retaining& retained);

  // verbs_search.cpp
  VerbAction find_by_walking(const Find& verb, const RecordView* record, const Retaining& retained);
  RecordSearch scope_of(const Find& verb, const RecordView* record) const;
  /// Narrows the search to the record that has the items, and to a key that suits them.
  SoughtValuesReader wanted_values(const Find& verb, RecordSearch& search, std::vector<std::size_t>& positions) const;
  /// None unless USING has just whole items of one record, which `record` is or becomes.
  std::vector<std::size_t> using_positions(const Find& verb, const RecordView*& record) const;
  RecordSearch shape_of(const Find& verb, RecordSearch search) const;
  SoughtValuesReader values_in_area(const RecordView& record, std::vector<std::size_t> positions) const;
  SoughtValuesReader sort_key_from(const std::vector<Expression>& sources, const MemberView& member) const;
  SoughtValuesReader sort_key_in_area(const MemberView& member, std::span<const std::size_t> positions) const;
  SoughtValuesReader values_of_current(const RecordSearch& search, std::vector<std::size_t> positions) const;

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
  std::function<std::pair<std::optional<CurrentRecord>, VerbOutcome>()> held(const Find& which);
  std::optional<CurrentRecord> neighbour(const SetView& set, Find::Form form);
  VerbOutcome test_emptiness(const SetView* set);
  VerbOutcome test_tenancy(const std::string& word, const SetView* set);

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
