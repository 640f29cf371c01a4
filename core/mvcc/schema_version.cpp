#include "core/mvcc/schema_version.h"

namespace preci::core {
namespace {

std::uint64_t new_revision() {
  static std::atomic<std::uint64_t> last = 0;
  return ++last;
}

std::string definition_of(const layout::StoredRelation& stored) {
  std::string bytes = serialize(stored.relation(), *stored.binding.storage, stored.epoch);
  for (const layout::StoredSet* set : stored.member_of) bytes += serialize(*set->binding.set, set->binding.storage);
  for (const layout::StoredSet* set : stored.owner_of) bytes += serialize(*set->binding.set);
  return bytes;
}

/// The rules that each relation's writers and readers must tell of their work, in the order of their names.
std::map<schema::RelationId, std::vector<const schema::ActiveRule*>> rules_by_relation(
    const schema::GlobalSchema& global) {
  std::map<schema::RelationId, std::vector<const schema::ActiveRule*>> found;
  for (const auto& [id, rule] : global.rules) {
    layout::RelationIds watched;
    if (rule.kind == schema::ActiveRule::Kind::state) watched.insert(rule.reads.begin(), rule.reads.end());
    for (const schema::Event& event : rule.events) watched.insert(event.relation);
    for (const schema::RelationId relation : watched) found[relation].push_back(&rule);
  }
  for (auto& [relation, rules] : found) std::ranges::stable_sort(rules, {}, &schema::ActiveRule::name);
  return found;
}

void raise(std::atomic<std::int64_t>& number, std::int64_t least) {
  for (std::int64_t seen = number; seen < least && !number.compare_exchange_weak(seen, least);) {
  }
}

}  // namespace

void StoreState::tell_watchers(std::optional<storage::EffectiveKey> record) const {
  constexpr std::size_t most_listed = 1U << 20;
  for (ChangedRecords* list : watchers) {
    if (!record || list->records.size() == most_listed) *list = {.is_complete = false};
    if (list->is_complete) list->records.push_back(*record);
  }
}

void ChangedOccurrences::note(const layout::StoredRelation& member, const Row& before, const Row& after) {
  constexpr std::size_t most_listed = 100'000;
  for (const layout::StoredSet* set : member.member_of) {
    const std::vector<std::size_t>& columns = set->binding.member_columns.columns;
    if (set->owner == nullptr || (!before.empty() && !after.empty() && !layout::differ(before, after, columns)))
      continue;
    for (const Row* row : {&before, &after}) {
      if (is_complete && !row->empty() && set->binding.has_member(*row))
        owners.emplace(set->binding.set->id, serialize(set->binding.member_columns.values(*row)));
    }
  }
  if (owners.size() > most_listed) *this = {.is_complete = false};
}

std::int64_t Table::next_hidden_identifier(std::size_t column) const {
  const auto latch = read_latch();
  const Direction from_greatest = stored.binding.storage->descending ? Direction::forward : Direction::backward;
  std::optional<storage::EffectiveKey> last;
  stored.indexes.front()->scan({}, from_greatest, [&](std::string_view, storage::IndexEntry entry) {
    last = entry.record;
    return false;
  });
  if (Row row; last && stored.store->fetch(*last, row)) raise(state->last_hidden_identifier, row[column].integer());
  return ++state->last_hidden_identifier;
}

void Table::spend_hidden_identifier(const Row& row) const {
  if (stored.relation().is_numbered())
    raise(state->last_hidden_identifier, row[stored.binding.keys.front().columns.front()].integer());
}

SchemaVersion::SchemaVersion(std::unique_ptr<layout::Layout> layout, const SchemaVersion* previous)
    : layout_(std::move(layout)) {
  if (previous != nullptr) compare_with(*previous);
  std::map<schema::RelationId, std::shared_ptr<storage::Latch>> new_latches;
  for (const auto& [id, relation] : dictionary()->global.relations) {
    layout::StoredRelation& stored = layout_->relation(id);
    const Table* before = previous != nullptr ? previous->find(id) : nullptr;
    if (before != nullptr && before->stored.epoch == stored.epoch) {
      const bool is_same = !changed_.contains(id) && !neighbours_.contains(id);
      tables_.emplace(id, Table{stored, before->state, is_same ? before->revision : new_revision()});
      continue;
    }
    std::shared_ptr<storage::Latch>& latch = new_latches[stored.binding.cluster_owner()];
    if (!latch) latch = std::make_shared<storage::Latch>();
    tables_.emplace(id, Table{stored, std::make_shared<StoreState>(latch), new_revision()});
  }
  for (auto& [id, rules] : rules_by_relation(dictionary()->global)) tables_.at(id).rules = std::move(rules);
  for (auto& [id, table] : tables_) {
    layout::RelationIds reached{table.stored.binding.cluster_owner()};
    for (const layout::StoredSet* set : table.stored.member_of) {
      if (set->owner != nullptr) reached.insert(set->owner->binding.cluster_owner());
    }
    for (const schema::RelationId other : reached) table.action_latches.push_back(&tables_.at(other).state->latch);
  }
}

void SchemaVersion::compare_with(const SchemaVersion& previous) {
  for (const layout::Part& part : layout_->missing_parts()) {
    if (previous.find(part.relation->relation().id) != nullptr) changed_.insert(part.relation->relation().id);
  }
  auto rules = rules_by_relation(dictionary()->global);
  for (const auto& [id, before] : previous.tables_) {
    if (!std::ranges::equal(before.rules, rules[id], {}, &schema::ActiveRule::id, &schema::ActiveRule::id))
      changed_.insert(id);
    const layout::StoredRelation* after = layout_->find_relation(id);
    if (after == nullptr || definition_of(*after) != definition_of(before.stored)) changed_.insert(id);
  }
  // A set that is new has changed both its relations, so the old sets are enough.
  for (const auto& [id, set] : previous.dictionary()->global.sets) {
    if (set.is_owned() && changed_.contains(set.owner) != changed_.contains(set.member))
      neighbours_.insert(changed_.contains(set.owner) ? set.member : set.owner);
  }
  find_sources(previous);
}

void SchemaVersion::find_sources(const SchemaVersion& previous) {
  layout::RelationIds read = changed_;
  for (const layout::Part& part : layout_->missing_parts()) {
    if (part.kind == layout::Part::parent_pointers) read.insert(part.set->binding.set->owner);
  }
  for (const schema::RelationId id : read) {
    const Table* table = previous.find(id);
    if (table == nullptr) continue;
    sources_.insert(id);
    sources_.insert(table->stored.binding.cluster.begin(), table->stored.binding.cluster.end());
  }
}

std::shared_ptr<SchemaVersion> SchemaVersion::empty() {
  return std::make_shared<SchemaVersion>(
      std::make_unique<layout::Layout>(std::make_shared<schema::Dictionary>(), nullptr, layout::RelationIds{}),
      nullptr);
}

std::shared_ptr<SchemaVersion> SchemaVersion::next(layout::DictionaryPointer dictionary,
                                                   const layout::RelationIds& reorganised) const {
  return std::make_shared<SchemaVersion>(
      std::make_unique<layout::Layout>(std::move(dictionary), layout_.get(), reorganised), this);
}

const Table* SchemaVersion::find(schema::RelationId id) const {
  const auto found = tables_.find(id);
  return found == tables_.end() ? nullptr : &found->second;
}

void SchemaVersion::mark_committed() const {
  for (const auto& [id, table] : tables_) table.state->is_committed = true;
}

}  // namespace preci::core
