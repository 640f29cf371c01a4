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
  if (!record) return if_missing;
  Row row;
  std::optional<Current> found;
  statement(*record->type, [&] {
    if (session_.fetch(record->record, row)) found = record->lock ? *record : reach(*record->type, record->record);
  });
  if (!found) return if_missing;
  const Outcome outcome = check_realm(*found->type, false);
  if (outcome == Outcome::success) make_current(*found, row, retaining);
  return outcome;
}

Outcome RunUnit::find_by_key(const RecordView& type, std::size_t key, const Row& values, const Retaining& retaining) {
  if (const Outcome outcome = check_realm(type, false); outcome != Outcome::success) return outcome;
  Row row;
  std::optional<Current> found;
  statement(type, [&] {
    if (const auto record = session_.find(type.relation->id, key, values, &row)) found = reach(type, *record);
  });
  if (!found) return Outcome::not_found;
  make_current(*found, row, retaining);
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
                                : place_in(set, search.from_current && currency_.sets[set.number].as_member);
  if (!place) return Outcome::no_currency;
  if (!search.from_current) place->order.reset();

  Row row;
  std::optional<Current> found;
  bool has_owner = true;
  statement(*set.member, [&] {
    require_unchanged(*set.owner);
    has_owner = !search.owner_key || session_.find(set.owner->relation->id, set.owner_key, *search.owner_key);
    std::optional<std::string> order = place->order;
    for (std::uint64_t left = search.count; has_owner && !found;) {
      const auto member = session_.step(set.type->id, place->owner_key, order ? &*order : nullptr, search.direction);
      if (!member) break;
      if (session_.fetch(member->record, row) && matches(row, search.match) && --left == 0)
        found = reach(*set.member, member->record);
      order = member->order;
    }
  });
  if (!found) return has_owner ? Outcome::end_of_set : Outcome::no_owner;
  make_current(*found, row, retaining, &set);
  return Outcome::success;
}

Outcome RunUnit::find_in_realm(const Search& search, const Retaining& retaining) {
  std::vector<const RecordView*> types = search.realm != nullptr ? search.realm->records : std::vector{search.record};
  if (types.empty()) return Outcome::end_of_set;
  if (const Outcome outcome = check_realm(*types.front(), false); outcome != Outcome::success) return outcome;
  if (search.direction == Direction::backward) std::ranges::reverse(types);
  std::optional<core::Surrogate> start;
  if (search.from_current) {
    const auto& place =
        (search.realm != nullptr ? currency_.realms[search.realm->number] : currency_.records[search.record->number])
            .place;
    if (!place) return Outcome::no_currency;
    types.erase(types.begin(), std::ranges::find(types, place->type));
    start = place->record;
  }

  Row row;
  std::optional<Current> found;
  session_.statement([&] {
    std::optional<core::Surrogate> at = start;
    std::uint64_t left = search.count;
    for (const RecordView* type : types) {
      const bool is_wanted = !found && (search.record == nullptr || search.record == type);
      if (is_wanted) require_unchanged(*type);
      while (is_wanted && !found && (at = session_.step(type->relation->id, at, search.direction))) {
        if (session_.fetch(*at, row) && matches(row, search.match) && --left == 0) found = reach(*type, *at);
      }
      at.reset();
    }
  });
  if (!found) return Outcome::end_of_set;
  make_current(*found, row, retaining);
  return Outcome::success;
}

}  // namespace preci::codasyl
