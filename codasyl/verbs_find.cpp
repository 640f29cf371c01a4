#include <algorithm>

#include "codasyl/verbs.h"

namespace preci::codasyl {

using Form = Find::Form;

CompiledVerb Verbs::compile(const Find& verb) {
  const RecordView* record = optional_record(verb.record);
  Action find = find_action(verb, record, retaining(verb.retaining, record));
  if (!verb.also_get) return {VerbCode::find, std::move(find)};
  return {VerbCode::find, [this, find = std::move(find)] {
            const Outcome outcome = find();
            return outcome == Outcome::success ? get(nullptr, {}) : outcome;
          }};
}

Verbs::Action Verbs::find_action(const Find& verb, const RecordView* record, const Retaining& retained) {
  switch (verb.form) {
    case Form::any: return find_any(verb, *record, retained);
    case Form::owner:
      return [this, retained, &set = network_.set(*verb.scope)] { return run_unit_.find_owner(set, retained); };
    case Form::current:
      return [=, this, held = indicator(verb.scope, record),
              if_missing = verb.scope || record != nullptr ? Outcome::no_currency : Outcome::no_current_record] {
        const auto current = held();
        return current && record != nullptr && current->type != record ? Outcome::wrong_record_type
                                                                       : run_unit_.find(current, if_missing, retained);
      };
    case Form::database_key:
      return [=, this, key = compile_operand(*verb.number, work_area_)] {
        auto found = run_unit_.record_with_key(as_whole_number(key()));
        if (found && record != nullptr && found->type != record) found.reset();
        return run_unit_.find(found, Outcome::not_found, retained);
      };
    default: return find_by_walking(verb, record, retained);
  }
}

std::optional<Fields> Verbs::wanted_values(const Items& chosen) {
  Fields fields;
  for (const Item* item : chosen) {
    fields.positions.push_back(item->position);
    try {
      fields.values.push_back(item->stored_value());
    } catch (const Error&) {
      return std::nullopt;  // It could not be stored, so no record has it.
    }
  }
  return fields;
}

Verbs::Action Verbs::find_any(const Find& verb, const RecordView& record, const Retaining& retained) {
  const schema::Relation& relation = *record.relation;
  const RecordView* owner = &record;
  std::vector<std::size_t> named;
  for (const Item* item : items(verb.using_items, owner)) named.push_back(item->position);
  if (named.empty() && relation.has_hidden_identifier()) {
    throw Error(sqlstate::wrong_object_type, "\"{}\" has no identifier, so FIND ANY needs USING", record.name);
  }
  const auto key = std::ranges::find_if(relation.keys, [&](const schema::Key& candidate) {
    return named.empty() || std::ranges::is_permutation(relation.positions(candidate.attributes), named);
  });
  if (key == relation.keys.end()) return find_by_walking(verb, &record, retained);
  Items key_items;
  for (const std::size_t position : relation.positions(key->attributes))
    key_items.push_back(work_area_.item_at(record, position));
  return [=, this, &record, number = key - relation.keys.begin()] {
    const Row values = wanted_values(key_items).value_or(Fields{{}, Row(key_items.size())}).values;
    const Outcome outcome = run_unit_.find_by_key(record, number, values, retained);
    for (Item* item : key_items) {
      if (outcome == Outcome::success) item->state = Item::State::read;
    }
    return outcome;
  };
}

/// A record's name may stand for a realm of just that type. With neither a scope nor a record, there must be one realm.
Search Verbs::scope_of(const Find& verb, const RecordView* record) const {
  Search search{.record = record};
  if (!verb.scope) {
    if (record == nullptr && network_.realms().size() > 1)
      throw Error(sqlstate::syntax_error, "this FIND needs a record, or WITHIN");
    if (record == nullptr) search.realm = &network_.realms().front();
    return search;
  }
  search.set = network_.find_set(*verb.scope, record);
  if (search.set != nullptr) {
    require_member(*search.set, record);
    search.record = search.set->member;
    return search;
  }
  if (verb.form == Form::selected) network_.fail_unknown(*verb.scope, "set", sqlstate::unknown_object);
  search.realm = network_.find_realm(verb.scope->text);
  if (search.realm == nullptr) search.record = network_.find_record(verb.scope->text);
  if (search.realm == nullptr && search.record == nullptr)
    network_.fail_unknown(*verb.scope, "set or realm", sqlstate::unknown_object);
  if (record != nullptr &&
      (search.realm != nullptr ? record->realm != search.realm->number : record != search.record)) {
    throw Error(sqlstate::wrong_object_type, "record \"{}\" is not in realm \"{}\"", record->name, verb.scope->text);
  }
  return search;
}

Verbs::Action Verbs::find_by_walking(const Find& verb, const RecordView* record, const Retaining& retained) {
  const Form form = verb.form;
  Search shape = scope_of(verb, record);
  Items chosen = items(verb.using_items, shape.record);
  if (form == Form::duplicate && chosen.empty() && shape.set != nullptr)
    throw Error(sqlstate::syntax_error, "FIND DUPLICATE WITHIN needs USING");
  shape.direction = form == Form::last || form == Form::prior ? Direction::backward : Direction::forward;
  shape.from_current = form == Form::next || form == Form::prior || form == Form::duplicate;
  const bool seeks_value = form == Form::any || form == Form::duplicate ||
                           ((form == Form::selected || form == Form::first) && !chosen.empty());
  const Outcome if_none = seeks_value ? Outcome::not_found : Outcome::end_of_set;

  return [=, this, number = verb.number ? compile_operand(*verb.number, work_area_) : Operand()] {
    if (!run_unit_.is_ready()) return Outcome::not_ready;
    if (form == Form::duplicate && chosen.empty()) return if_none;  // An identifier has no duplicates.
    Search search = shape;
    auto match = wanted_values(chosen);
    if (form == Form::duplicate && search.set != nullptr) {
      // This form compares with the set's current member, and not with the work area.
      const auto& current = run_unit_.current_of(*search.set);
      const auto row = current && current->type == search.record ? run_unit_.read(*current) : std::nullopt;
      if (!row) return Outcome::no_currency;
      match.emplace();
      for (const Item* item : chosen) match->positions.push_back(item->position);
      match->values = schema::project(*row, match->positions);
    }
    if (form == Form::selected && !(search.owner_key = select_owner(*search.set))) return Outcome::no_currency;
    if (const std::int64_t nth = number ? as_whole_number(number()) : 1; nth != 1) {
      search.count = nth < 0 ? 0 - static_cast<std::uint64_t>(nth) : nth;
      if (nth < 0) search.direction = Direction::backward;
    }
    if (!match || search.count == 0) return if_none;
    search.match = std::move(*match);
    const Outcome outcome = run_unit_.find(search, retained);
    return outcome == Outcome::end_of_set ? if_none : outcome;
  };
}

}  // namespace preci::codasyl
