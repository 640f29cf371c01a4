#include "layout/stored_relation.h"

#include <algorithm>
#include <numeric>

#include "layout/paths/parent_pointers.h"
#include "schema/dictionary/violations.h"
#include "storage/access/first_entries.h"

namespace preci::layout {
namespace {

using storage::max_key_bytes;

/// With the set's number, which follows it.
constexpr std::size_t max_fractional_key_bytes = 300;

void require_agreement(bool agreed, const StoredRelation& stored) {
  if (agreed) return;
  throw Error(sqlstate::damaged_data, "an index of \"{}\" disagrees with its records", stored.relation().name);
}

/// Returns false if there is no such owner.
bool add_to_member_count(const StoredSet& set, const Row& member_row, std::int32_t change) {
  if (set.owner == nullptr) return true;
  const StoredRelation& owner = *set.owner;
  const schema::KeyBinding& identifier = owner.binding.keys.front();
  const Row key = set.binding.member_columns.values(member_row);
  if (set.binding.is_searched()) return change < 0 || set.find_owner(key);
  if (set.binding.owner_key == 0) return owner.indexes.front()->add_members(identifier.encode_prefix(key), change);
  Row owner_row;
  return owner.find(set.binding.owner_key, key, &owner_row) &&
         owner.indexes.front()->add_members(identifier.encode(owner_row), change);
}

void connect(const StoredSet& set, EffectiveKey record, const Row& row, OrphanVisitor orphaned) {
  const auto link = set.link_of(row, record);
  if (!link) return;
  require_agreement(!set.linkset || set.linkset->connect(*link), *set.member);
  if (set.parents) set.parents->set(record, set.find_owner(set.binding.member_columns.values(row)));
  if (!add_to_member_count(set, row, 1)) orphaned(set);
}

void disconnect(const StoredSet& set, EffectiveKey record, const Row& row) {
  const auto link = set.link_of(row, record);
  if (!link) return;
  require_agreement(!set.linkset || set.linkset->disconnect(*link), *set.member);
  if (set.parents) set.parents->set(record, std::nullopt);
  add_to_member_count(set, row, -1);
}

/// The first of the member's keys that begins with the set's columns, ascending.
std::optional<std::size_t> key_serving(const StoredSet& set) {
  if (!set.binding.member_columns.trimmed.empty()) return std::nullopt;  // An index tells blanks apart.
  const std::vector<std::size_t>& columns = set.binding.member_columns.columns;
  const std::vector<schema::KeyBinding>& keys = set.member->binding.keys;
  const auto serves = [&](const schema::KeyBinding& key) {
    return std::ranges::mismatch(columns, key.columns).in1 == columns.end() &&
           std::count(key.descending.begin(), key.descending.begin() + std::ssize(columns), true) == 0;
  };
  const auto found = std::ranges::find_if(keys, serves);
  return found == keys.end() ? std::nullopt : std::optional<std::size_t>(found - keys.begin());
}

/// Visits at least the members of one occurrence, in no order.
void search_members(const StoredSet& set, std::string_view owner, FunctionRef<void(EffectiveKey, const Row&)> visit) {
  const auto key = key_serving(set);
  if (!key) return set.member->for_each(set.link_columns(), visit);
  Row row;
  set.member->indexes[*key]->scan(StoredRelation::index_range(KeyRange::with_prefix(owner)), Direction::forward,
                                  [&](std::string_view, storage::IndexEntry entry) {
                                    if (set.member->store->fetch(entry.record, row)) visit(entry.record, row);
                                    return true;
                                  });
}

}  // namespace

std::optional<storage::Link> StoredSet::link_of(const Row& member_row, EffectiveKey record) const {
  if (!binding.has_member(member_row)) return std::nullopt;
  if (binding.order.fractional_key && member_row[*binding.order.fractional_key].is_null()) {
    throw Error(sqlstate::wrong_state,
                "set \"{}\" keeps its members in the order in which they came, which is not known of the records that "
                "\"{}\" has",
                binding.set->name, member->relation().name)
        .hint("Give it a sorted order, or a new column that a program then fills.");
  }
  return storage::Link{binding.member_columns.encode(member_row), binding.order.encode(member_row), record};
}

std::vector<std::size_t> StoredSet::link_columns() const {
  std::vector<std::size_t> columns = binding.member_columns.columns;
  std::ranges::copy(binding.order.columns, std::back_inserter(columns));
  return columns;
}

void StoredSet::scan(std::string_view owner_key, const KeyRange& range, Direction direction,
                     storage::Linkset::MemberVisitor visit) const {
  if (linkset) return linkset->scan(owner_key, range, direction, visit);
  const auto offer_all = [&](storage::FirstEntries& first) {
    search_members(*this, owner_key, [&](EffectiveKey record, const Row& row) {
      if (binding.member_columns.encode(row) == owner_key) first.offer(binding.order.encode(row), {record});
    });
  };
  storage::FirstEntries::scan(range, direction, offer_all, [&](std::string_view order, storage::IndexEntry entry) {
    return visit(order, entry.record);
  });
}

std::optional<EffectiveKey> StoredSet::find_owner(const Row& key) const {
  return owner->find(binding.owner_key, key);
}

bool StoredSet::has_members(const Row& key) const {
  bool found = false;
  scan(make_key(key), {}, Direction::forward, [&](std::string_view, EffectiveKey) { return !(found = true); });
  return found;
}

std::optional<EffectiveKey> StoredRelation::find_encoded(std::size_t key, std::string_view bytes, Row* row) const {
  std::optional<EffectiveKey> record;
  if (key == 0) {
    const storage::Probe probe =
        binding.is_placed_by_identifier() ? store->probe(bytes, row) : storage::Probe{storage::Probe::ask_index};
    if (probe.outcome == storage::Probe::found) return probe.record;
    if (probe.outcome == storage::Probe::absent) return std::nullopt;
    if (const auto entry = indexes.front()->find(bytes)) record = entry->record;
  } else {
    indexes[key]->scan(KeyRange::with_prefix(bytes), Direction::forward,
                       [&](std::string_view, storage::IndexEntry entry) {
                         record = entry.record;
                         return false;
                       });
  }
  if (record && row != nullptr) require_agreement(store->fetch(*record, *row), *this);
  return record;
}

void StoredRelation::for_each(FunctionRef<void(EffectiveKey, const Row&)> visit) const {
  std::vector<std::size_t> all(relation().attributes.size());
  std::iota(all.begin(), all.end(), 0);
  for_each(std::move(all), visit);
}

std::uint32_t StoredRelation::count_members(const Row& row) const {
  std::uint32_t members = 0;
  for (const StoredSet* set : owner_of) {
    if (set->binding.is_searched()) continue;
    set->linkset->scan(set->binding.owner_columns.encode(row), {}, Direction::forward,
                       [&](std::string_view, EffectiveKey) {
                         ++members;
                         return true;
                       });
  }
  return members;
}

void StoredRelation::recount(const Row& row) const {
  const std::string key = binding.keys.front().encode(row);
  const std::uint32_t counted = indexes.front()->find(key)->members;
  if (const std::uint32_t members = count_members(row); members != counted)
    indexes.front()->add_members(key, static_cast<std::int32_t>(members - counted));
}

std::string StoredRelation::index_key(std::size_t key, const Row& row, EffectiveKey record) const {
  std::string bytes = binding.keys[key].encode(row);
  if (key == 0) return bytes;
  bytes.resize(std::min(bytes.size(), max_key_bytes));
  append_key(bytes, static_cast<std::int64_t>(record));
  return bytes;
}

KeyRange StoredRelation::index_range(KeyRange range) {
  range.low.resize(std::min(range.low.size(), max_key_bytes));
  if (range.high && range.high->size() > max_key_bytes)
    range.high = prefix_successor(range.high->substr(0, max_key_bytes));
  return range;
}

void StoredRelation::check_key_size(const schema::KeyBinding& key, const Row& row) const {
  const auto is_text = [&](std::size_t column) {
    return relation().attributes[column].type.representation() == Representation::text;
  };
  if (!key.unique || std::ranges::none_of(key.columns, is_text)) return;
  if (const std::size_t bytes = key.encode(row).size(); bytes > max_key_bytes) {
    throw Error(sqlstate::limit_exceeded, "a value of key \"{}\" of \"{}\" takes {} bytes, and the limit is {}",
                key.name, relation().name, bytes, max_key_bytes);
  }
}

void StoredRelation::check_key_sizes(const StoredSet& set, const Row& row) const {
  check_key_size(set.binding.member_columns, row);
  const schema::OrderBinding& order = set.binding.order;
  if (order.key.columns.empty() && !order.fractional_key) return;
  // A fractional key may yet be added, or grow.
  constexpr std::size_t most_bytes = max_key_bytes - max_fractional_key_bytes;
  const std::size_t bytes =
      order.encode_prefix(schema::project(row, order.key.columns)).size() + order.identifier.encode(row).size();
  if (bytes <= most_bytes) return;
  throw Error(sqlstate::limit_exceeded,
              "the sort key and identifier of a record in set \"{}\" take {} bytes, and the limit is {}",
              set.binding.set->name, bytes, most_bytes);
}

void StoredRelation::check_key_sizes(const Row& row) const {
  for (const schema::KeyBinding& key : binding.keys) check_key_size(key, row);
  for (const StoredSet* set : member_of) check_key_sizes(*set, row);
}

// The primary entry goes in last and comes out first, so a record that owns itself is counted exactly once.
void StoredRelation::enter(EffectiveKey record, const Row& row, OrphanVisitor orphaned) {
  for (std::size_t key = 1; key < indexes.size(); ++key) {
    require_agreement(indexes[key]->insert(index_key(key, row, record), {record}), *this);
  }
  for (const StoredSet* set : member_of) connect(*set, record, row, orphaned);
  require_agreement(indexes.front()->insert(index_key(0, row, record), {record, count_members(row)}), *this);
}

bool StoredRelation::remove(EffectiveKey record, const Row& row) {
  const std::string identifier = index_key(0, row, record);
  const auto entry = owner_of.empty() ? std::nullopt : indexes.front()->find(identifier);
  require_agreement(indexes.front()->erase(identifier), *this);
  for (const StoredSet* set : member_of) disconnect(*set, record, row);
  for (std::size_t key = 1; key < indexes.size(); ++key) {
    require_agreement(indexes[key]->erase(index_key(key, row, record)), *this);
  }
  return entry &&
         (entry->members > 0 || std::ranges::any_of(owner_of, &schema::SetBinding::is_searched, &StoredSet::binding));
}

void StoredRelation::replace(EffectiveKey record, const Row& before, const Row& after, OrphanVisitor orphaned) {
  const auto changes = [&](const schema::KeyBinding& key) { return differ(before, after, key.columns); };
  if (std::ranges::any_of(binding.keys, [&](const schema::KeyBinding& key) { return key.unique && changes(key); })) {
    remove(record, before);
    store->replace(record, after);
    enter(record, after, orphaned);
    return;
  }
  store->replace(record, after);
  for (std::size_t key = 1; key < indexes.size(); ++key) {
    if (!changes(binding.keys[key])) continue;
    require_agreement(indexes[key]->erase(index_key(key, before, record)) &&
                          indexes[key]->insert(index_key(key, after, record), {record}),
                      *this);
  }
  for (const StoredSet* set : member_of) {
    if (!changes(set->binding.member_columns) && !differ(before, after, set->binding.order.columns)) continue;
    disconnect(*set, record, before);
    connect(*set, record, after, orphaned);
  }
}

bool differ(const Row& a, const Row& b, std::span<const std::size_t> columns) {
  return std::ranges::any_of(columns, [&](std::size_t column) { return a[column] != b[column]; });
}

void fail_null(const schema::Relation& relation, const schema::Attribute& attribute) {
  throw schema::not_null_violation(relation, attribute);
}

void fail_duplicate(const StoredRelation& stored, std::size_t key, const Row& row) {
  const schema::KeyBinding& binding = stored.binding.keys[key];
  throw schema::unique_violation(stored.relation(), binding.name, binding.columns, row);
}

}  // namespace preci::layout
