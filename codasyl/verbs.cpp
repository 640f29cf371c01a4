#include "codasyl/verbs.h"

#include <algorithm>

namespace preci::codasyl {
namespace {

using schema::SetSelection;
using State = Item::State;

bool is_blank_key(const Row& key) {
  return std::ranges::any_of(key, [](const Value& part) { return part.is_null() || part == Value(std::string()); });
}

}  // namespace

void require_member(const SetView& set, const RecordView* record) {
  if (record == nullptr || record == set.member) return;
  throw Error(sqlstate::wrong_object_type, "the member of set \"{}\" is \"{}\", not \"{}\"", set.name, set.member->name,
              record->name);
}

CompiledVerb Verbs::compile(const Verb& verb) {
  return std::visit([&](const auto& form) { return compile(form); }, verb);
}

Retaining Verbs::retaining(const RetainingPhrase& phrase, const RecordView* record) const {
  if (!phrase) return {};
  if (phrase->empty()) return {true, true, true};
  Retaining retained;
  for (const Name& name : *phrase) {
    if (const SetView* set = network_.find_set(name, record)) {
      retained.sets.push_back(set);
    } else if (name.text == "realm" || name.text == "record") {
      (name.text == "realm" ? retained.realm : retained.record) = true;
    } else if (name.text == "sets" || name.text == "set") {
      retained.all_sets = true;
    } else {
      network_.fail_unknown(name, "set", sqlstate::unknown_object);
    }
  }
  retained.all_sets &= retained.sets.empty();  // In "SET a b" the word only introduces the names.
  return retained;
}

Verbs::Items Verbs::items(const std::vector<Identifier>& identifiers, const RecordView*& record) {
  Items chosen;
  for (const Identifier& identifier : identifiers) {
    Item& item = work_area_.resolve(identifier, record);
    if (item.record == nullptr || (record != nullptr && item.record != record)) {
      throw Error(sqlstate::wrong_object_type, "\"{}\" is not an item of {}", item.name,
                  record != nullptr ? '"' + record->name + '"' : "a record")
          .at(identifier.name.offset);
    }
    record = item.record;
    item.parts.empty() ? chosen.push_back(&item)
                       : void(chosen.insert(chosen.end(), item.parts.begin(), item.parts.end()));
  }
  return chosen;
}

std::function<std::optional<RunUnit::Current>()> Verbs::indicator(const std::optional<Name>& name,
                                                                  const RecordView* record) const {
  if (!name) return [this, record] { return record != nullptr ? run_unit_.current_of(*record) : run_unit_.current(); };
  if (const SetView* set = network_.find_set(*name, record)) return [this, set] { return run_unit_.current_of(*set); };
  if (const RecordView* type = network_.find_record(name->text))
    return [this, type] { return run_unit_.current_of(*type); };
  if (const RealmView* realm = network_.find_realm(name->text))
    return [this, realm] { return run_unit_.current_of(*realm); };
  network_.fail_unknown(*name, "record, set or realm", sqlstate::unknown_object);
}

CompiledVerb Verbs::compile(const Ready& verb) {
  std::vector<const RealmView*> realms;
  for (const Name& name : verb.realms) {
    realms.push_back(network_.find_realm(name.text));
    if (realms.back() == nullptr && (name.text == "update" || name.text == "retrieval")) {
      throw Error(sqlstate::syntax_error, "USAGE-MODE IS must come before {}", schema_spelling(name.text))
          .at(name.offset);
    }
    if (realms.back() == nullptr) network_.fail_unknown(name, "realm", sqlstate::unknown_object);
  }
  for (const RealmView& realm : network_.realms()) {
    if (verb.realms.empty()) realms.push_back(&realm);
  }
  return {VerbCode::ready,
          [this, realms, for_update = verb.for_update] { return run_unit_.ready(realms, for_update); }};
}

CompiledVerb Verbs::compile(Ending verb) {
  const auto ending = verb == Ending::finish   ? &RunUnit::finish
                      : verb == Ending::commit ? &RunUnit::commit
                                               : &RunUnit::roll_back;
  return {VerbCode::finish, [this, ending] { return (run_unit_.*ending)(); }};
}

CompiledVerb Verbs::compile(const Transfer& verb) {
  const bool may_be_record = verb.names.size() == 1 && !verb.names[0].record;
  const RecordView* record = may_be_record ? network_.find_record(verb.names[0].name.text) : nullptr;
  Items chosen;
  try {
    if (record == nullptr) chosen = items(verb.names, record);
  } catch (const Error& error) {
    if (!may_be_record || error.state() != sqlstate::unknown_column) throw;
    network_.fail_unknown(verb.names[0].name, "record or item", sqlstate::unknown_relation);
  }
  if (!verb.modifies) return {VerbCode::get, [=, this] { return get(record, chosen); }};
  return {VerbCode::modify,
          [=, this, retained = retaining(verb.retaining, record)] { return modify(record, chosen, retained); }};
}

Outcome Verbs::get(const RecordView* record, const Items& chosen) {
  if (const Outcome outcome = run_unit_.check_current(record, false); outcome != Outcome::success) return outcome;
  const auto row = run_unit_.read(*run_unit_.current());
  if (!row) return Outcome::no_current_record;
  for (Item* item : chosen.empty() ? work_area_.items_of(*run_unit_.current()->type) : chosen) item->load(*row);
  return Outcome::success;
}

/// An item that was never read or filled is left alone. So is a set's item that was only read, since it may have been
/// read from another record, and so is one whose picture merely rounds what is stored.
Outcome Verbs::modify(const RecordView* record, const Items& chosen, const Retaining& retained) {
  if (const Outcome outcome = run_unit_.check_current(record, true); outcome != Outcome::success) return outcome;
  const RecordView& type = *run_unit_.current()->type;
  const auto stored = run_unit_.read(*run_unit_.current());
  if (!stored) return Outcome::no_current_record;
  const Items& candidates = chosen.empty() ? work_area_.items_of(type) : chosen;
  Fields fields;
  for (const Item* item : candidates) {
    const auto holds_item = [&](const SetView* set) {
      return set->member == &type && std::ranges::count(set->member_positions, item->position) > 0;
    };
    const bool is_set_item = std::ranges::any_of(type.sets, holds_item);
    const bool is_current = item->state == State::read && (is_set_item || item->shows((*stored)[item->position]));
    if (item->state == State::untouched || is_current) continue;
    const Value value = item->stored_value();
    fields.positions.push_back(item->position);
    fields.values.push_back(is_set_item && is_blank_key({value}) ? Value() : value);
  }
  const Outcome outcome = run_unit_.modify(fields, retained);
  for (Item* item : candidates) {
    if (outcome == Outcome::success && item->state == State::filled) item->state = State::read;
  }
  return outcome;
}

bool Verbs::is_filled(const SetView& set) const {
  return std::ranges::any_of(set.member_positions, [&](std::size_t position) {
    const Item* item = work_area_.item_at(*set.member, position);
    return item != nullptr && item->state == State::filled && !is_blank_key({item->value});
  });
}

/// The key of the owner that set selection chooses. It is blank if the program asks for no owner, and missing if there
/// is nothing to go by.
std::optional<Row> Verbs::select_owner(const SetView& set) {
  if (set.selection == SetSelection::database_key) {
    const auto owner = run_unit_.record_with_key(as_whole_number(work_area_.database_key().get()));
    const auto row = owner && owner->type == set.owner ? run_unit_.read(*owner) : std::nullopt;
    if (row) return schema::project(*row, set.owner_positions);
  }
  const bool by_value =
      set.selection == SetSelection::by_value || (set.selection != SetSelection::current_of_set && is_filled(set));
  if (by_value) return key_in_items(set);
  auto key = run_unit_.current_occurrence(set);
  if (key && is_filled(set) && key != key_in_items(set)) {
    warn_once(fmt::format(
        "set \"{}\" selects its owner by currency, so the other key in the record's items is not used", set.name));
  }
  return key;
}

void Verbs::warn_once(const std::string& text) {
  if (warnings_.insert(text).second) output_.warning(text);
}

Row Verbs::key_in_items(const SetView& set) const {
  Row key;
  for (const std::size_t position : set.member_positions) {
    const Item* item = work_area_.item_at(*set.member, position);
    key.push_back(item != nullptr ? item->stored_value() : Value());
  }
  return key;
}

/// Makes the work area show the owners that the current record now has in these sets.
void Verbs::refresh_set_items(const std::vector<const SetView*>& sets) {
  const auto row = sets.empty() ? std::nullopt : run_unit_.read(*run_unit_.current());
  for (const SetView* set : sets) {
    for (const std::size_t position : set->member_positions) {
      if (Item* item = work_area_.item_at(*set->member, position); item != nullptr && row) item->load(*row);
    }
  }
}

CompiledVerb Verbs::compile(const Store& verb) {
  const RecordView& record = network_.record(verb.record);
  return {VerbCode::store,
          [this, &record, retained = retaining(verb.retaining, &record)] { return store(record, retained); }};
}

Outcome Verbs::store(const RecordView& record, const Retaining& retained) {
  if (const Outcome outcome = run_unit_.check_realm(record, true); outcome != Outcome::success) return outcome;
  std::vector<std::optional<Value>> given(record.relation->attributes.size());
  for (const Item* item : work_area_.items_of(record)) {
    if (item->state != State::untouched) given[item->position] = item->stored_value();
  }
  Row row = run_unit_.with_defaults(record, given);
  std::vector<const SetView*> automatic;
  for (const SetView* set : record.sets) {
    if (set->member != &record) continue;
    if (set->insertion == schema::Insertion::automatic) {
      automatic.push_back(set);
      continue;
    }
    if (is_filled(*set)) {
      warn_once(fmt::format("set \"{}\" is manual, so STORE does not put \"{}\" in it; CONNECT does", set->name,
                            record.name));
    }
    for (const std::size_t position : set->member_positions) {
      if (!record.relation->attributes[position].not_null) row[position] = Value();
    }
  }
  for (const SetView* set : automatic) {
    const auto key = select_owner(*set);
    if (!key) return Outcome::no_currency;
    if (is_blank_key(*key) && set->retention != schema::Retention::optional) return Outcome::no_owner;
    for (std::size_t i = 0; i < key->size(); ++i)
      row[set->member_positions[i]] = is_blank_key({(*key)[i]}) ? Value() : (*key)[i];
  }
  const Outcome outcome = run_unit_.store(record, row, retained);
  if (outcome == Outcome::success) refresh_set_items(automatic);
  return outcome;
}

CompiledVerb Verbs::compile(const Erase& verb) {
  return {VerbCode::erase, [this, record = optional_record(verb.record), with_members = verb.with_members] {
            const Outcome outcome = run_unit_.check_current(record, true);
            return outcome == Outcome::success ? run_unit_.erase(with_members) : outcome;
          }};
}

CompiledVerb Verbs::compile(const Membership& verb) {
  const RecordView* record = optional_record(verb.record);
  std::vector<const SetView*> sets;
  for (const Name& name : verb.sets) {
    sets.push_back(&network_.set(name, record));
    blame(name.offset, [&] { require_member(*sets.back(), record); });
    record = sets.back()->member;
  }
  constexpr VerbCode codes[] = {VerbCode::connect, VerbCode::disconnect, VerbCode::modify};
  return {codes[static_cast<int>(verb.change)],
          [this, sets, change = verb.change, retained = retaining(verb.retaining, record)] {
            return change_membership(change, sets, retained);
          }};
}

Outcome Verbs::change_membership(Membership::Change change, const std::vector<const SetView*>& sets,
                                 const Retaining& retained) {
  using enum Membership::Change;
  if (const Outcome outcome = run_unit_.check_current(sets.front()->member, true); outcome != Outcome::success)
    return outcome;
  const auto row = run_unit_.read(*run_unit_.current());
  if (!row) return Outcome::no_current_record;
  std::vector<std::pair<const SetView*, std::optional<Row>>> owners;
  for (const SetView* set : sets) {
    const bool is_member = !has_null(schema::project(*row, set->member_positions));
    if (is_member == (change == connect)) return is_member ? Outcome::already_member : Outcome::not_member;
    const auto& key = owners.emplace_back(set, change == disconnect ? std::nullopt : select_owner(*set)).second;
    if (change != disconnect && (!key || is_blank_key(*key))) return key ? Outcome::no_owner : Outcome::no_currency;
    if (key && set->owner == set->member && !is_filled(*set) && key == schema::project(*row, set->owner_positions)) {
      warn_once(
          fmt::format("the record is current of set \"{}\", and so becomes its own owner; to keep another current, "
                      "find or store it with RETAINING",
                      set->name));
    }
  }
  const Outcome outcome = run_unit_.move(owners, retained);
  if (outcome == Outcome::success) refresh_set_items(sets);
  return outcome;
}

CompiledVerb Verbs::compile(const AcceptKey& verb) {
  return {VerbCode::accept,
          [this, &target = work_area_.resolve(verb.target), current = indicator(verb.indicator, nullptr),
           if_missing = verb.indicator ? Outcome::no_currency : Outcome::no_current_record] {
            const auto record = current();
            if (record) target.set({Value(run_unit_.database_key(*record)), {TypeId::bigint}});
            return record ? Outcome::success : if_missing;
          }};
}

}  // namespace preci::codasyl
