#pragma once

#include "codasyl/operands.h"
#include "codasyl/run_unit.h"
#include "interfaces/output.h"

namespace preci::codasyl {

struct CompiledVerb {
  VerbCode code{};
  std::function<Outcome()> run;
};

/// Compiles the data manipulation verbs: resolves their names, and joins the work area to the run unit.
class Verbs {
 public:
  Verbs(const Network& network, WorkArea& work_area, RunUnit& run_unit, interfaces::Output& output)
      : network_(network), work_area_(work_area), run_unit_(run_unit), output_(output) {}

  CompiledVerb compile(const Verb& verb);

 private:
  using Items = std::vector<Item*>;
  using Action = std::function<Outcome()>;

  // verbs.cpp
  CompiledVerb compile(const Ready& verb);
  CompiledVerb compile(Ending verb);
  CompiledVerb compile(const Transfer& verb);
  CompiledVerb compile(const Store& verb);
  CompiledVerb compile(const Erase& verb);
  CompiledVerb compile(const Membership& verb);
  CompiledVerb compile(const AcceptKey& verb);

  const RecordView* optional_record(const std::optional<Name>& name) const {
    return name ? &network_.record(*name) : nullptr;
  }
  Retaining retaining(const RetainingPhrase& phrase, const RecordView* record) const;
  /// The elementary items that the identifiers stand for, all of which must be of one record. Sets `record` to it.
  Items items(const std::vector<Identifier>& identifiers, const RecordView*& record);
  /// The currency indicator of a record type, set or realm; with no name, of the run unit.
  std::function<std::optional<RunUnit::Current>()> indicator(const std::optional<Name>& name,
                                                             const RecordView* record) const;

  Outcome get(const RecordView* record, const Items& chosen);
  Outcome modify(const RecordView* record, const Items& chosen, const Retaining& retained);
  Outcome store(const RecordView& record, const Retaining& retained);
  Outcome change_membership(Membership::Change change, const std::vector<const SetView*>& sets,
                            const Retaining& retained);
  std::optional<Row> select_owner(const SetView& set);
  bool is_filled(const SetView& set) const;
  Row key_in_items(const SetView& set) const;
  void warn_once(const std::string& text);
  void refresh_set_items(const std::vector<const SetView*>& sets);

  // verbs_find.cpp
  CompiledVerb compile(const Find& verb);
  Action find_action(const Find& verb, const RecordView* record, const Retaining& retained);
  Action find_any(const Find& verb, const RecordView& record, const Retaining& retained);
  Action find_by_walking(const Find& verb, const RecordView* record, const Retaining& retained);
  Search scope_of(const Find& verb, const RecordView* record) const;
  /// What the items must equal in a stored row; nothing if no row could have such values.
  static std::optional<Fields> wanted_values(const Items& chosen);

  const Network& network_;
  WorkArea& work_area_;
  RunUnit& run_unit_;
  interfaces::Output& output_;
  std::set<std::string> warnings_;
};

/// Refuses a record that is not the set's member.
void require_member(const SetView& set, const RecordView* record);

}  // namespace preci::codasyl
