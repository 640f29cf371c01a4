// The forms of FIND.

#include <algorithm>

#include "codasyl/run_unit.h"

namespace preci::codasyl {
namespace {

bool matches(const Row& row, const Fields& fields) {
  return schema::project(row, fields.positions) == fields.values;
}

}  // namespace

Outcome RunUnit::find(const std::optional<Current>& record, Outcome if_missing, const Retaining& retaining) {
  if (!is_ready()) return Outcome::not_ready;
  const auto row = record ? read(*record) : std::nullopt;
  if (!row) return if_missing;
  const Outcome outcome = check_realm(*record->type, false);
  if (outcome == Outcome::success) make_current(Current(*record), *row, retaining);
  return outcome;
}

Outcome RunUnit::find_by_key(const RecordView& type, std::size_t key, const Row& values, const Retaining& retaining) {
  if (const Outcome outcome = check_realm(type, false); outcome != Outcome::success) return outcome;
  Row row;
  std::optional<core::Surrogate> record;
  session_.statement([&] { record = session_.find(type.relation->id, key, values, &row); });
  if (!record) return Outcome::not_found;
  make_current({&type, *record}, row, retaining);
  return Outcome::success;
}

Outcome RunUnit::find_owner(const SetView& set, const Retaining& retaining) {
  if (!is_ready()) return Outcome::not_ready;
  const auto place = place_in(set, true);
  if (!place) return Outcome::no_currency;
  return find_by_key(*set.owner, set.owner_key, place->owner_key, retaining);
}

Outcome RunUnit::find(const Search& search, const Retaining& retaining) {
  if (!is_ready()) return Outcome::not_ready;
  return search.set != nullptr ? find_in_set(search, retaining) : find_in_realm(search, retaining);
}

Outcome RunUnit::find_in_set(const Search& search, const Retaining& retaining) {
  const SetView& set = *search.set;
  if (const Outcome outcome = check_realm(*set.member, false); outcome != Outcome::success) return outcome;
  auto place = search.owner_key ? SetPlace{*search.owner_key}
                                : place_in(set, search.from_current && set_currency_[set.number].as_member);
  if (!place) return Outcome::no_currency;
  if (!search.from_current) place->order.reset();

  Row row;
  std::optional<core::Member> member;
  Outcome outcome = Outcome::end_of_set;
  session_.statement([&] {
    if (search.owner_key && !session_.find(set.owner->relation->id, set.owner_key, *search.owner_key))
      outcome = Outcome::no_owner;
    for (std::uint64_t left = search.count; outcome == Outcome::end_of_set; place->order = member->order) {
      member = session_.step(set.type->id, place->owner_key, place->order ? &*place->order : nullptr, search.direction);
      if (!member) break;
      session_.fetch(member->record, row);
      if (matches(row, search.match) && --left == 0) outcome = Outcome::success;
    }
  });
  if (outcome == Outcome::success) make_current({set.member, member->record}, row, retaining, &set);
  return outcome;
}

Outcome RunUnit::find_in_realm(const Search& search, const Retaining& retaining) {
  std::vector<const RecordView*> types = search.realm != nullptr ? search.realm->records : std::vector{search.record};
  if (types.empty()) return Outcome::end_of_set;
  if (const Outcome outcome = check_realm(*types.front(), false); outcome != Outcome::success) return outcome;
  if (search.direction == Direction::backward) std::ranges::reverse(types);
  std::optional<core::Surrogate> at;
  if (search.from_current) {
    const auto& place =
        (search.realm != nullptr ? realm_currency_[search.realm->number] : record_currency_[search.record->number])
            .place;
    if (!place) return Outcome::no_currency;
    types.erase(types.begin(), std::ranges::find(types, place->type));
    at = place->record;
  }

  Row row;
  std::uint64_t left = search.count;
  for (const RecordView* type : types) {
    session_.statement([&] {
      while ((search.record == nullptr || search.record == type) &&
             (at = session_.step(type->relation->id, at, search.direction))) {
        session_.fetch(*at, row);
        if (matches(row, search.match) && --left == 0) return;
      }
      at.reset();
    });
    if (!at) continue;
    make_current({type, *at}, row, retaining);
    return Outcome::success;
  }
  return Outcome::end_of_set;
}

}  // namespace preci::codasyl
