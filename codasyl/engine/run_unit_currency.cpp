// Currency indicators.

#include <algorithm>

#include "codasyl/engine/run_unit.h"

namespace preci::codasyl {

std::size_t RunUnit::index_of(IndicatorName which) const {
  if (const auto* type = std::get_if<const RecordView*>(&which)) return 1 + (*type)->number;
  const std::size_t first_realm = 1 + network_.records().size();
  if (const auto* realm = std::get_if<const RealmView*>(&which)) return first_realm + (*realm)->number;
  if (const auto* set = std::get_if<const SetView*>(&which)) return first_realm + usage_.size() + (*set)->number;
  return 0;
}

void RunUnit::free_currency() {
  std::ranges::fill(indicators_, Indicator());
}

VerbOutcome RunUnit::check_current(IndicatorName which, const RecordView* type, std::string_view verb,
                                   bool for_update) {
  VerbOutcome outcome = check_open();
  if (outcome == VerbOutcome::success && type != nullptr) outcome = check_access(*type, verb, for_update);
  if (outcome != VerbOutcome::success) return outcome;
  const std::optional<CurrentRecord>& current = indicator(which).record;
  if (!current) return which == IndicatorName() ? VerbOutcome::no_current_record : VerbOutcome::no_currency;
  return type != nullptr && type != current->type ? VerbOutcome::wrong_record_type
                                                  : check_access(*current->type, verb, for_update);
}

bool RunUnit::fetch(const CurrentRecord& record, Row& row) {
  require_unchanged(*record.type);
  return session_.fetch(record.record, row);
}

std::optional<Row> RunUnit::read(const CurrentRecord& record) {
  Row row;
  const VerbOutcome outcome =
      perform([&] { return fetch(record, row) ? VerbOutcome::success : VerbOutcome::not_found; });
  return outcome == VerbOutcome::success ? std::optional(std::move(row)) : std::nullopt;
}

VerbOutcome RunUnit::lock(const CurrentRecord& record, core::LockMode mode) {
  if (const VerbOutcome outcome = check_access(*record.type, "KEEP", false); outcome != VerbOutcome::success)
    return outcome;
  return perform([&] {
    if (session_.lock_record(record.record, {mode}) == core::Session::Locked::changed) session_.rerun();
    return VerbOutcome::success;
  });
}

void RunUnit::make_current(CurrentRecord record, const Row& row, const Retaining& retaining, const SetView* via) {
  const RecordView& type = *record.type;
  if (!record.lock) record.lock = session_.keep(record.record);
  if (retaining.only.empty()) {
    const Indicator swept{.record = record, .sweep = CurrentRecord{&type, record.record}};
    stage({}, {record});
    if (!retaining.record) stage(&type, swept);
    if (!retaining.realm) stage(&network_.realms()[type.realm], swept);
  }
  for (const SetView* set : type.owned) {
    if (!retaining.keeps(*set)) stage(set, {record});
  }
  for (const MemberView* member : type.memberships) {
    const SetView* set = member->set;
    const bool keeps_role = indicator(set).as_member && indicator(set).holds(record.record);
    if (!retaining.keeps(*set) && member->binding.has_member(row) && (set->owner != &type || set == via || keeps_role))
      stage(set, {.record = record, .as_member = true});
  }
}

SetPosition RunUnit::place_of(const MemberView& member, const Row& row) {
  return {member.set->owner != nullptr ? member.binding.member_columns.values(row) : Row(),
          member.binding.has_member(row) ? member.order().encode(row) : ""};
}

/// The place of the set's current record, taking it as a member or as an owner where it could be either.
std::optional<SetPosition> RunUnit::place_in(const SetView& set, bool as_member) {
  const Indicator& currency = indicator(&set);
  if (!currency.record) return currency.gap;
  Row row;
  if (!fetch(*currency.record, row)) return std::nullopt;
  const MemberView* member = currency.record->type->in(set);
  if (member == nullptr || (set.owner == member->record && !as_member))
    return SetPosition{schema::project(row, set.owner_positions)};
  return place_of(*member, row);
}

std::optional<Row> RunUnit::current_occurrence(const SetView& set) {
  if (set.owner == nullptr) return Row();
  std::optional<SetPosition> place;
  perform([&] {
    place = place_in(set, indicator(&set).as_member);
    return VerbOutcome::success;
  });
  return place ? std::optional(std::move(place->owner_key)) : std::nullopt;
}

}  // namespace preci::codasyl
