// Giving a member its place in the sets whose order is that of insertion.

#include "base/support/scope_exit.h"
#include "base/values/binary.h"
#include "core/session/session.h"

namespace preci::core {
namespace {

using layout::StoredSet;
using schema::Arrival;

Value fractional_key_value(const FractionalKey& fractional_key) {
  return Value(pack_bytes(fractional_key_bytes(fractional_key)));
}

}  // namespace

void Session::appending(FunctionRef<void()> work) {
  const bool was_appending = std::exchange(is_appending_, true);
  const ScopeExit restoring([&] { is_appending_ = was_appending; });
  work();
}

void Session::place_in_sets(const Table& table, const Change& change, Row& row) {
  for (const StoredSet* set : table.stored.member_of) {
    const schema::OrderBinding& order = set->binding.order;
    if (!order.fractional_key) continue;
    const auto placement = std::ranges::find(change.placements, set->binding.set->id, &Placement::set);
    const bool is_placed = placement != change.placements.end();
    if (!set->binding.has_member(row)) {
      row[*order.fractional_key] = {};
    } else if (change.before == nullptr || is_placed || layout::differ(*change.before, row, order.key.columns) ||
               (!change.follows_owner && layout::differ(*change.before, row, set->binding.member_columns.columns))) {
      const Arrival arrival = is_appending_ ? Arrival::last : set->binding.set->order.arrival;
      row[*order.fractional_key] = fractional_key_value(
          arrival <= Arrival::last ? key_at_end(*set, row, arrival == Arrival::last)
                                   : key_beside(*set, row, is_placed ? placement->beside : "", change.record));
    }
  }
}

/// The present members count, committed or not. Nobody is locked out: two that get one fractional key are told apart by
/// their identifiers.
std::optional<Session::Neighbour> Session::neighbour(std::span<const StoredSet* const> sets, const std::string& owner,
                                                     const KeyRange& range, Direction direction) {
  std::optional<Neighbour> nearest;
  for (const StoredSet* set : sets) {
    lock_whole(locks(), table(*set->member), LockMode::intent_share);
    auto entry = table_reader(table(*set->member), Reading::locked).first_entry({0, set, owner}, range, direction);
    if (entry && (!nearest || (*entry < nearest->entry) == (direction == Direction::forward)))
      nearest = {set, std::move(*entry)};
  }
  return nearest;
}

/// Going by the clock keeps it clear of members whose erasure may yet be undone, and of the gaps that programs hold.
FractionalKey Session::key_at_end(const StoredSet& set, const Row& row, bool is_last) {
  const schema::OrderBinding& order = set.binding.order;
  const std::string key = order.encode_prefix(schema::project(row, order.key.columns));
  const auto end = neighbour(key.empty() ? set.family : std::vector{&set}, set.binding.member_columns.encode(row),
                             KeyRange::with_prefix(key), is_last ? Direction::backward : Direction::forward);
  const std::int64_t passed =
      end ? std::abs(read_fractional_key(std::string_view(end->entry.key).substr(key.size())).front()) : 0;
  const std::int64_t distance = std::max(database_.next_time(), passed + 1);
  return {is_last ? distance : -distance};
}

FractionalKey Session::key_beside(const StoredSet& set, const Row& row, const std::string& beside,
                                  std::optional<storage::EffectiveKey> itself) {
  const bool follows = set.binding.set->order.arrival == Arrival::next;
  const std::string owner = set.binding.member_columns.encode(row);
  const std::string cut = beside.empty() ? (follows ? "" : "\xFF") : follows ? beside + '\0' : beside;
  const auto other = follows ? neighbour(set.family, owner, {cut}, Direction::forward)
                             : neighbour(set.family, owner, {"", cut}, Direction::backward);
  FractionalKey low = read_fractional_key(beside);
  FractionalKey high = other ? read_fractional_key(other->entry.key) : FractionalKey();
  if (!follows) std::swap(low, high);
  if (high.empty() || low < high) {
    if (FractionalKey fractional_key = fractional_key_between(low, high);
        fractional_key.size() <= max_fractional_key_size)
      return fractional_key;
  }
  return respace(set, owner, cut, itself);
}

/// Gives even fractional keys to the members around `cut`, and returns that of the place there. The more members it has
/// had to take in, the more room it insists on, which keeps the cost for each insertion low.
FractionalKey Session::respace(const StoredSet& set, const std::string& owner, const std::string& cut,
                               std::optional<storage::EffectiveKey> itself) {
  std::vector<Neighbour> before;
  std::vector<Neighbour> after;
  auto low = neighbour(set.family, owner, {"", cut}, Direction::backward);
  auto high = neighbour(set.family, owner, {cut}, Direction::forward);
  FractionalKey stem;
  for (std::size_t reach = 1, room = 1; stem.empty(); reach *= 2, ++room) {
    for (; low && before.size() < reach; low = neighbour(set.family, owner, {"", low->entry.key}, Direction::backward))
      before.push_back(*low);
    for (; high && after.size() < reach;
         high = neighbour(set.family, owner, {high->entry.key + '\0'}, Direction::forward))
      after.push_back(*high);
    const FractionalKey least = low ? read_fractional_key(low->entry.key) : FractionalKey();
    const FractionalKey greatest = high ? read_fractional_key(high->entry.key) : FractionalKey();
    if (high && least >= greatest) continue;
    stem = fractional_key_between(least, greatest);
    if (stem.size() > 1 && stem.size() + room > max_fractional_key_size) stem.clear();
  }
  const auto at = [&](std::int64_t place) {
    FractionalKey fractional_key = stem;
    fractional_key.push_back(place * fractional_key_spacing);
    return fractional_key;
  };
  const auto replace_key = [&](const Neighbour& member, std::int64_t place) {
    if (member.set == &set && member.entry.record == itself) return;
    const Table& members = table(*member.set->member);
    const bool needs_locks = start_writing(members);
    Row row;
    if (lock_present(locks(), members, member.entry.record, LockMode::exclusive, IfLocked::wait, row) == Presence::gone)
      return;
    if (member.set->link_of(row, member.entry.record) != storage::Link{owner, member.entry.key, member.entry.record})
      return;
    Row ranked = row;
    ranked[*member.set->binding.order.fractional_key] = fractional_key_value(at(place));
    if (needs_locks) locks().for_change(members.stored, &row, &ranked);
    change(members, {.kind = LogRecord::Kind::update, .record = member.entry.record, .before = row, .after = ranked});
  };
  for (std::int64_t i = 0; i < std::ssize(before); ++i) replace_key(before[i], -1 - i);
  for (std::int64_t i = 0; i < std::ssize(after); ++i) replace_key(after[i], 1 + i);
  return at(0);
}

}  // namespace preci::core
