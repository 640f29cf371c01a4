#include "layout/builder.h"

#include "base/values/cast.h"
#include "layout/paths/parent_pointers.h"

namespace preci::layout {
namespace {

/// Reads a relation's old records as rows of its new definition. New attributes get their default, and a new hidden
/// identifier counts the records.
class Conversion {
 public:
  Conversion(const StoredRelation& before, const StoredRelation& after, Numbering numbering)
      : before_(before), after_(after) {
    for (const schema::Attribute& attribute : after.relation().attributes) {
      const schema::Attribute* old = before.relation().source_of(attribute);
      sources_.push_back({old, request_.columns.size()});
      if (old == nullptr && attribute.numbers_records() && numbering == Numbering::by_identifier)
        unread_identifiers_.emplace();
      if (old == nullptr) continue;
      request_.columns.push_back(before.relation().position(old->id));
      batch_.columns.emplace_back(old->type);
    }
    batch_.columns.emplace_back();
  }

  bool next(Row& row) {
    while (number_ == batch_.rows) {
      batch_.clear();
      number_ = 0;
      const bool has_read = unread_identifiers_ ? read_by_identifier() : read_by_surrogate();
      if (!has_read) return false;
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

  /// These two fill the batch, perhaps with nothing. They return false at the end of the relation.
  bool read_by_surrogate() {
    if (!position_) return false;
    position_ = before_.store->scan(request_, *position_, batch_);
    return true;
  }
  bool read_by_identifier() {
    constexpr std::size_t together = 64;  // Few, since values may be long.
    std::vector<EffectiveKey> records;
    before_.indexes.front()->scan(KeyRange(*unread_identifiers_), Direction::forward,
                                  [&](std::string_view key, storage::IndexEntry entry) {
                                    records.push_back(entry.record);
                                    unread_identifiers_->skip_through(key);
                                    return records.size() < together;
                                  });
    before_.store->gather(request_, records, batch_);
    return !records.empty();
  }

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
  std::optional<KeyRange> unread_identifiers_;  ///< Only if the records are read in that order.
  std::size_t number_ = 0;
  std::int64_t count_ = 0;
};

std::shared_lock<storage::Latch> latch_on(const StoredRelation& stored, const BuildContext& context) {
  return context.latch_of ? context.latch_of(stored.relation().id) : std::shared_lock<storage::Latch>();
}

void fill_store(const StoredRelation& stored, const StoredRelation* before, const BuildContext& context) {
  std::optional<Conversion> conversion;
  if (before != nullptr && before->relation().truncations == stored.relation().truncations)
    conversion.emplace(*before, stored, context.numbering);
  const auto next = [&](Row& row) {
    context.workspace.poll();
    if (!conversion || !conversion->next(row)) return false;
    context.on_record();
    return true;
  };
  stored.held_store->load(next, context.workspace);
}

void fill_index(const StoredRelation& stored, std::size_t key, const BuildContext& context) {
  const schema::KeyBinding& binding = stored.binding.keys[key];
  const bool counts_members = key == 0 && !stored.owner_of.empty();
  std::vector<std::size_t> columns = binding.columns;
  for (const StoredSet* set : stored.owner_of) {
    if (counts_members) std::ranges::copy(set->binding.owner_columns.columns, std::back_inserter(columns));
  }
  storage::Sorter sorter(context.workspace);
  stored.for_each(columns, [&](EffectiveKey record, const Row& row) {
    context.on_record();
    // A record is held to uniqueness by the part of its index key that comes before the surrogate.
    std::size_t unique_bytes = 0;
    if (binding.unique) {
      stored.check_key_size(binding, row);
      if (!has_null(schema::project(row, binding.columns))) unique_bytes = binding.encode(row).size();
    }
    std::uint32_t members = 0;
    if (counts_members) {
      const auto latch = latch_on(stored, context);
      members = stored.count_members(row);
    }
    sorter.add(stored.index_key(key, row, record), serialize(record, members, unique_bytes));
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
    if (binding.unique) previous = bytes;
    return true;
  });
}

void fill_linkset(const StoredSet& set, const BuildContext& context) {
  storage::Sorter sorter(context.workspace);
  set.member->for_each(set.link_columns(), [&](EffectiveKey record, const Row& row) {
    context.on_record();
    set.member->check_key_sizes(set, row);
    if (const auto link = set.link_of(row, record))
      sorter.add(link->owner + link->order, serialize(link->owner.size(), record));
  });
  const auto next = [&](storage::Link& link) {
    if (!sorter.next()) return false;
    std::size_t owner_bytes = 0;
    Reader(sorter.payload())(owner_bytes, link.member);
    link.owner = sorter.key().substr(0, owner_bytes);
    link.order = sorter.key().substr(owner_bytes);
    return true;
  };
  set.linkset->load(next, context.workspace);
}

// The sort is stable, so each owner comes just before its members.
void fill_parent_pointers(const StoredSet& set, const BuildContext& context) {
  storage::Sorter by_owner(context.workspace);
  set.owner->for_each(set.binding.owner_columns.columns, [&](EffectiveKey record, const Row& row) {
    by_owner.add(set.binding.owner_columns.encode(row), serialize(true, record));
  });
  set.member->for_each(set.binding.member_columns.columns, [&](EffectiveKey record, const Row& row) {
    context.on_record();
    if (set.binding.has_member(row)) by_owner.add(set.binding.member_columns.encode(row), serialize(false, record));
  });
  storage::Sorter by_member(context.workspace);
  std::string owner_key;
  std::string owner;
  while (by_owner.next()) {
    const auto [is_owner, record] = deserialize<std::pair<bool, EffectiveKey>>(by_owner.payload());
    if (is_owner) std::tie(owner_key, owner) = std::pair(by_owner.key(), sort_key(record));
    if (!is_owner && by_owner.key() == owner_key) by_member.add(sort_key(record), owner);
  }
  while (by_member.next()) set.parents->set(from_sort_key(by_member.key()), from_sort_key(by_member.payload()));
}

/// All is read before any is written, so that a damaged index can still be built afresh from the records.
bool copy_index(const Part& original, const Part& part, const BuildContext& context) {
  constexpr std::size_t together = 4096;
  storage::Sorter queue(context.workspace);
  try {
    for (KeyRange rest;;) {
      std::vector<std::string> entries;
      {
        const auto latch = latch_on(*original.relation, context);
        original.index()->scan(KeyRange(rest), Direction::forward,
                               [&](std::string_view key, storage::IndexEntry entry) {
                                 entries.push_back(serialize(key, entry.record, entry.members));
                                 rest.skip_through(key);
                                 return entries.size() < together;
                               });
      }
      for (const std::string& entry : entries) {
        context.on_record();
        queue.add({}, entry);
      }
      if (entries.size() < together) break;
    }
  } catch (const Error& failure) {
    if (failure.state() != sqlstate::damaged_data) throw;
    return false;
  }
  part.index()->load([&](std::string& key, storage::IndexEntry& entry) {
    if (!queue.next()) return false;
    Reader(queue.payload())(key, entry.record, entry.members);
    return true;
  });
  return true;
}

}  // namespace

void fill(const Part& part, const StoredRelation* before, const BuildContext& context) {
  switch (part.kind) {
    case Part::store: return fill_store(*part.relation, before, context);
    case Part::side_store: return;
    case Part::linkset: return fill_linkset(*part.set, context);
    case Part::parent_pointers: return fill_parent_pointers(*part.set, context);
    case Part::primary_index:
    case Part::secondary_index: return fill_index(*part.relation, part.number, context);
  }
}

bool fill_from(const Part& original, const Part& part, const BuildContext& context) {
  if (part.kind != Part::store && part.kind != Part::side_store)
    return original.index() != nullptr && part.index() != nullptr && copy_index(original, part, context);
  const auto store_of = [](const Part& each) -> storage::RecordStore& {
    return *(each.kind == Part::store ? each.relation->held_store : each.relation->side_stores[each.number].store);
  };
  store_of(part).copy(store_of(original), context.workspace);
  return true;
}

}  // namespace preci::layout
