#include "core/cursor.h"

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

std::uint64_t size_of(const Table& guard, const storage::Structure& structure) {
  const auto latch = guard.read_latch();
  return structure.size();
}

bool is_never_cut(const Table& table, const schema::KeyBinding& key) {
  constexpr std::size_t longest_fixed_part = 32;
  std::size_t bytes = 0;
  for (const std::size_t column : key.columns) {
    const Type type = table.stored.relation().attributes[column].type;
    const bool is_long = type.is_text() || type.id == TypeId::bytea;
    bytes += !is_long        ? longest_fixed_part
             : type.size > 0 ? 4 * std::size_t{type.size} + 1
                             : storage::max_key_bytes + 1;
  }
  return key.unique || bytes <= storage::max_key_bytes;
}

}  // namespace

Cursor::Cursor(Session& session, schema::RelationId relation, storage::ScanRequest request, const Purpose& purpose)
    : session_(purpose.source(session)),
      table_(session_.table(relation)),
      reading_(session_.start_reading(table_, purpose)),
      view_(session_.view(table_, reading_)),
      request_(std::move(request)),
      mode_(purpose.lock == LockMode::exclusive ? LockMode::share_intent_exclusive : LockMode::share),
      if_locked_(purpose.if_locked == IfLocked::fail ? IfLocked::fail : IfLocked::wait) {}

std::uint64_t Cursor::prepare(Session& asker, schema::RelationId relation, const Purpose& purpose) {
  Session& session = purpose.source(asker);
  const Table& table = session.table(relation);
  session.start_reading(table, purpose);
  return size_of(table, *table.stored.store);
}

RelationProfile Cursor::profile(Session& asker, schema::RelationId relation, const Purpose& purpose) {
  Session& session = purpose.source(asker);
  const Table& table = session.table(relation);
  RelationProfile profile{prepare(session, relation, purpose)};
  for (const schema::KeyBinding& key : table.stored.binding.keys) {
    profile.paths.push_back({key.name, key.columns, key.unique, std::nullopt, profile.paths.size(),
                             key.unique ? 1.0 : 0.0, is_never_cut(table, key) ? key.descending : std::vector<bool>()});
  }
  profile.paths.front().is_hash_tree = table.stored.binding.storage->primary_index.type != schema::btree_index;
  for (const layout::StoredSet* set : table.stored.member_of) {
    if (set->owner == nullptr) continue;
    const double owners = std::max(static_cast<double>(size_of(session.table(*set->owner), *set->owner->store)), 1.0);
    profile.paths.push_back({set->binding.set->name, set->binding.member_columns.columns, false, set->binding.set->id,
                             0, static_cast<double>(size_of(table, *set->linkset)) / owners});
  }
  return profile;
}

void Cursor::reset() {
  scan_position_.reset();
  unread_.reset();
  found_.clear();
  delivered_ = 0;
}

void Cursor::open_scan() {
  reset();
  if (reading_ == Session::Reading::locked) session_.lock_whole(session_.locks(), table_, mode_, if_locked_);
  scan_position_ = EffectiveKey{};
}

void Cursor::open(const AccessPath& path, const Search& search, Direction direction) {
  reset();
  direction_ = direction;
  stride_ = 16;
  if (!path.set) return open_key(path.key, search);
  path_ = {0, &session_.stored_set(*path.set), make_key(search.equal)};
  if (reading_ == Session::Reading::locked) session_.locks().occurrence(*path_.set, path_.owner, mode_, if_locked_);
  unread_ = KeyRange{};
}

void Cursor::open_key(std::size_t key, const Search& search) {
  const schema::KeyBinding& binding = table_.stored.binding.keys[key];
  const bool is_whole = search.equal.size() == binding.columns.size();
  const bool must_lock = reading_ == Session::Reading::locked;
  if (is_whole && must_lock)
    session_.locks().value(table_.stored, key, binding.encode_prefix(search.equal), mode_, if_locked_);
  if (is_whole && binding.unique) {
    if (const auto record = view_.find(key, search.equal)) found_.push_back(*record);
  } else if (const auto range = range_of(binding, search)) {
    if (!is_whole && must_lock) session_.locks().range(table_.stored, key, *range, mode_, if_locked_);
    path_ = {key};
    unread_ = layout::StoredRelation::index_range(*range);
  }
}

Batch Cursor::make_batch() const {
  Batch batch;
  for (const std::size_t column : request_.columns)
    batch.columns.emplace_back(table_.stored.relation().attributes[column].type);
  batch.columns.emplace_back();
  return batch;
}

bool Cursor::next(Batch& batch) {
  batch.clear();
  while (batch.rows == 0 && (delivered_ < found_.size() || scan_position_ || unread_)) {
    session_.watchdog_.check();
    if (delivered_ == found_.size()) {
      found_.clear();
      delivered_ = 0;
      if (scan_position_) scan_position_ = view_.scan(request_, *scan_position_, batch, found_);
      for (const PathEntry& entry :
           unread_ ? view_.entries(path_, unread_, direction_, stride_) : std::vector<PathEntry>())
        found_.push_back(entry.record);
      stride_ = std::min(4 * stride_, Batch::target_rows);
    }
    if (delivered_ < found_.size())
      delivered_ +=
          view_.gather(request_, std::span(found_).subspan(delivered_), reading_ == Session::Reading::dirty, batch);
  }
  return batch.rows > 0;
}

}  // namespace preci::core
