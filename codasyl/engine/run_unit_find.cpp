// The forms of FIND.

#include <algorithm>

#include "codasyl/engine/run_unit.h"

namespace preci::codasyl {
namespace {

bool has_values(const RecordSearch& search, const Row& row) {
  for (std::size_t i = 0; i < search.match.positions.size(); ++i) {
    if (row[search.match.positions[i]] != search.match.values[i]) return false;
  }
  return (!search.match.test || search.match.test(row)) && (!search.test || search.test(row));
}

/// The values that are wanted for the first parts of the sort key.
Row leading_values(const MemberView& member, const SoughtValues& match) {
  Row values;
  for (const std::size_t column : member.order().key.columns) {
    const auto found = std::ranges::find(match.positions, column);
    if (found == match.positions.end()) break;
    values.push_back(match.values[found - match.positions.begin()]);
  }
  return values;
}

/// Order bytes that no member has. They are never empty, since that means the owner.
std::string order_at(const MemberView& member, const KeyPlace& place) {
  constexpr std::size_t beyond_all = 32;
  const std::string prefix = member.order().encode_prefix(place.values);
  if (place.is_after) return prefix_successor(prefix).value_or(std::string(beyond_all, '\xFF'));
  return prefix.empty() ? std::string(1, '\0') : prefix;
}

}  // namespace

/// Makes a record current whose row is in `found_`.
VerbOutcome RunUnit::arrive(const CurrentRecord& record, const Retaining& retaining, const SetView* via) {
  const VerbOutcome outcome = check_access(*record.type, "FIND", false);
  if (outcome == VerbOutcome::success) make_current(record, found_, retaining, via);
  return outcome;
}

VerbOutcome RunUnit::find(const std::optional<CurrentRecord>& record, VerbOutcome if_missing,
                          const Retaining& retaining) {
  if (const VerbOutcome outcome = check_open(); outcome != VerbOutcome::success) return outcome;
  if (!record) return if_missing;
  return perform([&] { return fetch(*record, found_) ? arrive(*record, retaining) : if_missing; });
}

VerbOutcome RunUnit::find_by_key(const RecordView& type, std::size_t key, const Row& values,
                                 const Retaining& retaining) {
  VerbOutcome outcome = check_open();
  if (outcome == VerbOutcome::success) outcome = check_access(type, "FIND", false);
  if (outcome != VerbOutcome::success) return outcome;
  return perform([&] {
    require_unchanged(type);
    const auto record = session_.find(type.relation->id, key, values, &found_);
    return record ? arrive({&type, *record}, retaining) : VerbOutcome::not_found;
  });
}

std::optional<CurrentRecord> RunUnit::look_up(const RecordView& type, std::size_t key, const Row& values) {
  std::optional<core::Surrogate> record;
  perform([&] {
    require_unchanged(type);
    record = session_.find(type.relation->id, key, values);
    return VerbOutcome::success;
  });
  return record ? std::optional(CurrentRecord{&type, *record}) : std::nullopt;
}

std::optional<CurrentRecord> RunUnit::owner_of(const SetView& set, const Row& key, Row* row) {
  require_unchanged(*set.owner);
  const auto record = session_.find(set.owner->relation->id, set.owner_key, key, row);
  return record ? std::optional(CurrentRecord{set.owner, *record}) : std::nullopt;
}

VerbOutcome RunUnit::find_owner(const SetView& set, const Retaining& retaining) {
  if (const VerbOutcome outcome = check_open(); outcome != VerbOutcome::success) return outcome;
  if (forbids(set.restrictions, "FIND")) return VerbOutcome::forbidden;
  return perform([&] {
    if (set.owner == nullptr) {
      arrive_at_owner(set, {}, retaining);
      return VerbOutcome::success;
    }
    const auto place = place_in(set, true);
    if (!place) return VerbOutcome::no_currency;
    const std::optional<CurrentRecord>& member = indicator(&set).record;
    const MemberView* role = member ? member->type->in(set) : nullptr;
    require_unchanged(*set.owner);
    const auto owner = role != nullptr
                           ? session_.find_owner(role->binding.set->id, member->record, place->owner_key, found_)
                           : session_.find(set.owner->relation->id, set.owner_key, place->owner_key, &found_);
    return owner ? arrive({set.owner, *owner}, retaining) : VerbOutcome::not_found;
  });
}

/// As at the end of a set: the owner's other sets stay as they are.
void RunUnit::arrive_at_owner(const SetView& set, const Row& key, Retaining retaining) {
  const bool keeps_set = retaining.keeps(set);
  retaining.all_sets = true;
  if (set.owner == nullptr) {
    if (!keeps_set) {
      stage(&set, {.gap = SetPosition()});
    }
    return;
  }
  Row row;
  auto owner = owner_of(set, key, &row);
  if (!owner) return;
  owner->lock = session_.keep(owner->record);
  make_current(*owner, row, retaining);
  if (!keeps_set) stage(&set, {owner});
}

std::optional<core::Member> RunUnit::step(const MemberView& member, const Row& key, const Row& wanted,
                                          const std::string& from, Direction direction) {
  require_unchanged(*member.record);
  const Row& occurrence = member.set->owner != nullptr ? key : member.singular_key();
  const std::string* start = from.empty() ? nullptr : &from;
  if (!member.own_order) return session_.step(member.binding.set->id, occurrence, start, direction);
  const auto index = indexes_.try_emplace(&member, session_, member.record->relation->id, member.binding.member_columns,
                                          *member.own_order);
  return index.first->second.step(occurrence, wanted, start, direction);
}

VerbOutcome RunUnit::walk_set(const RecordSearch& search, SetPosition& place, Visitor visit) {
  const SetView& set = *search.set;
  const bool forward = search.direction == Direction::forward;
  const std::vector members = search.record != nullptr ? std::vector{search.record->in(set)} : set.members;
  for (const MemberView* member : members) {
    if (const VerbOutcome outcome = check_access(*member->record, "", false); outcome != VerbOutcome::success)
      return outcome;
  }
  if (forbids(set.restrictions, "FIND")) return VerbOutcome::forbidden;
  if (search.owner_key && set.owner != nullptr && !owner_of(set, *search.owner_key)) return VerbOutcome::no_owner;
  auto start = search.owner_key ? SetPosition{*search.owner_key}
                                : place_in(set, search.from_current && indicator(&set).as_member);
  if (!start && (set.owner != nullptr || (search.from_current && (dialect->singular_needs_currency || set.is_key()))))
    return VerbOutcome::no_currency;
  place = start.value_or(SetPosition());
  std::string from = search.from_current ? place.order : "";

  const Row wanted = members.size() == 1 ? leading_values(*members.front(), search.match) : Row();
  const std::string sought = members.front()->order().encode_prefix(wanted);
  if (const std::string bound = forward ? sought : prefix_successor(sought).value_or(""); !bound.empty())
    from = from.empty() ? bound : forward ? std::max(from, bound) : std::min(from, bound);
  place.order = search.match.place ? order_at(*members.front(), *search.match.place) : sought;
  if (search.match.is_impossible) return search.if_none;
  for (Row row;;) {
    std::optional<core::Member> nearest;
    const RecordView* type = nullptr;
    for (const MemberView* member : members) {
      auto next = step(*member, place.owner_key, wanted, from, search.direction);
      if (next && (!nearest || (next->order < nearest->order) == forward)) {
        nearest = std::move(next);
        type = member->record;
      }
    }
    if (!nearest || !nearest->order.starts_with(sought)) return search.if_none;
    if (session_.fetch(nearest->record, row) && has_values(search, row) && !visit({type, nearest->record}, row))
      return VerbOutcome::success;
    from = std::move(nearest->order);
  }
}

VerbOutcome RunUnit::walk_realm(const RecordSearch& search, Visitor visit) {
  std::vector<const RecordView*> types = search.realm != nullptr ? search.realm->records : std::vector{search.record};
  if (types.empty()) return search.if_none;
  if (const VerbOutcome outcome = check_access(*types.front(), "", false); outcome != VerbOutcome::success)
    return outcome;
  if (search.direction == Direction::backward) std::ranges::reverse(types);
  std::optional<core::Surrogate> at;
  if (search.from_current) {
    const auto& sweep =
        indicator(search.realm != nullptr ? IndicatorName(search.realm) : IndicatorName(search.record)).sweep;
    if (!sweep) return VerbOutcome::no_currency;
    types.erase(types.begin(), std::ranges::find(types, sweep->type));
    at = sweep->record;
  }
  Row row;
  for (const RecordView* type : types) {
    const bool is_wanted = search.record == nullptr || search.record == type;
    if (is_wanted) require_unchanged(*type);
    while (is_wanted && (at = session_.step(type->relation->id, at, search.direction))) {
      if (session_.fetch(*at, row) && has_values(search, row) && !visit({type, *at}, row)) return VerbOutcome::success;
    }
    at.reset();
  }
  return search.if_none;
}

VerbOutcome RunUnit::walk(const RecordSearch& search, SetPosition& place, Visitor visit) {
  return search.set != nullptr ? walk_set(search, place, visit) : walk_realm(search, visit);
}

VerbOutcome RunUnit::find(const RecordSearch& search, const Retaining& retaining) {
  if (const VerbOutcome outcome = check_open(); outcome != VerbOutcome::success) return outcome;
  return perform([&] {
    SetPosition place;
    CurrentRecord record;
    std::uint64_t left = search.count;
    const VerbOutcome outcome = walk(search, place, [&](const CurrentRecord& next, const Row& row) {
      if (--left > 0) return true;
      record = next;
      found_ = row;
      return false;
    });
    if (outcome == VerbOutcome::success) return arrive(record, retaining, search.set);
    if (search.set == nullptr || search.set->is_key()) return outcome;
    if (outcome == VerbOutcome::end_of_set && dialect->end_moves_to_owner)
      arrive_at_owner(*search.set, place.owner_key, retaining);
    if (outcome == VerbOutcome::not_found && dialect->searches_by_sort_key && !place.order.empty() &&
        !retaining.keeps(*search.set))
      stage(search.set, {.gap = std::move(place)});
    return outcome;
  });
}

VerbOutcome RunUnit::look(const RecordSearch& search, Visitor visit) {
  if (const VerbOutcome outcome = check_open(); outcome != VerbOutcome::success) return outcome;
  SetPosition place;
  return perform([&] { return walk(search, place, visit); });
}

VerbOutcome RunUnit::find_all(const RecordSearch& search, KeepList& list) {
  if (const VerbOutcome outcome = check_open(); outcome != VerbOutcome::success) return outcome;
  std::vector<CurrentRecord> records;
  const VerbOutcome outcome = perform([&] {
    SetPosition place;
    records.clear();
    return walk(search, place, [&](const CurrentRecord& next, const Row&) {
      require(check_access(*next.type, "FIND", false));
      records.push_back({next.type, next.record, session_.keep(next.record)});
      return true;
    });
  });
  if (outcome != search.if_none || records.empty()) return outcome;
  for (CurrentRecord& record : records) list.add(std::move(record));
  return VerbOutcome::success;
}

}  // namespace preci::codasyl
