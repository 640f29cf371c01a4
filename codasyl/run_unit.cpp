// A run unit's life, and its currency.

#include "codasyl/run_unit.h"

#include <algorithm>

namespace preci::codasyl {

RunUnit::RunUnit(core::Session& session, const Network& network)
    : session_(session), network_(network), usage_(network.realms().size()) {
  clear_currency();
}

void RunUnit::clear_currency() {
  current_.reset();
  record_currency_.assign(network_.records().size(), {});
  realm_currency_.assign(network_.realms().size(), {});
  set_currency_.assign(network_.sets().size(), {});
}

Outcome RunUnit::ready(const std::vector<const RealmView*>& realms, bool for_update) {
  if (std::ranges::any_of(realms, [&](const RealmView* realm) { return usage_[realm->number] != Usage::not_ready; })) {
    return Outcome::already_ready;
  }
  if (!session_.in_transaction()) session_.begin();
  if (!hold_) hold_.emplace(session_.database());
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
  if (!current_) return Outcome::no_current_record;
  return type != nullptr && type != current_->type ? Outcome::wrong_record_type
                                                   : check_realm(*current_->type, for_update);
}

std::int64_t RunUnit::database_key(const Current& record) {
  const auto [entry, is_new] = database_keys_.emplace(record.record, keyed_records_.size() + 1);
  if (is_new) keyed_records_.push_back(record);
  return entry->second;
}

std::optional<RunUnit::Current> RunUnit::record_with_key(std::int64_t key) const {
  return key >= 1 && key <= std::ssize(keyed_records_) ? std::optional(keyed_records_[key - 1]) : std::nullopt;
}

std::optional<Row> RunUnit::read(const Current& record) {
  std::optional<Row> row(std::in_place);
  session_.statement([&] {
    if (!session_.fetch(record.record, *row)) row.reset();
  });
  return row;
}

void RunUnit::make_current(const Current& record, const Row& row, const Retaining& retaining, const SetView* via) {
  current_ = record;
  if (!retaining.record) record_currency_[record.type->number] = {record, record};
  if (!retaining.realm) realm_currency_[record.type->realm] = {record, record};
  for (const SetView* set : record.type->sets) {
    if (retaining.all_sets || std::ranges::count(retaining.sets, set) > 0) continue;
    SetCurrency& currency = set_currency_[set->number];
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
  const SetCurrency& currency = set_currency_[set.number];
  if (!currency.record) return currency.gap;
  const auto row = read(*currency.record);
  if (!row) return std::nullopt;
  if (set.owner == set.member ? !as_member : currency.record->type == set.owner)
    return SetPlace{schema::project(*row, set.owner_positions)};
  return SetPlace{schema::project(*row, set.member_positions), session_.order_in(set.type->id, *row)};
}

std::optional<Row> RunUnit::current_occurrence(const SetView& set) {
  const auto place = place_in(set, set_currency_[set.number].as_member);
  return place ? std::optional(place->owner_key) : std::nullopt;
}

}  // namespace preci::codasyl
