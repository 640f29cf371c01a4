#include "layout/builder.h"

#include "base/cast.h"

namespace preci::layout {
namespace {

/// Reads a relation's old records as rows of its new definition. New attributes get their default, and a new hidden
/// identifier counts the records.
class Conversion {
 public:
  Conversion(const StoredRelation& before, const StoredRelation& after) : before_(before), after_(after) {
    for (const schema::Attribute& attribute : after.relation().attributes) {
      const schema::Attribute* old = before.relation().source_of(attribute);
      sources_.push_back({old, request_.columns.size()});
      if (old == nullptr) continue;
      request_.columns.push_back(before.relation().position(old->id));
      batch_.columns.emplace_back(old->type);
    }
    batch_.columns.emplace_back();
  }

  bool next(Row& row) {
    while (number_ == batch_.rows) {
      if (!position_) return false;
      batch_.clear();
      number_ = 0;
      position_ = before_.store->scan(request_, *position_, batch_);
    }
    ++count_;
    row.resize(sources_.size());
    for (std::size_t column = 0; column < row.size(); ++column) row[column] = value_of(column);
    ++number_;
    after_.check_key_sizes(row);
    return true;
  }

 private:
  struct ColumnSource {
    const schema::Attribute* old;
    std::size_t batch_column;
  };

  Value value_of(std::size_t column) const {
    const schema::Attribute& attribute = after_.relation().attributes[column];
    const auto [old, batch_column] = sources_[column];
    Value value = old != nullptr                ? batch_.columns[batch_column].value(number_)
                  : attribute.numbers_records() ? Value(count_)
                                                : attribute.default_value;
    if (value.is_null() && attribute.not_null) fail_null(after_.relation(), attribute);
    return old == nullptr || old->type == attribute.type ? value : cast(value, old->type, attribute.type);
  }

  const StoredRelation& before_;
  const StoredRelation& after_;
  std::vector<ColumnSource> sources_;
  storage::ScanRequest request_;
  Batch batch_;
  std::optional<EffectiveKey> position_ = EffectiveKey{};
  std::size_t number_ = 0;
  std::int64_t count_ = 0;
};

void fill_store(const StoredRelation& stored, const StoredRelation* before, const storage::Workspace& workspace) {
  std::optional<Conversion> conversion;
  if (before != nullptr && before->relation().truncations == stored.relation().truncations)
    conversion.emplace(*before, stored);
  const auto repeated = stored.store->load([&](Row& row) { return conversion && conversion->next(row); }, workspace);
  if (repeated) fail_duplicate(stored, 0, *repeated);
}

void fill_index(const StoredRelation& stored, std::size_t key, const storage::Workspace& workspace) {
  const schema::KeyBinding& binding = stored.binding.keys[key];
  const bool checks_uniqueness = binding.unique && (key > 0 || !stored.binding.is_placed_by_identifier());
  storage::Sorter sorter(workspace);
  stored.for_each([&](EffectiveKey record, const Row& row) {
    // A record is held to uniqueness by the part of its index key that comes before the surrogate.
    std::size_t unique_bytes = 0;
    if (checks_uniqueness) {
      stored.check_key_sizes(row);
      if (!has_null(schema::project(row, binding.columns))) unique_bytes = binding.encode(row).size();
    }
    sorter.add(stored.index_key(key, row, record),
               serialize(record, key == 0 ? stored.count_members(row) : 0U, unique_bytes));
  });
  std::string previous;
  stored.indexes[key]->load([&](std::string& bytes, storage::IndexEntry& entry) {
    if (!sorter.next()) return false;
    std::size_t unique_bytes = 0;
    bytes = sorter.key();
    Reader(sorter.payload())(entry.record, entry.members, unique_bytes);
    if (unique_bytes > 0 && previous.starts_with(sorter.key().substr(0, unique_bytes))) {
      Row row;
      stored.store->fetch(entry.record, row);
      fail_duplicate(stored, key, row);
    }
    if (checks_uniqueness) previous = bytes;
    return true;
  });
}

void fill_linkset(const StoredSet& set, const storage::Workspace& workspace) {
  storage::Sorter sorter(workspace);
  set.member->for_each([&](EffectiveKey record, const Row& row) {
    set.member->check_key_sizes(row);
    if (const auto link = set.link_of(row, record))
      sorter.add(link->owner + link->order, serialize(link->owner.size(), record));
  });
  set.linkset->load([&](storage::Link& link) {
    if (!sorter.next()) return false;
    std::size_t owner_bytes = 0;
    Reader(sorter.payload())(owner_bytes, link.member);
    link.owner = sorter.key().substr(0, owner_bytes);
    link.order = sorter.key().substr(owner_bytes);
    return true;
  });
}

}  // namespace

void fill(const Part& part, const StoredRelation* before, const storage::Workspace& workspace) {
  switch (part.kind) {
    case Part::store: return fill_store(*part.relation, before, workspace);
    case Part::linkset: return fill_linkset(*part.set, workspace);
    case Part::primary_index:
    case Part::secondary_index: return fill_index(*part.relation, part.key, workspace);
  }
}

}  // namespace preci::layout
