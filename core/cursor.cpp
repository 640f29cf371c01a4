#include "core/cursor.h"

#include <cmath>

namespace preci::core {
namespace {

using storage::EffectiveKey;

/// Nothing if no key can lie in the range.
std::optional<KeyRange> range_of(const schema::KeyBinding& key, const Search& search) {
  KeyRange range = KeyRange::with_prefix(key.encode_prefix(search.equal));
  if (!search.low && !search.high) return range;
  const auto encode = [&](const Bound& bound) {
    Row values = search.equal;
    values.push_back(bound.value);
    return key.encode_prefix(values);
  };
  const bool descending = key.descending[search.equal.size()];
  if (const auto& first = descending ? search.high : search.low) {
    const auto low = first->inclusive ? encode(*first) : prefix_successor(encode(*first));
    if (!low) return std::nullopt;
    range.low = *low;
  }
  if (const auto& last = descending ? search.low : search.high) {
    range.high = last->inclusive ? prefix_successor(encode(*last)) : encode(*last);
  }
  return range;
}

}  // namespace

Cursor::Cursor(const Session& session, schema::RelationId relation, storage::ScanRequest request)
    : stored_(session.stored(relation)), layout_(session.journal_.layout()), request_(std::move(request)) {}

RelationProfile Cursor::profile(const Session& session, schema::RelationId relation) {
  const layout::StoredRelation& stored = session.stored(relation);
  RelationProfile profile{stored.store->size()};
  for (const schema::KeyBinding& key : stored.binding.keys) {
    const double per_value = key.unique ? 1 : std::sqrt(static_cast<double>(profile.records));
    profile.paths.push_back({key.name, key.columns, key.unique, std::nullopt, profile.paths.size(), per_value});
  }
  for (const layout::StoredSet* set : stored.member_of) {
    const double owners = std::max(static_cast<double>(set->owner->store->size()), 1.0);
    profile.paths.push_back({set->binding.set->name, set->binding.member_columns.columns, false, set->binding.set->id,
                             0, static_cast<double>(set->linkset->size()) / owners});
  }
  return profile;
}

Surrogate Cursor::surrogate(const Session& session, schema::RelationId relation, std::int64_t effective_key) {
  return {relation, session.stored(relation).epoch, static_cast<EffectiveKey>(effective_key)};
}

void Cursor::open_scan() {
  scan_position_ = EffectiveKey{};
  unread_.reset();
  found_.clear();
  delivered_ = 0;
}

void Cursor::open(const AccessPath& path, const Search& search) {
  open_scan();
  scan_position_.reset();
  linkset_ = path.set ? layout_.find_set(*path.set)->linkset.get() : nullptr;
  if (path.set) {
    owner_ = make_key(search.equal);
    unread_ = KeyRange{};
  } else if (path.unique && search.equal.size() == path.columns.size()) {
    if (const auto record = stored_.find(path.key, search.equal)) found_.push_back(*record);
  } else if (const auto range = range_of(stored_.binding.keys[path.key], search)) {
    index_ = stored_.indexes[path.key].get();
    unread_ = layout::StoredRelation::index_range(*range);
  }
}

Batch Cursor::make_batch() const {
  Batch batch;
  for (const std::size_t column : request_.columns)
    batch.columns.emplace_back(stored_.relation().attributes[column].type);
  batch.columns.emplace_back();
  return batch;
}

void Cursor::find_more_records() {
  found_.clear();
  delivered_ = 0;
  const KeyRange range = std::move(*unread_);
  unread_.reset();
  const auto take = [&](std::string_view key, EffectiveKey record) {
    found_.push_back(record);
    if (found_.size() < Batch::target_rows) return true;
    unread_.emplace(range).start_after(key);
    return false;
  };
  if (linkset_ != nullptr) return linkset_->scan(owner_, range, Direction::forward, take);
  index_->scan(range, Direction::forward,
               [&](std::string_view key, storage::IndexEntry entry) { return take(key, entry.record); });
}

bool Cursor::next(Batch& batch) {
  batch.clear();
  if (scan_position_) scan_position_ = stored_.store->scan(request_, *scan_position_, batch);
  while (!batch.is_full() && (delivered_ < found_.size() || unread_)) {
    if (delivered_ == found_.size()) {
      find_more_records();
    } else {
      stored_.store->gather(request_, found_[delivered_++], batch);
    }
  }
  return batch.rows > 0;
}

}  // namespace preci::core
