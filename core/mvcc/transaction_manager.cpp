#include "core/mvcc/transaction_manager.h"

namespace preci::core {

TransactionManager::TransactionManager(SchemaVersionPointer schema_version, TransactionId last_writer,
                                       std::vector<TransactionId> open)
    : last_writer_(last_writer), open_(std::move(open)) {
  schema_version->mark_committed();
  publish(std::move(schema_version), 0);
  find_oldest_holder();
}

TransactionManager::Pin::Pin(TransactionManager& transaction_manager) : transaction_manager_(transaction_manager) {
  const Guard guard(transaction_manager_.mutex_);
  transaction_manager_.pins_.push_back(this);
}

TransactionManager::Pin::~Pin() {
  release();
  const Guard guard(transaction_manager_.mutex_);
  std::erase(transaction_manager_.pins_, this);
}

void TransactionManager::Pin::take_latest() {
  snapshot_ = transaction_manager_.latest_.load();
  if (snapshot() == transaction_manager_.latest_) return;
  // The one that it showed may have been kept for it.
  Guard guard(transaction_manager_.mutex_);
  snapshot_ = &transaction_manager_.snapshots_.back();
  transaction_manager_.tidy(std::move(guard));
}

void TransactionManager::Pin::release() {
  if (snapshot() == nullptr) return;
  const Snapshot* const held = snapshot_.exchange(nullptr);
  if (held != transaction_manager_.latest_) transaction_manager_.tidy(Guard(transaction_manager_.mutex_));
}

TransactionManager::ReusePin::ReusePin(TransactionManager& transaction_manager)
    : transaction_manager_(transaction_manager) {
  const Guard guard(transaction_manager_.mutex_);
  entry_ = transaction_manager_.reuse_pins_.insert(transaction_manager_.snapshots_.back().floor());
}

TransactionManager::ReusePin::~ReusePin() {
  const Guard guard(transaction_manager_.mutex_);
  transaction_manager_.reuse_pins_.erase(entry_);
  transaction_manager_.find_oldest_holder();
}

TransactionId TransactionManager::begin_writing() {
  const Guard guard(mutex_);
  return open_.emplace_back(++last_writer_);
}

void TransactionManager::end_writing(TransactionId writer, const SchemaVersionPointer& schema_version,
                                     const Memberships& memberships) {
  if (schema_version) schema_version->mark_committed();
  Guard guard(mutex_);
  const std::uint64_t sequence = snapshots_.back().sequence + 1;
  std::erase(open_, writer);
  for (const auto& membership : memberships) {
    Versions::Generation& generation = *membership.first;
    generation.leave(writer, sequence);
    if (!std::exchange(generation.awaits_freeing, true)) waiting_.emplace(sequence, membership);
  }
  publish(schema_version ? schema_version : snapshots_.back().schema_version, sequence);
  tidy(std::move(guard));
}

void TransactionManager::publish(SchemaVersionPointer schema_version, std::uint64_t sequence) {
  latest_schema_version_ = schema_version.get();
  latest_ = &snapshots_.emplace_back(Snapshot{sequence, last_writer_ + 1, open_, std::move(schema_version)});
}

std::list<Snapshot> TransactionManager::take_unpinned() {
  pinned_.assign(1, &snapshots_.back());
  for (const Pin* pin : pins_) {
    if (const Snapshot* shown = pin->snapshot_) pinned_.push_back(shown);
  }
  std::ranges::sort(pinned_);
  std::list<Snapshot> unpinned;
  for (auto next = snapshots_.begin(); next != snapshots_.end();) {
    const auto snapshot = next++;
    if (!std::ranges::binary_search(pinned_, &*snapshot)) unpinned.splice(unpinned.end(), snapshots_, snapshot);
  }
  return unpinned;
}

void TransactionManager::tidy(Guard guard) {
  // They may hold the last of a schema version, whose pages are freed once the mutex is let go.
  const std::list<Snapshot> dropped = take_unpinned();
  if (dropped.empty()) return;
  find_oldest_holder();

  const std::uint64_t oldest = snapshots_.front().sequence;
  std::vector<Memberships::value_type> due;
  while (!waiting_.empty() && waiting_.begin()->first <= oldest) {
    auto entry = waiting_.extract(waiting_.begin());
    Versions::Generation& generation = *entry.mapped().first;
    generation.awaits_freeing = !generation.has_open_writers() && generation.last_end() > oldest;
    entry.key() = generation.last_end();
    if (generation.awaits_freeing) {
      waiting_.insert(std::move(entry));
    } else {
      due.push_back(entry.mapped());
    }
  }
  guard.unlock();
  for (const auto& [generation, state] : due) {
    if (generation->has_open_writers()) continue;
    std::unique_lock latch(state->latch);
    const auto expired = state->versions.expire(oldest);
    latch.unlock();
  }
}

void TransactionManager::find_oldest_holder() {
  const TransactionId floor = snapshots_.front().floor();
  reuse_horizon_ = reuse_pins_.empty() ? floor : std::min(floor, *reuse_pins_.begin());
}

SchemaVersionPointer TransactionManager::schema_version() const {
  const Guard guard(mutex_);
  return snapshots_.back().schema_version;
}

std::uint64_t TransactionManager::sequence() const {
  const Guard guard(mutex_);
  return snapshots_.back().sequence;
}

bool TransactionManager::has_holds() const {
  const Guard guard(mutex_);
  return !reuse_pins_.empty();
}

}  // namespace preci::core
