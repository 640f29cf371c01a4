// A run unit's life, and its currency.

#include "codasyl/run_unit.h"

#include <algorithm>

namespace preci::codasyl {

RunUnit::RunUnit(core::Session& session, const Network& network)
    : Participant(session),
      session_(session),
      network_(network),
      checked_against_(network.records().size()),
      usage_(network.realms().size()) {
  clear_currency();
}

void RunUnit::clear_currency() {
  currency_.run_unit.reset();
  currency_.records.assign(network_.records().size(), {});
  currency_.realms.assign(network_.realms().size(), {});
  currency_.sets.assign(network_.sets().size(), {});
}

std::function<void()> RunUnit::remember() {
  return [this, saved = currency_] { currency_ = saved; };
}

void RunUnit::statement(const RecordView& type, FunctionRef<void()> work) {
  session_.statement([&] {
    require_unchanged(type);
    work();
  });
}

void RunUnit::require_unchanged(const RecordView& type) {
  layout::DictionaryPointer present = session_.dictionary();
  if (present == checked_against_[type.number]) return;
  const auto found = present->global.relations.find(type.relation->id);
  if (found == present->global.relations.end() || serialize(found->second.attributes, found->second.keys) !=
                                                      serialize(type.relation->attributes, type.relation->keys)) {
    throw Error(sqlstate::wrong_state, "\"{}\" has been redefined or dropped since the program began", type.name)
        .hint("Start the program again.");
  }
  checked_against_[type.number] = std::move(present);
}

std::string RunUnit::order_in(const SetView& set, const Row& row) {
  std::string order;
  statement(*set.member, [&] { order = session_.order_in(set.type->id, row); });
  return order;
}

Outcome RunUnit::ready(const std::vector<const RealmView*>& realms, bool for_update) {
  if (std::ranges::any_of(realms, [&](const RealmView* realm) { return usage_[realm->number] != Usage::not_ready; })) {
    return Outcome::already_ready;
  }
  if (!session_.in_transaction()) session_.begin();
  if (!hold_) hold_.emplace(session_.database().timeline());
  for (const RealmView* realm : realms) usage_[realm->number] = for_update ? Usage::update : Usage::retrieval;
  return Outcome::success;
}

Outcome RunUnit::finish() {
  if (!is_ready()) return Outcome::not_ready;
  clear_currency();
  keyed_records_.clear();
  database_keys_.clear();
  std::ranges::fill(usage_, Usage::not_ready);
  hold_.reset();
  if (session_.in_transaction()) session_.commit();
  return Outcome::success;
}

Outcome RunUnit::commit() {
  if (!is_ready()) return Outcome::not_ready;
  if (session_.in_transaction()) session_.commit();
  session_.begin();
  return Outcome::success;
}

Outcome RunUnit::roll_back() {
  if (!is_ready()) return Outcome::not_ready;
  clear_currency();
  session_.roll_back();
  session_.begin();
  return Outcome::success;
}

Outcome RunUnit::check_realm(const RecordView& type, bool for_update) const {
  const Usage usage = usage_[type.realm];
  if (usage == Usage::not_ready) return Outcome::not_ready;
  return for_update && usage != Usage::update ? Outcome::wrong_usage_mode : Outcome::success;
}

Outcome RunUnit::check_current(const RecordView* type, bool for_update) const {
  if (!is_ready()) return Outcome::not_ready;
  if (!currency_.run_unit) return Outcome::no_current_record;
  return type != nullptr && type != currency_.run_unit->type ? Outcome::wrong_record_type
                                                             : check_realm(*currency_.run_unit->type, for_update);
}

std::int64_t RunUnit::database_key(const Current& record) {
  const auto [entry, is_new] = database_keys_.emplace(record.record, keyed_records_.size() + 1);
  if (is_new) keyed_records_.push_back({record.type, record.record});
  return entry->second;
}

std::optional<RunUnit::Current> RunUnit::record_with_key(std::int64_t key) const {
  return key >= 1 && key <= std::ssize(keyed_records_) ? std::optional(keyed_records_[key - 1]) : std::nullopt;
}

std::optional<Row> RunUnit::read(const Current& record) {
  std::optional<Row> row;
  statement(*record.type, [&] {
    if (!session_.fetch(record.record, row.emplace())) row.reset();
  });
  return row;
}

void RunUnit::make_current(const Current& record, const Row& row, const Retaining& retaining, const SetView* via) {
  currency_.run_unit = record;
  const Sweep sweep{record, Current{record.type, record.record}};
  if (!retaining.record) currency_.records[record.type->number] = sweep;
  if (!retaining.realm) currency_.realms[record.type->realm] = sweep;
  for (const SetView* set : record.type->sets) {
    if (retaining.all_sets || std::ranges::count(retaining.sets, set) > 0) continue;
    SetCurrency& currency = currency_.sets[set->number];
    const bool is_member = set->member == record.type && !has_null(schema::project(row, set->member_positions));
    const bool keeps_role = currency.as_member && currency.record && currency.record->record == record.record;
    if (is_member && (set->owner != record.type || set == via || keeps_role)) {
      currency = {record, true};
    } else if (set->owner == record.type) {
      currency = {record, false};
    }
  }
}

/// The place of the set's current record, taking it as a member or as an owner where it could be either.
std::optional<RunUnit::SetPlace> RunUnit::place_in(const SetView& set, bool as_member) {
  const SetCurrency& currency = currency_.sets[set.number];
  if (!currency.record) return currency.gap;
  const auto row = read(*currency.record);
  if (!row) return std::nullopt;
  if (set.owner == set.member ? !as_member : currency.record->type == set.owner)
    return SetPlace{schema::project(*row, set.owner_positions)};
  return SetPlace{schema::project(*row, set.member_positions), order_in(set, *row)};
}

std::optional<Row> RunUnit::current_occurrence(const SetView& set) {
  const auto place = place_in(set, currency_.sets[set.number].as_member);
  return place ? std::optional(place->owner_key) : std::nullopt;
}

}  // namespace preci::codasyl
