#include "core/access/cursor.h"

#include "core/mvcc/parallel_scan.h"

namespace preci::core {
namespace {

using storage::EffectiveKey;

constexpr std::size_t first_stride = 16;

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

/// A record with NULL in one of a set's columns is in no occurrence, so a search must give a value for each that may
/// have it.
std::size_t least_columns_of(const layout::StoredSet& set) {
  const std::vector<std::size_t>& columns = set.binding.member_columns.columns;
  std::size_t least = columns.size();
  while (set.linkset->serves_prefixes() && least > 1 && set.member->relation().attributes[columns[least - 1]].not_null)
    --least;
  return least;
}

/// It is the asker's rights that count, whichever session's snapshot is read.
Session& authorised_source(Session& asker, schema::RelationId relation, const ScanIntent& intent) {
  Cursor::authorise(asker, relation, intent);
  return intent.source(asker);
}

}  // namespace

void Cursor::authorise(Session& session, schema::RelationId relation, const ScanIntent& intent) {
  session.authorizer().require({.object = schema::object_id(relation), .is_blind = intent.is_blind}, intent.view_chain);
  if (intent.lock == LockMode::exclusive) session.authorizer().require_changing(relation, intent.view_chain);
}

Cursor::Cursor(Session& session, schema::RelationId relation, const storage::ScanRequest& request,
               const ScanIntent& intent)
    : session_(authorised_source(session, relation, intent)),
      tracer_(session.tracer),
      table_(session_.table(relation)),
      reading_(session_.start_reading(table_, intent)),
      table_reader_(session_.table_reader(table_, reading_)),
      request_(request),
      mode_(intent.lock == LockMode::exclusive ? LockMode::share_intent_exclusive : LockMode::share),
      if_locked_(intent.if_locked == IfLocked::fail ? IfLocked::fail : IfLocked::wait) {
  if (intent.is_retrieval && intent.reader == nullptr && session.active_rules_.has_read_triggers(table_))
    read_trigger_views_ = intent.view_chain.views;
}

std::uint64_t Cursor::prepare(Session& asker, schema::RelationId relation, const ScanIntent& intent) {
  Session& session = authorised_source(asker, relation, intent);
  const Table& table = session.table(relation);
  session.start_reading(table, intent);
  return table.size();
}

RelationProfile Cursor::profile(Session& asker, schema::RelationId relation, const ScanIntent& intent) {
  Session& session = intent.source(asker);
  const Table& table = session.table(relation);
  RelationProfile profile{prepare(session, relation, intent)};
  for (const schema::KeyBinding& key : table.stored.binding.keys) {
    profile.paths.push_back({key.name, key.columns, key.unique, std::nullopt, profile.paths.size(),
                             key.unique ? 1.0 : 0.0, is_never_cut(table, key) ? key.descending : std::vector<bool>(),
                             key.index_type});
  }
  profile.is_transposed = table.stored.binding.storage->transformations.transposed;
  profile.paths.front().is_hashed = table.stored.binding.is_placed_by_identifier();
  for (const layout::StoredSet* set : table.stored.member_of) {
    if (set->owner == nullptr || !set->linkset) continue;
    const double owners = std::max(static_cast<double>(session.table(*set->owner).size()), 1.0);
    profile.paths.push_back({set->binding.set->name,
                             set->binding.member_columns.columns,
                             false,
                             set->binding.set->id,
                             0,
                             static_cast<double>(size_of(table, *set->linkset)) / owners,
                             {},
                             set->binding.is_searched() ? schema::list_index : schema::btree_index,
                             least_columns_of(*set)});
  }
  return profile;
}

void Cursor::reset() {
  scan_position_.reset();
  scanning_.reset();
  scan_steps_ = 0;
  parallel_scan_.reset();
  path_ = {};
  unread_.reset();
  found_.clear();
  delivered_ = 0;
}

void Cursor::open_scan() {
  reset();
  if (reading_ == Session::Reading::locked) session_.lock_whole(session_.locks(), table_, mode_, if_locked_);
  scan_position_ = EffectiveKey{};
  scanning_ = shape();
  count({.times = 1});
}

ScanShape Cursor::shape() const {
  const std::vector<schema::Attribute>& attributes = table_.stored.relation().attributes;
  ScanShape shape;
  for (const std::size_t column : request_.columns) shape.read.insert(attributes[column].id);
  for (const auto& [column, comparison, value] : request_.predicates) {
    shape.read.insert(attributes[column].id);
    if (comparison == Comparison::not_equal) continue;
    (comparison == Comparison::equal ? shape.equal : shape.bounded).insert(attributes[column].id);
  }
  return shape;
}

void Cursor::count(const AccessCounts& counts) {
  const UsageMeter::RelationCounts usage = session_.meter_.of(table_.id());
  (scanning_              ? usage->scans_like(*scanning_)
   : path_.set != nullptr ? usage->set_walks[path_.set->binding.set->id]
                          : usage->searches[table_.stored.binding.keys[path_.key].name]) += counts;
}

void Cursor::open(const AccessPath& path, const Search& search, Direction direction) {
  reset();
  direction_ = direction;
  stride_ = first_stride;
  if (!path.set) return open_key(path.key, search);
  const layout::StoredSet& set = session_.stored_set(*path.set);
  path_ = {0, &set, set.binding.member_columns.encode_prefix(search.equal)};
  if (reading_ == Session::Reading::locked) {
    if (search.equal.size() == path.columns.size()) {
      session_.locks().occurrence(*path_.set, path_.owner, mode_, if_locked_);
    } else {
      session_.lock_whole(session_.locks(), table_, mode_, if_locked_);
    }
  }
  unread_ = KeyRange{};
  count({.times = 1});
}

void Cursor::open_key(std::size_t key, const Search& search) {
  const schema::KeyBinding& binding = table_.stored.binding.keys[key];
  const bool is_whole = search.equal.size() == binding.columns.size();
  const bool must_lock = reading_ == Session::Reading::locked;
  if (is_whole && must_lock)
    session_.locks().value(table_.stored, key, binding.encode_prefix(search.equal), mode_, if_locked_);
  path_ = {key};
  if (is_whole && binding.unique) {
    const Tracer::Call call(tracer_,
                            [&] { return fmt::format("find {} by {}", table_.stored.relation().name, binding.name); });
    session_.count_lookup(table_, key);
    if (const auto record = table_reader_.find(key, search.equal)) found_.push_back(*record);
  } else if (const auto range = range_of(binding, search)) {
    if (!is_whole && must_lock) session_.locks().range(table_.stored, key, *range, mode_, if_locked_);
    unread_ = layout::StoredRelation::index_range(*range);
    count({.times = 1});
  }
}

Batch Cursor::make_batch() const {
  Batch batch;
  for (const std::size_t column : request_.columns)
    batch.columns.emplace_back(table_.stored.relation().attributes[column].type);
  batch.columns.emplace_back();
  return batch;
}

std::string Cursor::describe() const {
  const std::string& name = table_.stored.relation().name;
  if (scanning_) return "scan " + name;
  if (path_.set != nullptr) return fmt::format("read {} by set {}", name, path_.set->binding.set->name);
  return fmt::format("read {} by {}", name, table_.stored.binding.keys[path_.key].name);
}

void Cursor::scan_on(Batch& batch) {
  storage::WorkerPool& workers = session_.database().workers();
  const Thresholds& thresholds = session_.database().thresholds();
  if (scan_steps_++ == thresholds.scan_steps_alone && workers.size() > 0 && storage::PageTally::current() == nullptr &&
      table_.size() > 2 * thresholds.morsel_records) {
    std::erase_if(session_.parallel_scans_, [](const auto& scan) { return scan.expired(); });
    parallel_scan_ = std::make_shared<ParallelScan>(workers, table_reader_, request_, make_batch(), *scan_position_,
                                                    thresholds.morsel_records);
    session_.parallel_scans_.push_back(parallel_scan_);
  }
  if (!parallel_scan_) {
    scan_position_ = table_reader_.scan(request_, *scan_position_, batch, found_);
  } else if (!parallel_scan_->next(batch, found_)) {
    scan_position_.reset();
  }
}

bool Cursor::next(Batch& batch) {
  batch.clear();
  if (!has_more()) return false;
  const Tracer::Call call(tracer_, [&] { return describe(); });
  const bool was_scanning = scan_position_.has_value();
  const bool is_lookup = !scanning_ && !unread_ && stride_ == first_stride;
  while (batch.rows == 0 && has_more()) {
    session_.cancellation_.check();
    if (delivered_ == found_.size()) {
      found_.clear();
      delivered_ = 0;
      if (scan_position_) scan_on(batch);
      const auto entries =
          unread_ ? table_reader_.entries(path_, unread_, direction_, stride_) : std::vector<PathEntry>();
      found_.reserve(found_.size() + entries.size());
      for (const PathEntry& entry : entries) found_.push_back(entry.record);
      stride_ = std::min(4 * stride_, Batch::target_rows);
    }
    if (delivered_ < found_.size())
      delivered_ += table_reader_.gather(request_, std::span(found_).subspan(delivered_),
                                         reading_ == Session::Reading::dirty, batch);
  }
  for (std::size_t row = 0; read_trigger_views_ && row < batch.rows; ++row)
    session_.active_rules_.note_read(table_, table_reader_,
                                     static_cast<EffectiveKey>(batch.columns.back().value(row).integer()),
                                     *read_trigger_views_);
  // A scan that is given up early is not worth an index, so only one that ends counts what it has passed over.
  AccessCounts counts{.read = batch.rows, .wanted = batch.rows};
  if (scanning_) counts.read = was_scanning && !scan_position_ ? table_.size() : 0;
  if (!is_lookup) count(counts);
  return batch.rows > 0;
}

}  // namespace preci::core
