#include "core/mvcc/table_reader.h"

namespace preci::core {
namespace {

using storage::EffectiveKey;

void drop_rows(Batch& batch, FunctionRef<bool(EffectiveKey)> is_dropped) {
  Selection kept;
  for (std::uint32_t row = 0; row < batch.rows; ++row) {
    if (!is_dropped(storage::record_in(batch, row))) kept.push_back(row);
  }
  if (kept.size() == batch.rows) return;
  Batch rest;
  for (const Column& column : batch.columns) rest.columns.emplace_back(column.representation());
  rest.append_from(batch, kept);
  batch = std::move(rest);
}

/// Takes the first entries of several ordered sources, and knows how far all of them have been read.
class Merge {
 public:
  Merge(Direction direction, std::size_t limit) : forward_(direction == Direction::forward), limit_(limit) {}

  /// Returns whether to go on. Entries with equal keys stay together.
  bool take(std::vector<PathEntry>& source, std::string_view key, EffectiveKey record) {
    if (source.size() < limit_ || source.back().key == key) {
      source.push_back({std::string(key), record});
      return true;
    }
    if (!last_key_ || is_beyond(*last_key_, source.back().key)) last_key_ = source.back().key;
    return false;
  }

  bool is_read_everywhere(const std::string& key) const { return !last_key_ || !is_beyond(key, *last_key_); }

  void narrow(std::optional<KeyRange>& unread) const {
    if (!last_key_) return unread.reset();
    if (forward_) {
      unread->skip_through(*last_key_);
    } else {
      unread->high = last_key_;
    }
  }

 private:
  bool is_beyond(const std::string& a, const std::string& b) const { return forward_ ? a > b : a < b; }

  bool forward_;
  std::size_t limit_;
  std::optional<std::string> last_key_;
};

}  // namespace

// A later schema version may have added attributes.
Row TableReader::row_of(const Versions::BeforeImage& before_image) const {
  Row row = before_image.row();
  row.resize(table_.stored.relation().attributes.size());
  return row;
}

bool TableReader::fetch(EffectiveKey record, Row& row) const {
  const auto latched = latch();
  const auto before_image = before_image_of(record);
  if (!before_image) return table_.stored.store->fetch(record, row);
  if (before_image->exists()) row = row_of(*before_image);
  return before_image->exists();
}

std::optional<EffectiveKey> TableReader::find(std::size_t key, const Row& values, Row* row) const {
  {
    const auto latched = latch();
    if (read_view_ && !has_before_images()) return table_.stored.find(key, values, row);
    // An index that a later schema version has dropped is no longer kept up, and may name a record that has gone.
    const auto record = table_.stored.find(key, values);
    if (!record && !read_view_) return std::nullopt;
    if (record && !before_image_of(*record))
      return row == nullptr || table_.stored.store->fetch(*record, *row) ? record : std::nullopt;
  }
  const auto entry = first_entry({key}, KeyRange::with_prefix(table_.stored.binding.keys[key].encode_prefix(values)),
                                 Direction::forward);
  if (!entry || (row != nullptr && !fetch(entry->record, *row))) return std::nullopt;
  return entry->record;
}

std::optional<EffectiveKey> TableReader::step(std::optional<EffectiveKey> from, Direction direction) const {
  while (true) {
    const auto latched = latch();
    const auto present = table_.stored.store->step(from, direction);
    if (!has_before_images()) return present;
    const auto imaged = versions_.step(from, direction);
    from = !imaged || (present && (*present < *imaged) == (direction == Direction::forward)) ? present : imaged;
    if (!from) return std::nullopt;
    const auto before_image = before_image_of(*from);
    if (before_image ? before_image->exists() : from == present) return from;
  }
}

bool TableReader::differs_at(EffectiveKey record) const {
  const auto latched = latch();
  return before_image_of(record).has_value();
}

std::vector<EffectiveKey> TableReader::differing() const {
  const auto latched = latch();
  std::vector<EffectiveKey> records;
  if (!has_before_images()) return records;
  for (const auto& [record, before_image] : versions_.before_images_between(*read_view_, {}, std::nullopt))
    records.push_back(record);
  return records;
}

bool TableReader::is_unborn(std::size_t key, const Row& values) const {
  const auto latched = latch();
  if (!has_before_images()) return false;
  const auto record = table_.stored.find(key, values);
  const auto before_image = record ? before_image_of(*record) : Versions::BeforeImage{};
  return before_image && !before_image->exists();
}

bool TableReader::had_entry(const Path& path, const PathEntry& entry, const Versions::BeforeImage& before_image) const {
  if (!before_image.exists()) return false;
  if (path.set == nullptr) return table_.stored.index_key(path.key, before_image.row(), entry.record) == entry.key;
  const auto link = path.set->link_of(before_image.row(), entry.record);
  return link && link->owner + link->order == path.owner + entry.key;
}

/// A set that goes by value has no entries to delete, so its former members are sought among the images.
std::vector<PathEntry> TableReader::former_members(const Path& path, const KeyRange& range) const {
  std::vector<PathEntry> members;
  for (const auto& [record, before_image] : versions_.before_images_between(*read_view_, {}, std::nullopt)) {
    const auto link = before_image.exists() ? path.set->link_of(before_image.row(), record) : std::nullopt;
    if (link && link->owner == path.owner && range.contains(link->order)) members.push_back({link->order, record});
  }
  return members;
}

std::vector<PathEntry> TableReader::entries(const Path& path, std::optional<KeyRange>& unread, Direction direction,
                                            std::size_t limit) const {
  const auto latched = latch();
  Merge merge(direction, limit);
  std::vector<PathEntry> present;
  present.reserve(std::min<std::size_t>(limit, 16));
  const auto take = [&](std::string_view key, EffectiveKey record) { return merge.take(present, key, record); };
  storage::Index& index = *table_.stored.indexes[path.key];
  if (path.set != nullptr) {
    path.set->scan(path.owner, *unread, direction, take);
  } else {
    index.scan(*unread, direction,
               [&](std::string_view key, storage::IndexEntry entry) { return take(key, entry.record); });
  }
  if (!has_before_images()) {
    merge.narrow(unread);
    return present;
  }

  std::map<PathEntry, bool> is_present;
  const bool is_by_value = path.set != nullptr && !path.set->linkset;
  for (PathEntry& entry : is_by_value ? former_members(path, *unread) : std::vector<PathEntry>())
    is_present.emplace(std::move(entry), false);
  for (std::size_t generation = 0; !is_by_value && generation < versions_.generation_count(); ++generation) {
    std::vector<PathEntry> deleted;
    versions_.scan_deleted_entries(
        generation, path.set != nullptr ? path.set->linkset->serial() : index.serial(), path.owner, *unread, direction,
        [&](std::string_view key, EffectiveKey record) { return merge.take(deleted, key, record); });
    for (PathEntry& entry : deleted) is_present.emplace(std::move(entry), false);
  }
  for (PathEntry& entry : present) is_present[std::move(entry)] = true;
  std::vector<PathEntry> seen;
  for (const auto& [entry, is_there] : is_present) {
    if (!merge.is_read_everywhere(entry.key)) continue;
    const auto before_image = before_image_of(entry.record);
    if (before_image ? had_entry(path, entry, *before_image) : is_there) seen.push_back(entry);
  }
  if (direction == Direction::backward) std::ranges::reverse(seen);
  merge.narrow(unread);
  return seen;
}

std::optional<PathEntry> TableReader::first_entry(const Path& path, KeyRange range, Direction direction) const {
  for (std::optional unread = std::move(range); unread;) {
    std::vector<PathEntry> found = entries(path, unread, direction, 1);
    if (!found.empty()) return std::move(found.front());
  }
  return std::nullopt;
}

void TableReader::read_ahead(const Path& path, const KeyRange& range, Direction direction, MembersAhead& ahead) const {
  constexpr std::size_t most_ahead = 16;
  // A walk that has gone far is likely to go on.
  const std::size_t wanted = range.low.empty() && !range.high ? most_ahead / 4 : most_ahead;
  ahead.linkset_ = ahead.taken_ = 0;
  ahead.entries_.clear();
  ahead.are_last_ = true;
  path.set->linkset->scan(path.owner, range, direction, [&](std::string_view order, EffectiveKey member) {
    ahead.entries_.push_back({std::string(order), member});
    return ahead.are_last_ = ahead.entries_.size() < wanted;
  });
  ahead.owner_ = path.owner;
  ahead.direction_ = direction;
  ahead.writes_ = table_.state->latch.writes();
  ahead.linkset_ = path.set->linkset->serial();
}

std::optional<PathEntry> TableReader::next_member(const Path& path, const std::string* from, Direction direction,
                                                  MembersAhead* ahead) const {
  const auto beyond = [&] {
    KeyRange range;
    if (from != nullptr) {
      if (direction == Direction::forward) {
        range.skip_through(*from);
      } else {
        range.high = *from;
      }
    }
    return range;
  };
  auto latched = latch();
  if (ahead == nullptr || !path.set->linkset || has_before_images()) {
    latched.unlock();
    return first_entry(path, beyond(), direction);
  }
  const bool follows_on = from != nullptr && ahead->linkset_ == path.set->linkset->serial() && ahead->taken_ > 0 &&
                          ahead->writes_ == table_.state->latch.writes() && ahead->direction_ == direction &&
                          same_bytes(ahead->entries_[ahead->taken_ - 1].key, *from) &&
                          same_bytes(ahead->owner_, path.owner);
  if (!follows_on || (ahead->taken_ == ahead->entries_.size() && !ahead->are_last_))
    read_ahead(path, beyond(), direction, *ahead);
  return ahead->taken_ < ahead->entries_.size() ? std::optional(ahead->entries_[ahead->taken_++]) : std::nullopt;
}

bool TableReader::search_each(const Path& path, bool is_unique, std::span<const std::string> prefixes,
                              std::size_t most_each, const storage::ScanRequest& request, Batch& batch,
                              Selection& origins) const {
  constexpr std::size_t most_records = 4096;
  constexpr std::size_t most_text_bytes = std::size_t{256} * 1024;
  const auto latched = latch();
  if (has_before_images()) return false;
  std::vector<EffectiveKey> records;
  Selection searches;
  for (std::uint32_t search = 0; search < prefixes.size(); ++search) {
    const auto take = [&, most = std::min(records.size() + most_each, most_records)](std::string_view,
                                                                                     EffectiveKey record) {
      records.push_back(record);
      return records.size() < most;
    };
    if (path.set != nullptr) {
      path.set->scan(prefixes[search], {}, Direction::forward, take);
    } else if (!is_unique) {
      table_.stored.indexes[path.key]->scan(
          layout::StoredRelation::index_range(KeyRange::with_prefix(prefixes[search])), Direction::forward,
          [&](std::string_view key, storage::IndexEntry entry) { return take(key, entry.record); });
    } else if (const auto record = table_.stored.find_encoded(path.key, prefixes[search])) {
      records.push_back(*record);
    }
    if (records.size() >= most_records) return false;
    searches.resize(records.size(), search);
  }
  const std::size_t together = table_.stored.store->may_have_long_values() ? 1 : 64;
  for (std::span<const EffectiveKey> rest = records; !rest.empty();) {
    const std::size_t count = std::min(together, rest.size());
    table_.stored.store->gather(request, rest.first(count), batch);
    if (batch.text_bytes() > most_text_bytes) return false;
    rest = rest.subspan(count);
  }
  // A record that is found twice passes twice or not at all.
  for (std::size_t found = 0; origins.size() < batch.rows; ++found) {
    if (records[found] == storage::record_in(batch, origins.size())) origins.push_back(searches[found]);
  }
  return true;
}

std::optional<EffectiveKey> TableReader::skip(EffectiveKey position, std::uint64_t records) const {
  const auto latched = latch();
  return table_.stored.store->skip(position, records);
}

std::optional<EffectiveKey> TableReader::scan(const storage::ScanRequest& request, EffectiveKey position, Batch& batch,
                                              std::vector<EffectiveKey>& later) const {
  auto latched = latch();
  auto rest = table_.stored.store->scan(request, position, batch);
  if (request.end != storage::ScanRequest().end && (!rest || *rest > request.end)) {
    rest = request.end;
    drop_rows(batch, [&](EffectiveKey record) { return record >= request.end; });
  }
  if (!has_before_images()) return rest;
  // The store's verdict on a record that has a before-image counts for nothing, whether it passed the record or not.
  const auto before_images = versions_.before_images_between(*read_view_, position, rest);
  latched.unlock();
  drop_rows(batch, [&](EffectiveKey record) { return before_images.contains(record); });
  for (const auto& [record, before_image] : before_images) {
    if (before_image.exists()) later.push_back(record);
  }
  return rest;
}

std::size_t TableReader::gather(const storage::ScanRequest& request, std::span<const EffectiveKey> records,
                                bool may_be_gone, Batch& batch) const {
  const auto latched = latch();
  records = records.first(std::min(records.size(), Batch::target_rows));
  if (!may_be_gone && !has_before_images()) return table_.stored.store->gather_until_full(request, records, batch);
  std::size_t used = 0;
  for (Row row; used < records.size() && !batch.is_full(); ++used) {
    const EffectiveKey record = records[used];
    if (const auto before_image = before_image_of(record)) {
      if (before_image->exists()) request.select(before_image->row(), record, batch);
    } else if (!may_be_gone) {
      table_.stored.store->gather(request, {&record, 1}, batch);
    } else if (table_.stored.store->fetch(record, row)) {
      request.select(row, record, batch);
    }
  }
  return used;
}

}  // namespace preci::core
