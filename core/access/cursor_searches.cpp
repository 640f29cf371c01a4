// Many searches of one path at once, shared with the worker pool.

#include <atomic>
#include <deque>
#include <numeric>

#include "core/access/cursor.h"

namespace preci::core {
namespace {

struct SearchShare {
  Selection rows;
  Batch found;
  Selection origins;
  bool is_whole = false;
};

/// Leaves in `rows` those that have no NULL, and returns their key bytes.
std::vector<std::string> prefixes_of(std::span<const Column> values, const std::vector<bool>& descending,
                                     Selection& rows) {
  std::erase_if(rows, [&](std::uint32_t row) {
    return std::ranges::any_of(values, [&](const Column& column) { return column.is_null(row); });
  });
  std::vector<std::string> prefixes(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t part = 0; part < values.size(); ++part) {
      const std::size_t start = prefixes[i].size();
      values[part].append_key_of(rows[i], prefixes[i]);
      if (descending[part]) invert_key(prefixes[i], start);
    }
  }
  return prefixes;
}

}  // namespace

bool Cursor::search_each(const AccessPath& path, std::span<const Column> values, std::size_t most_each, Batch& batch,
                         Selection& origins) {
  const bool is_plain = reading_ == Session::Reading::snapshot || reading_ == Session::Reading::alone;
  if (!is_plain || read_trigger_views_ || tracer_.sink) return false;
  reset();
  path_ = {path.key, path.set ? &session_.stored_set(*path.set) : nullptr};
  const schema::KeyBinding& key = path.set ? path_.set->binding.member_columns : table_.stored.binding.keys[path.key];
  if (!key.trimmed.empty()) return false;
  const bool is_unique = path.unique && values.size() == path.columns.size();
  const std::size_t searches = values.front().size();
  const std::size_t searches_in_a_share = session_.database().thresholds().search_task_keys;

  std::atomic<bool> is_given_up = false;
  std::deque<SearchShare> shares;
  std::deque<storage::WorkerPool::Task> tasks;
  for (std::size_t first = 0; first < searches; first += searches_in_a_share) {
    SearchShare& share =
        shares.emplace_back(SearchShare{Selection(std::min(searches_in_a_share, searches - first)), make_batch()});
    std::iota(share.rows.begin(), share.rows.end(), first);
    tasks.emplace_back(session_.database().workers(), [&] {
      if (is_given_up) return;
      const std::vector<std::string> prefixes = prefixes_of(values, key.descending, share.rows);
      share.is_whole =
          table_reader_.search_each(path_, is_unique, prefixes, most_each, request_, share.found, share.origins);
      if (!share.is_whole) is_given_up = true;
    });
  }
  // The workers begin with the first.
  for (auto task = tasks.rbegin(); task != tasks.rend(); ++task) task->try_here();
  batch.clear();
  origins.clear();
  for (std::size_t number = 0; const SearchShare& share : shares) {
    tasks[number++].finish();
    if (!share.is_whole) return false;
    batch.append_from(share.found, select_all(share.found.rows));
    for (const std::uint32_t search : share.origins) origins.push_back(share.rows[search]);
  }
  if (is_unique && path.key == 0) {
    session_.meter_.of(table_.id())->lookups += searches;
    return true;
  }
  count({.times = searches, .read = batch.rows, .wanted = batch.rows});
  return true;
}

}  // namespace preci::core
