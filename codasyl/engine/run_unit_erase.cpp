// ERASE: which members go too, and what is left of the currency.

#include <algorithm>
#include <set>

#include "codasyl/engine/run_unit.h"

namespace preci::codasyl {

using schema::SetType;

/// Hears of each record before it is erased or disconnected. Those that the subschema does not show go all the same.
class RunUnit::Erasure {
 public:
  Erasure(RunUnit& run_unit, Cascade cascade) : unit_(run_unit), network_(run_unit.network_), cascade_(cascade) {}

  /// Those that are in keep lists.
  std::vector<core::Surrogate> kept;

  bool decide(const SetType& set, core::Surrogate record, const Row& row) {
    const RecordView* type = network_.find_record(set.member);
    const MemberView* member = network_.find_member(set.id);
    const schema::Retention retention =
        member != nullptr ? member->retention : global_retention(network_.global(), set);
    const bool goes = cascade_ == Cascade::all || retention != schema::Retention::optional ||
                      (cascade_ == Cascade::selective && !is_in_another_set(set, row));
    if (type == nullptr) return goes;
    unit_.require_unchanged(*type);
    const VerbOutcome access = unit_.check_access(*type, goes ? "ERASE" : "DISCONNECT", true);
    require(access == VerbOutcome::success || access == VerbOutcome::forbidden ? access
                                                                               : VerbOutcome::other_usage_mode);
    if (goes) note_erased({type, record}, row);
    if (!goes && member != nullptr) note_leaving(*member, record, row);
    return goes;
  }

  void note_first(const CurrentRecord& record, const Row& row) {
    note_erased(record, row);
    for (const MemberView* member : record.type->memberships) {
      if (unit_.dialect->vacates_all && member->binding.has_member(row))
        own_gaps_[member->set] = place_of(*member, row);
    }
  }

  /// Once all have gone. A gap is of no use in an occurrence that has gone too.
  void settle_sets() {
    for (const RecordView* type : types_) {
      for (const SetView* set : type->owned) {
        if (unit_.dialect->vacates_all) gaps_[set].reset();
        if (const auto& gap = unit_.indicator(set).gap) gaps_.try_emplace(set, gap);
      }
    }
    for (const auto& [set, gap] : own_gaps_) gaps_[set] = gap;
    for (auto& [set, gap] : gaps_) {
      if (gap && set->owner != nullptr && !unit_.owner_of(*set, gap->owner_key)) gap.reset();
      unit_.stage(set, {.gap = gap});
    }
  }

 private:
  bool is_in_another_set(const SetType& set, const Row& row) const {
    const schema::Relation& relation = network_.global().relation(set.member);
    return std::ranges::any_of(network_.global().sets_with_member(set.member), [&](const SetType* other) {
      const schema::SetBinding binding{other, {.columns = relation.positions(other->columns)}};
      return other->id != set.id && other->kind != schema::SetKind::record_key && binding.has_member(row);
    });
  }

  void note_type(const RecordView& type) {
    if (!types_.insert(&type).second) return;
    unit_.require_sets(type, [](const SetType&) { return true; });
    for (const SetType* set : network_.global().sets_with_owner(type.relation->id)) {
      if (unit_.dialect->needs_all_sets && network_.find_member(set->id) == nullptr)
        throw Refusal{VerbOutcome::set_missing};
    }
    if (unit_.dialect->vacates_all) vacate(&type);
  }

  void note_erased(const CurrentRecord& record, const Row& row) {
    const RecordView& type = *record.type;
    note_type(type);
    for (const IndicatorName which :
         {IndicatorName(), IndicatorName(&type), IndicatorName(&network_.realms()[type.realm])}) {
      if (unit_.indicator(which).holds(record.record)) vacate(which);
    }
    for (const SetView* set : type.owned) {
      if (unit_.indicator(set).holds(record.record) && !unit_.indicator(set).as_member) gaps_[set].reset();
    }
    for (const MemberView* member : type.memberships) note_leaving(*member, record.record, row);
    if (std::ranges::any_of(unit_.keep_lists_, [&](const auto& list) { return list.second.contains(record.record); }))
      kept.push_back(record.record);
  }

  void note_leaving(const MemberView& member, core::Surrogate record, const Row& row) {
    const Indicator& currency = unit_.indicator(member.set);
    if (member.binding.has_member(row) && currency.as_member && currency.holds(record))
      gaps_[member.set] = place_of(member, row);
  }

  void vacate(IndicatorName which) { unit_.stage(which, {.sweep = unit_.indicator(which).sweep}); }

  RunUnit& unit_;
  const Network& network_;
  Cascade cascade_;
  std::set<const RecordView*> types_;
  std::map<const SetView*, std::optional<SetPosition>> gaps_;  ///< For each set that is left with no current record.
  std::map<const SetView*, SetPosition> own_gaps_;  ///< Those that the first record leaves, whatever was current.
};

VerbOutcome RunUnit::erase(const CurrentRecord& record, Cascade cascade) {
  std::vector<core::Surrogate> kept;
  const VerbOutcome outcome = perform([&] {
    Row row;
    if (!fetch(record, row)) return VerbOutcome::no_current_record;
    Erasure erasure(*this, cascade);
    erasure.note_first(record, row);
    session_.erase(record.record, [&](const SetType& set, core::Surrogate member, const Row& member_row) {
      if (cascade == Cascade::none) throw Refusal{VerbOutcome::has_members};
      return erasure.decide(set, member, member_row);
    });
    erasure.settle_sets();
    kept = std::move(erasure.kept);
    return VerbOutcome::success;
  });
  for (const core::Surrogate erased : kept) {
    for (auto& [name, list] : keep_lists_) list.remove(erased);
  }
  return outcome;
}

}  // namespace preci::codasyl
