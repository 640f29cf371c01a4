// The file "usage" has the format version, a checksum, and the counts.

#include "core/monitoring/usage.h"

#include "base/support/hash.h"

namespace preci::core {
namespace {

constexpr std::string_view file_name = "usage";
constexpr std::size_t most_shapes = 256;

std::string heading_for(std::string_view counts, FormatVersion version = current_format) {
  return std::string(bytes_of(version)).append(bytes_of(hash_bytes(counts)));
}

template <class Map>
void add_all(Map& sums, const Map& more) {
  for (const auto& [key, amount] : more) sums[key] += amount;
}

}  // namespace

AccessCounts& AccessCounts::operator+=(const AccessCounts& other) {
  times += other.times;
  read += other.read;
  wanted += other.wanted;
  return *this;
}

AccessCounts& RelationUsage::scans_like(const ScanShape& shape) {
  return scans[scans.size() < most_shapes || scans.contains(shape) ? shape : ScanShape()];
}

void RelationUsage::add(const RelationUsage& other) {
  lookups += other.lookups;
  changes += other.changes;
  temporary_indexes += other.temporary_indexes;
  realm_walks += other.realm_walks;
  add_all(searches, other.searches);
  add_all(set_walks, other.set_walks);
  add_all(missed_paths, other.missed_paths);
  for (const auto& [shape, counts] : other.scans) scans_like(shape) += counts;
}

UsageLedger::UsageLedger(storage::Folder folder) : folder_(std::move(folder)) {
  saved_ = serialize(Usage());
  try {
    const std::string contents = folder_.has(file_name) ? folder_.read(file_name) : "";
    if (contents.size() < heading_for("").size()) return;
    const auto version = load<FormatVersion>(contents.data());
    const std::string counts = contents.substr(heading_for("").size());
    if (!contents.starts_with(heading_for(counts, version))) return;
    collected_ = deserialize<Usage>(counts, version);
    saved_ = counts;
  } catch (const Error&) {
    collected_.clear();
  }
}

void UsageLedger::collect(UsageMeter& meter) {
  const std::lock_guard guard(meter.mutex_);
  for (const auto& [id, usage] : std::exchange(meter.usage_, {})) {
    if (static_cast<std::uint32_t>(id) <= schema::last_shared_id) collected_[id].add(usage);
  }
}

Usage UsageLedger::total() {
  const std::lock_guard guard(mutex_);
  for (UsageMeter* meter : meters_) collect(*meter);
  return collected_;
}

void UsageLedger::reset() {
  const std::lock_guard guard(mutex_);
  for (UsageMeter* meter : meters_) collect(*meter);
  collected_.clear();
}

void UsageLedger::note_new_indexes(const schema::Dictionary& before, const schema::Dictionary& after) {
  const std::lock_guard guard(mutex_);
  for (UsageMeter* meter : meters_) collect(*meter);
  for (const auto& [id, stored] : after.storage.relations) {
    for (const schema::SecondaryKey& key : stored.secondary_keys) {
      if (std::ranges::count(before.storage.of(id).secondary_keys, key.name, &schema::SecondaryKey::name) == 0)
        collected_[id].changes_before[key.name] = collected_[id].changes;
    }
  }
}

// It is not synced: the checksum tells if a crash has torn it.
void UsageLedger::save(const schema::GlobalSchema& global) noexcept {
  try {
    std::erase_if(collected_, [&](const auto& entry) { return !global.relations.contains(entry.first); });
    const std::string counts = serialize(collected_);
    if (counts == saved_) return;
    if (folder_.has(file_name)) folder_.remove(file_name);
    folder_.create(file_name)->write(0, heading_for(counts) + counts);
  } catch (const std::exception&) {
    saved_.clear();
  }
}

UsageMeter::UsageMeter(UsageLedger& ledger) : ledger_(ledger) {
  const std::lock_guard guard(ledger_.mutex_);
  ledger_.meters_.insert(this);
}

UsageMeter::~UsageMeter() {
  const std::lock_guard guard(ledger_.mutex_);
  ledger_.collect(*this);
  ledger_.meters_.erase(this);
}

}  // namespace preci::core
