// STORE, and the verbs that change a record or its membership.

#include <algorithm>

#include "codasyl/engine/run_unit.h"

namespace preci::codasyl {
namespace {

using schema::Retention;
using schema::SetType;

bool changes_sort_key(const schema::Relation& relation, const SetType& set, const Row& before, const Row& after) {
  return std::ranges::any_of(set.order.key, [&](const schema::KeyPart& part) {
    const std::size_t position = relation.position(part.attribute);
    return before[position] != after[position];
  });
}

}  // namespace

Row RunUnit::new_row(const RecordView& type, const std::vector<bool>& is_given) {
  Row row(is_given.size());
  perform([&] {
    require_unchanged(type);
    for (std::size_t position = 0; position < row.size(); ++position) {
      if (!is_given[position]) row[position] = session_.default_value(type.relation->id, position);
    }
    return VerbOutcome::success;
  });
  return row;
}

/// Of the sets in which the type is a member.
void RunUnit::require_sets(const RecordView& type, FunctionRef<bool(const SetType&)> is_touched) {
  if (!dialect->needs_all_sets) return;
  for (const SetType* set : network_.global().sets_with_member(type.relation->id)) {
    if (!is_touched(*set)) continue;
    const MemberView* member = network_.find_member(set->id);
    if (member == nullptr) throw Refusal{VerbOutcome::set_missing};
    if (set->is_owned() && check_access(*member->set->owner, "", true) != VerbOutcome::success)
      throw Refusal{VerbOutcome::other_usage_mode};
  }
}

/// Puts the owners' keys in the row. Returns where the record is to go: beside the current of set, if that is in the
/// same occurrence.
std::vector<core::Placement> RunUnit::apply(const OwnerChanges& moves, Row& row) {
  std::vector<core::Placement> placements;
  for (const auto& [member, owner_key] : moves) {
    const SetView& set = *member->set;
    const Row key = !owner_key             ? Row(member->positions().size())
                    : set.owner != nullptr ? *owner_key
                                           : member->singular_key();
    for (std::size_t i = 0; i < key.size(); ++i) {
      // A column that the record cannot do without stays; a NULL in any other ends the membership.
      const std::size_t position = member->positions()[i];
      if (owner_key || !member->record->relation->attributes[position].not_null) row[position] = key[i];
    }
    if (!owner_key || !member->binding.order.fractional_key) continue;
    placements.push_back({member->binding.set->id});
    if (member->binding.set->order.arrival < schema::Arrival::next) continue;
    const Indicator& currency = indicator(&set);
    const auto place = place_in(set, currency.as_member);
    if (!place || place->owner_key != *owner_key || place->order.empty()) continue;
    if (Row beside; !member->own_order) {
      placements.back().beside = place->order;
    } else if (currency.record && fetch(*currency.record, beside)) {
      placements.back().beside = currency.record->type->in(set)->binding.order.encode(beside);
    }
  }
  return placements;
}

/// Tests the sets in which `row` has another owner than `before`, if there was a row before.
void RunUnit::require_owners(const RecordView& type, const Row* before, const Row& row) {
  for (const MemberView* member : type.memberships) {
    if (before != nullptr && !layout::differ(*before, row, member->positions())) continue;
    const SetView& set = *member->set;
    const bool is_member = member->binding.has_member(row);
    if (before != nullptr && member->binding.has_member(*before) &&
        member->retention >= (is_member ? Retention::fixed : Retention::mandatory))
      throw Refusal{VerbOutcome::permanent_member};
    if (!is_member || set.owner == nullptr) continue;
    const Row key = member->binding.member_columns.values(row);
    const bool owns_itself = set.owner == &type && key == schema::project(row, set.owner_positions);
    if (!owns_itself && !owner_of(set, key)) throw Refusal{VerbOutcome::no_owner};
  }
}

VerbOutcome RunUnit::store(const RecordView& type, Row row, const OwnerChanges& moves, const Retaining& retaining) {
  return perform([&] {
    require_unchanged(type);
    require_sets(type, [&](const SetType& set) {
      return set.membership.insertion == schema::Insertion::automatic || is_compulsory(network_.global(), set);
    });
    for (const MemberView* member : type.memberships) {
      const bool is_via =
          dialect->needs_all_sets && member->binding.set != nullptr && member->binding.set->membership.is_via;
      if (is_via && member->set->owner != nullptr && !place_in(*member->set, true)) return VerbOutcome::no_set_currency;
    }
    const std::vector<core::Placement> placements = apply(moves, row);
    require_owners(type, nullptr, row);
    const core::Surrogate record = session_.insert(type.relation->id, row, placements);
    keys_.forget(record);
    stored_.push_back(record);
    make_current({&type, record}, row, retaining);
    return VerbOutcome::success;
  });
}

/// Where the record was current of a set and is no longer at that place, the set keeps the gap.
void RunUnit::leave_places(const CurrentRecord& record, const Row& before, const Row& after) {
  for (const MemberView* member : record.type->memberships) {
    const Indicator& currency = indicator(member->set);
    const bool was_current = currency.as_member && currency.holds(record.record);
    const bool has_left = !member->binding.has_member(after);
    if (!member->binding.has_member(before) || !(was_current || (has_left && dialect->vacates_all))) continue;
    SetPosition old = place_of(*member, before);
    const SetPosition present = place_of(*member, after);
    if (old.owner_key != present.owner_key || old.order != present.order) stage(member->set, {.gap = std::move(old)});
  }
  for (const SetView* set : record.type->owned) {
    const std::optional<SetPosition>& gap = indicator(set).gap;
    if (gap && gap->owner_key == schema::project(before, set->owner_positions))
      stage(set, {.gap = SetPosition{schema::project(after, set->owner_positions), gap->order}});
  }
}

VerbOutcome RunUnit::update(const CurrentRecord& record, Row row, const OwnerChanges& moves,
                            const Retaining& retaining) {
  const RecordView& type = *record.type;
  return perform([&] {
    Row before;
    if (!fetch(record, before)) return VerbOutcome::no_current_record;
    require_sets(type, [&](const SetType& set) {
      const auto is_moved = [&](const OwnerChange& move) { return move.member->binding.set->id == set.id; };
      return std::ranges::any_of(moves, is_moved) || changes_sort_key(*type.relation, set, before, row);
    });
    const std::vector<core::Placement> placements = apply(moves, row);
    require_owners(type, &before, row);
    session_.update(record.record, row, core::MemberPolicy::follow, placements);
    Row after;
    fetch(record, after);
    leave_places(record, before, after);
    // A set that it has left keeps the gap, even if it is an owner there too.
    Retaining with_gaps = retaining;
    for (const OwnerChange& move : moves) {
      if (!move.owner_key) with_gaps.sets.push_back(move.member->set);
    }
    make_current(record, after, with_gaps);
    for (const OwnerChange& move : moves) {
      if (move.owner_key && !retaining.keeps(*move.member->set))
        stage(move.member->set, {.record = record, .as_member = true});
    }
    return VerbOutcome::success;
  });
}

}  // namespace preci::codasyl
