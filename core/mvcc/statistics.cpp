#include "core/mvcc/statistics.h"

#include <random>

#include "base/support/hash.h"
#include "base/support/text.h"
#include "core/mvcc/schema_version.h"

namespace preci::core {
namespace {

using storage::EffectiveKey;

constexpr std::size_t kept_rows = 1000;
constexpr std::size_t kept_values = 32'000;
constexpr std::size_t thorough_factor = 30;
constexpr std::size_t kept_text_bytes = 256;
constexpr std::size_t tries_per_row = 16;

std::uint64_t sampled_size_of(const Table& table) {
  const auto latch = table.read_latch();
  return table.stored.store->size();
}

/// In surrogate order. The same records give the same choice, so that plans can be repeated.
std::vector<EffectiveKey> choose_records(const Table& table, std::uint64_t records, std::size_t wanted) {
  storage::RecordStore& store = *table.stored.store;
  std::mt19937_64 random(records);
  std::set<EffectiveKey> picked;
  for (std::size_t tries = 0; records > 8 * wanted && tries < wanted * tries_per_row && picked.size() < wanted;
       ++tries) {
    const auto latch = table.read_latch();
    if (const auto record = store.pick(random())) picked.insert(*record);
  }
  if (picked.size() >= wanted / 8) return {picked.begin(), picked.end()};

  // A small relation, or one that is mostly empty places, is listed.
  std::vector<EffectiveKey> listed;
  Batch batch;
  batch.columns.emplace_back();
  for (std::optional position = EffectiveKey{}; position && listed.size() <= 8 * wanted; batch.clear()) {
    const auto latch = table.read_latch();
    position = store.scan({}, *position, batch);
    for (std::size_t row = 0; row < batch.rows; ++row)
      listed.push_back(static_cast<EffectiveKey>(batch.columns.front().get<std::int64_t>(row)));
  }
  std::vector<EffectiveKey> chosen;
  std::ranges::sample(listed, std::back_inserter(chosen), static_cast<std::ptrdiff_t>(wanted), random);
  return chosen;
}

/// Haas and Stokes's estimate, from how many of the sample's values occur just once.
double estimate_distinct(std::vector<std::uint64_t>& hashes, double sampled_share) {
  std::ranges::sort(hashes);
  double seen = 0;
  double once = 0;
  for (auto run = hashes.begin(); run != hashes.end(); ++seen) {
    const auto end = std::upper_bound(run, hashes.end(), *run);
    once += end - std::exchange(run, end) == 1 ? 1 : 0;
  }
  const auto count = static_cast<double>(hashes.size());
  return hashes.empty() ? 1 : count * seen / (count - once + once * sampled_share);
}

void shorten(Row& row, const schema::Relation& relation) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row[i].is_null() || row[i].representation() != Representation::text) continue;
    const std::string& text = row[i].text();
    if (text.size() <= kept_text_bytes) continue;
    const std::size_t size = clip_to_bytes(text, kept_text_bytes).size();
    row[i] = relation.attributes[i].type.is_text() ? Value(text.substr(0, size)) : Value(std::string());
  }
}

Statistics take_sample(const Table& table, std::size_t factor) {
  const schema::Relation& relation = table.stored.relation();
  Statistics result{.records = sampled_size_of(table), .changes = table.state->changes};
  for (const schema::Attribute& attribute : relation.attributes) result.types.push_back(attribute.type);
  result.sample = Batch(result.types);
  const std::size_t kept = std::min(kept_rows, kept_values / relation.attributes.size());
  const std::vector<EffectiveKey> records = choose_records(table, result.records, kept * factor);
  std::vector<std::vector<std::uint64_t>> hashes(relation.attributes.size());
  Row row;
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (const auto latch = table.read_latch(); !table.stored.store->fetch(records[i], row)) continue;
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (!row[column].is_null()) hashes[column].push_back(BytesHash()(make_key({&row[column], 1})));
    }
    if (result.sample.rows * records.size() > i * kept) continue;
    shorten(row, relation);
    result.sample.append(row);
  }
  const double share = static_cast<double>(records.size()) / std::max(static_cast<double>(result.records), 1.0);
  for (std::vector<std::uint64_t>& column : hashes)
    result.distinct.push_back(estimate_distinct(column, std::min(share, 1.0)));
  return result;
}

bool is_stale(const Statistics& statistics, const Table& table) {
  if (!std::ranges::equal(statistics.types, table.stored.relation().attributes, {}, {}, &schema::Attribute::type))
    return true;
  const std::uint64_t records = sampled_size_of(table);
  // A rollback changes the size, and is not counted.
  const std::uint64_t growth = std::max(records, statistics.records) - std::min(records, statistics.records);
  return std::max(table.state->changes - statistics.changes, growth) > statistics.records / 10;
}

}  // namespace

std::shared_ptr<const Statistics> statistics_of(const Table& table, SampleSize sample_size) {
  StoreState& state = *table.state;
  const std::lock_guard guard(state.statistics_mutex);
  const bool afresh = sample_size == SampleSize::afresh;
  if (afresh || !state.statistics || is_stale(*state.statistics, table))
    state.statistics = std::make_shared<Statistics>(take_sample(table, afresh ? thorough_factor : 1));
  return state.statistics;
}

}  // namespace preci::core
