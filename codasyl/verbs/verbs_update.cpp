// STORE, MODIFY, ERASE, and the verbs of membership.

#include <algorithm>

#include "codasyl/verbs/verbs.h"

namespace preci::codasyl {

using schema::Insertion;
using schema::Retention;
using Change = Membership::Change;

Verbs::Selectors Verbs::selectors(std::span<const Name> sets, const RecordView* record) {
  Selectors found;
  const auto add = [&](const SetView& set) {
    for (const MemberView* member : set.members) {
      if (record == nullptr || member->record == record) found.emplace_back(member, selector(*member));
    }
  };
  for (const Name& name : sets) {
    const SetView& set = network_.set(name, record);
    if (set.is_key())
      throw Error(sqlstate::wrong_object_type, "\"{}\" is a key, and not a set", set.name).at(name.offset);
    blame(name.offset, [&] { require_member(set, record); });
    add(set);
  }
  for (const SetView& set : network_.sets()) {
    if (sets.empty() && !set.is_key()) add(set);
  }
  return found;
}

/// Makes the work area show the owners that the record now has.
void Verbs::refresh_set_items(const CurrentRecord& record, const OwnerChanges& moves) {
  RecordArea& area = work_area_.area(*record.type);
  Spans spans;
  for (const OwnerChange& move : moves)
    std::ranges::copy(area.spans(move.member->positions()), std::back_inserter(spans));
  if (const auto row = spans.empty() ? std::nullopt : run_unit_.read(record)) area.load(*row, spans);
}

CompiledVerb Verbs::compile(const Store& verb) {
  const RecordView& record = network_.record(verb.record);
  if (verb.realm && realms({&*verb.realm, 1}).front()->number != record.realm) {
    throw Error(sqlstate::wrong_object_type, "record \"{}\" is not in realm \"{}\"", record.name, verb.realm->text)
        .at(verb.realm->offset);
  }
  Selectors automatic;
  for (const MemberView* member : record.memberships) {
    if (!member->set->is_key() && member->insertion == Insertion::automatic)
      automatic.emplace_back(member, selector(*member));
  }
  return {VerbKind::store,
          [this, &record, automatic, retained = retaining(verb.retaining, &record)] {
            return store(record, automatic, retained);
          },
          &record};
}

VerbOutcome Verbs::store(const RecordView& record, const Selectors& automatic, const Retaining& retained) {
  VerbOutcome outcome = run_unit_.check_open();
  if (outcome == VerbOutcome::success) outcome = run_unit_.check_access(record, "STORE", true);
  if (outcome != VerbOutcome::success) return outcome;
  RecordArea& area = work_area_.area(record);
  std::vector<bool> is_given(record.relation->attributes.size());
  for (const std::size_t position : area.positions(area.whole())) is_given[position] = area.gives(position);
  OwnerChanges moves;
  for (const MemberView* member : record.memberships) {
    if (member->set->is_key() || member->insertion == Insertion::automatic) continue;
    if (is_filled(*member)) {
      warn_once(fmt::format("set \"{}\" is manual, so STORE does not put \"{}\" in it; CONNECT does", member->set->name,
                            record.name));
    }
    moves.push_back({member});
  }
  const std::ptrdiff_t manual = std::ssize(moves);
  for (const auto& [member, select] : automatic) {
    SelectedOwner selected = select();
    if (selected.outcome != VerbOutcome::success) return selected.outcome;
    if (!selected.owner_key && member->retention != Retention::optional) return VerbOutcome::no_owner;
    moves.push_back({member, std::move(selected.owner_key)});
  }
  Row row = run_unit_.new_row(record, is_given);
  area.write(area.whole(), true, row);
  outcome = run_unit_.store(record, std::move(row), moves, retained);
  if (outcome == VerbOutcome::success)
    refresh_set_items(*run_unit_.indicator({}).record, {moves.begin() + manual, moves.end()});
  return outcome;
}

CompiledVerb Verbs::compile(const Modify& verb) {
  const ChosenItems chosen = items(verb.names);
  if (verb.only_membership && !chosen.chosen.empty())
    throw Error(sqlstate::syntax_error, "MODIFY ONLY changes no items");
  return {VerbKind::modify,
          [this, chosen, with_items = !verb.only_membership,
           sets = verb.sets ? selectors(*verb.sets, chosen.record) : Selectors(),
           is_strict = verb.sets && !verb.sets->empty(), retained = retaining(verb.retaining, chosen.record)] {
            return modify(chosen, with_items, sets, is_strict, retained);
          },
          chosen.record};
}

VerbOutcome Verbs::modify(const ChosenItems& chosen, bool with_items, const Selectors& sets, bool is_strict,
                          const Retaining& retained) {
  VerbOutcome outcome = run_unit_.check_current({}, chosen.record, "MODIFY", true);
  if (outcome != VerbOutcome::success) return outcome;
  const CurrentRecord current = *run_unit_.indicator({}).record;
  auto row = run_unit_.read(current);
  if (!row) return VerbOutcome::no_current_record;
  OwnerChanges moves;
  if (outcome = add_moves(Change::reconnect, sets, is_strict, *current.type, *row, moves);
      outcome != VerbOutcome::success)
    return outcome;
  RecordArea& area = work_area_.area(*current.type);
  const Spans spans = with_items ? chosen.spans(area) : Spans();
  if (with_items) area.write(spans, false, *row);
  if (outcome = run_unit_.update(current, std::move(*row), moves, retained); outcome != VerbOutcome::success)
    return outcome;
  area.settle(spans);
  refresh_set_items(current, moves);
  return outcome;
}

CompiledVerb Verbs::compile(const Erase& verb) {
  const RecordView* record = optional_record(verb.record);
  const auto erase = [this, record, cascade = verb.cascade] {
    const VerbOutcome outcome = run_unit_.check_current({}, record, "ERASE", true);
    return outcome == VerbOutcome::success ? run_unit_.erase(CurrentRecord(*run_unit_.indicator({}).record), cascade)
                                           : outcome;
  };
  return {VerbKind::erase, erase, record};
}

CompiledVerb Verbs::compile(const Membership& verb) {
  constexpr VerbKind kinds[] = {VerbKind::connect, VerbKind::disconnect, VerbKind::modify};
  const RecordView* record = optional_record(verb.record);
  const Selectors sets = selectors(verb.sets, record);
  if (record == nullptr && !verb.sets.empty() && sets.front().first->set->members.size() == 1)
    record = sets.front().first->record;
  for (const Name& name : verb.sets) blame(name.offset, [&] { require_member(network_.set(name, record), record); });
  return {kinds[static_cast<int>(verb.change)],
          [this, verb, record, sets, retained = retaining(verb.retaining, record)] {
            return change_membership(verb, record, sets, retained);
          },
          record, verb.sets.empty() ? nullptr : sets.front().first->set};
}

VerbOutcome Verbs::add_move(Change change, const MemberView& member, const Selector& select, const Row& row,
                            OwnerChanges& moves) {
  const SetView& set = *member.set;
  if (forbids(set.restrictions, change == Change::disconnect ? "DISCONNECT" : "CONNECT")) return VerbOutcome::forbidden;
  const bool is_bound = member.retention != Retention::optional;
  if (change == Change::connect && is_bound && member.insertion == Insertion::automatic)
    return VerbOutcome::automatic_member;
  if (member.binding.has_member(row) == (change == Change::connect))
    return change == Change::connect ? VerbOutcome::already_member : VerbOutcome::not_member;
  if (change == Change::disconnect)
    return is_bound ? VerbOutcome::permanent_member : (moves.push_back({&member}), VerbOutcome::success);
  SelectedOwner selected = select();
  if (!selected.owner_key) return selected.outcome == VerbOutcome::success ? VerbOutcome::no_owner : selected.outcome;
  if (set.owner == member.record && !is_filled(member) &&
      selected.owner_key == schema::project(row, set.owner_positions)) {
    warn_once(
        fmt::format("the record is current of set \"{}\", and so becomes its own owner; to keep another current, "
                    "find or store it with RETAINING",
                    set.name));
  }
  moves.push_back({&member, std::move(selected.owner_key)});
  return VerbOutcome::success;
}

VerbOutcome Verbs::add_moves(Change change, const Selectors& sets, bool is_strict, const RecordView& type,
                             const Row& row, OwnerChanges& moves) {
  for (const auto& [member, select] : sets) {
    if (is_strict && type.in(*member->set) == nullptr) return VerbOutcome::wrong_record_type;
    if (member->record != &type) continue;
    const VerbOutcome outcome = add_move(change, *member, select, row, moves);
    const bool is_ineligible = outcome >= VerbOutcome::already_member && outcome <= VerbOutcome::not_member;
    if (outcome != VerbOutcome::success && (is_strict || !is_ineligible)) return outcome;
  }
  return VerbOutcome::success;
}

VerbOutcome Verbs::change_membership(const Membership& verb, const RecordView* record, const Selectors& sets,
                                     Retaining retained) {
  constexpr std::string_view words[] = {"CONNECT", "DISCONNECT", "MODIFY"};
  const bool follows_type = dialect().links_current_of_type && verb.change != Change::reconnect;
  const IndicatorName which = follows_type && record != nullptr ? IndicatorName(record) : IndicatorName();
  VerbOutcome outcome = run_unit_.check_current(which, record, words[static_cast<int>(verb.change)], true);
  if (outcome != VerbOutcome::success) return outcome;
  const CurrentRecord current = *run_unit_.indicator(which).record;
  auto row = run_unit_.read(current);
  if (!row) return VerbOutcome::no_current_record;
  OwnerChanges moves;
  outcome = add_moves(verb.change, sets, !verb.sets.empty(), *current.type, *row, moves);
  if (outcome != VerbOutcome::success || moves.empty()) return outcome;
  for (const OwnerChange& move : moves) {
    if (!follows_type) retained.only.push_back(move.member->set);
  }
  outcome = run_unit_.update(current, std::move(*row), moves, retained);
  if (outcome == VerbOutcome::success) refresh_set_items(current, moves);
  return outcome;
}

}  // namespace preci::codasyl
