#include "core/access/temporary_index.h"

#include <numeric>

#include "core/access/cursor.h"

namespace preci::core {

using storage::EffectiveKey;

TemporaryIndex::TemporaryIndex(Session& session, schema::RelationId relation, schema::KeyBinding groups,
                               schema::OrderBinding order)
    : session_(session), relation_(relation), groups_(std::move(groups)), order_(std::move(order)) {}

TemporaryIndex::~TemporaryIndex() {
  stop_watching();
}

void TemporaryIndex::stop_watching() {
  if (!watched_) return;
  const std::lock_guard latch(watched_->latch);
  std::erase(watched_->watchers, &changed_);
}

void TemporaryIndex::catch_up(const Table& table, const TableReader& table_reader) {
  ChangedRecords news{.is_complete = false};
  if (watched_ == table.state) {
    const auto latch = table.read_latch();
    news = std::exchange(changed_, {});
  }
  if (!news.is_complete) {
    stop_watching();
    changed_ = {};
    loaded_.clear();
    entries_.clear();
    watched_ = table.state;
    {
      const std::lock_guard latch(watched_->latch);
      watched_->watchers.push_back(&changed_);
    }
    recheck_ = table_reader.differing();
  }
  recheck_.insert(recheck_.end(), news.records.begin(), news.records.end());
  std::ranges::sort(recheck_);
  recheck_.erase(std::ranges::unique(recheck_).begin(), recheck_.end());
  Row row;
  for (const EffectiveKey record : recheck_) {
    if (table_reader.fetch(record, row)) add(record, row);
  }
  std::erase_if(recheck_, [&](EffectiveKey record) { return !table_reader.differs_at(record); });
}

/// Reads at least the records whose first columns have these values.
void TemporaryIndex::load(const Row& leading) {
  if (loaded_.contains("") || loaded_.contains(make_key(leading))) return;
  std::vector<std::size_t> columns = groups_.columns;
  columns.insert(columns.end(), order_.key.columns.begin(), order_.key.columns.end());
  columns.resize(std::ranges::find_if(leading, &Value::is_null) - leading.begin());
  const ScanIntent intent{.view_chain = session_.authorizer_.view_chain(), .is_retrieval = false};
  const RelationProfile profile = Cursor::profile(session_, relation_, intent);
  const AccessPath* best = nullptr;
  Search search;
  for (const AccessPath& path : profile.paths) {
    const std::size_t served = std::ranges::mismatch(path.columns, columns).in2 - columns.begin();
    if (served <= search.equal.size() || (path.set && served < path.columns.size())) continue;
    best = &path;
    search.equal.assign(leading.begin(), leading.begin() + static_cast<std::ptrdiff_t>(served));
  }
  if (loaded_.contains(make_key(search.equal))) return;

  const schema::Relation& relation = session_.table(relation_).stored.relation();
  if (loaded_.empty()) ++session_.meter_.of(relation_)->temporary_indexes;
  if (best == nullptr && !columns.empty()) {
    std::vector<schema::AttributeId> missed;
    for (const std::size_t column : columns) missed.push_back(relation.attributes[column].id);
    ++session_.meter_.of(relation_)->missed_paths[missed];
  }
  storage::ScanRequest request;
  request.columns.resize(relation.attributes.size());
  std::iota(request.columns.begin(), request.columns.end(), 0);
  Cursor cursor(session_, relation_, request, intent);
  if (best != nullptr) {
    cursor.open(*best, search);
  } else {
    cursor.open_scan();
  }
  for (Batch batch = cursor.make_batch(); cursor.next(batch);) {
    for (std::size_t number = 0; number < batch.rows; ++number) {
      const Row row = batch.row(number);
      add(static_cast<EffectiveKey>(row.back().integer()), row);
    }
  }
  loaded_.insert(make_key(search.equal));
}

std::optional<Member> TemporaryIndex::step(const Row& group, const Row& wanted, const std::string* from,
                                           Direction direction) {
  const Table& table = session_.table(relation_);
  session_.require_reading(table);
  const Session::Reading reading = session_.start_reading(table);
  if (reading == Session::Reading::locked) session_.lock_whole(session_.locks(), table, LockMode::share);
  const TableReader table_reader = session_.table_reader(table, reading);
  catch_up(table, table_reader);
  Row leading = group;
  leading.insert(leading.end(), wanted.begin(), wanted.end());
  load(leading);

  const std::string prefix = make_key(group);
  const bool forward = direction == Direction::forward;
  const auto bound = from != nullptr ? prefix + *from + std::string(forward ? 1 : 0, '\0')
                     : forward       ? prefix
                                     : prefix_successor(prefix);
  for (Row row;;) {
    session_.cancellation().check();
    auto entry = bound ? entries_.lower_bound({*bound}) : entries_.end();
    if (entry == (forward ? entries_.end() : entries_.begin())) return std::nullopt;
    if (!forward) --entry;
    if (!entry->key.starts_with(prefix)) return std::nullopt;
    if (table_reader.fetch(entry->record, row) && key_of(row) == entry->key)
      return Member{session_.surrogate(relation_, entry->record), entry->key.substr(prefix.size())};
    entries_.erase(entry);
  }
}

}  // namespace preci::core
