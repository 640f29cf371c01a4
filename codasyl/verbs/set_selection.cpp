// Set selection: which occurrence a verb means.

#include <algorithm>

#include "codasyl/verbs/sought_key.h"
#include "codasyl/verbs/verbs.h"

namespace preci::codasyl {

using schema::SetSelection;
using By = SelectionStep::By;

bool Verbs::is_filled(const MemberView& member) const {
  const RecordArea& area = work_area_.area(*member.record);
  return std::ranges::any_of(member.positions(), [&](std::size_t position) { return area.is_filled(position); });
}

std::optional<Row> Verbs::key_of(const SetView& set, const std::optional<CurrentRecord>& owner) {
  const auto row = owner && owner->type == set.owner ? run_unit_.read(*owner) : std::nullopt;
  return row ? std::optional(schema::project(*row, set.owner_positions)) : std::nullopt;
}

Verbs::SelectedOwner Verbs::select_current(const SetView& set) {
  auto key = run_unit_.current_occurrence(set);
  return {key ? VerbOutcome::success : VerbOutcome::no_set_currency, std::move(key)};
}

Verbs::SelectedOwner Verbs::select_plainly(const MemberView& member) {
  const SetView& set = *member.set;
  if (set.owner == nullptr) return {VerbOutcome::success, Row()};
  if (member.selection == SetSelection::database_key) {
    const auto owner = run_unit_.record_with_key(as_whole_number(work_area_.special_register("db_key")->get()));
    if (auto key = key_of(set, owner)) return {VerbOutcome::success, std::move(key)};
  }
  const auto key_in_items = [&] {
    Row key;
    for (const std::size_t position : member.positions())
      key.push_back(work_area_.area(*member.record).value_at(position));
    return std::ranges::any_of(key, is_blank_key) ? std::nullopt : std::optional(key);
  };
  if (member.selection == SetSelection::by_value ||
      (member.selection != SetSelection::current_of_set && is_filled(member)))
    return {VerbOutcome::success, key_in_items()};
  SelectedOwner selected = select_current(set);
  if (selected.owner_key && is_filled(member) && selected.owner_key != key_in_items()) {
    warn_once(fmt::format(
        "set \"{}\" selects its owner by currency, so the other key in the record's items is not used", set.name));
  }
  return selected;
}

Verbs::Selector Verbs::follow(const SelectionStep& step, Selector previous, const SetView* previous_set) {
  const SetView& set = network_.set(step.set);
  if (step.by == By::application || set.owner == nullptr) return [this, &set] { return select_current(set); };
  const auto selected = [](std::optional<Row> key) {
    return SelectedOwner{key ? VerbOutcome::success : VerbOutcome::no_owner, std::move(key)};
  };
  std::vector<VariablePointer> sources;
  for (const Name& source : step.sources) sources.push_back(operands_.variable({source}));
  if (step.by == By::database_key) {
    return [=, this, &set, key = sources.empty() ? work_area_.special_register("db_key") : sources.front()] {
      return selected(key_of(set, run_unit_.record_with_key(as_whole_number(key->get()))));
    };
  }
  const RecordView& owner = *set.owner;
  RecordArea& area = work_area_.area(owner);
  std::vector<std::size_t> positions = step.by == By::calc_key ? calc_positions(owner) : std::vector<std::size_t>();
  for (const Name& item : step.items)
    std::ranges::copy(area.positions(operands_.variable({item, {{owner.name}}})->spans()),
                      std::back_inserter(positions));
  if (!sources.empty() && sources.size() != positions.size())
    throw Error(sqlstate::invalid_definition, "EQUAL TO needs an item for each part of the key of \"{}\"", owner.name);
  if (previous_set != nullptr) require_member(*previous_set, &owner);
  return [=, this, &set, &owner, &area, previous = std::move(previous)] {
    RecordSearch search{.set = previous_set != nullptr ? previous_set : key_for(owner, positions),
                        .record = &owner,
                        .match = {positions}};
    if (const SelectedOwner above = previous ? previous() : SelectedOwner();
        previous && !(search.owner_key = above.owner_key))
      return above;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      const Type type = owner.relation->attributes[positions[i]].type;
      search.match.values.push_back(sources.empty() ? area.value_at(positions[i])
                                                    : as_key_part(sources[i]->get(), type).value_or(Value()));
    }
    if (!previous && positions == set.owner_positions) return selected(search.match.values);
    std::optional<Row> key;
    run_unit_.look(search, [&](const CurrentRecord&, const Row& row) {
      key = schema::project(row, set.owner_positions);
      return false;
    });
    return selected(std::move(key));
  };
}

/// The subschema's rule comes before the schema's.
Verbs::Selector Verbs::selector(const MemberView& member) {
  const std::string& path = member.binding.set->membership.selection;
  if (path.empty() || member.selection != SetSelection::unstated)
    return [this, &member] { return select_plainly(member); };
  try {
    WordReader words(path);
    Selector last;
    const SetView* last_set = nullptr;
    for (SelectionStep& step : read_selection_path(words)) {
      if (step.set.text == member.binding.set->name) step.set.text = member.set->name;
      last = follow(step, std::move(last), last_set);
      last_set = &network_.set(step.set);
    }
    if (last_set != member.set) throw Error(sqlstate::invalid_definition, "it must end with that set");
    return last;
  } catch (const Error& fault) {
    // Its place is in the schema, and not in the program.
    throw Error(fault.state(), "the selection of set \"{}\" cannot be used: {}", member.set->name, fault.what());
  }
}

}  // namespace preci::codasyl
