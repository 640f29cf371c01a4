#include "core/mvcc/timeline.h"

namespace preci::core {

Timeline::Timeline(EditionPointer edition, TransactionId last_writer, std::vector<TransactionId> open)
    : last_writer_(last_writer), open_(std::move(open)) {
  edition->mark_committed();
  publish(std::move(edition), 0);
  find_oldest_holder();
}

Timeline::Pin::Pin(Timeline& timeline) : timeline_(timeline) {
  const Guard guard(timeline_.mutex_);
  timeline_.pins_.push_back(this);
}

Timeline::Pin::~Pin() {
  release();
  const Guard guard(timeline_.mutex_);
  std::erase(timeline_.pins_, this);
}

void Timeline::Pin::take_latest() {
  snapshot_ = timeline_.latest_.load();
  if (snapshot() == timeline_.latest_) return;
  // The one that it showed may have been kept for it.
  Guard guard(timeline_.mutex_);
  snapshot_ = &timeline_.snapshots_.back();
  timeline_.tidy(std::move(guard));
}

void Timeline::Pin::release() {
  if (snapshot() == nullptr) return;
  const Snapshot* const held = snapshot_.exchange(nullptr);
  if (held != timeline_.latest_) timeline_.tidy(Guard(timeline_.mutex_));
}

Timeline::Hold::Hold(Timeline& timeline) : timeline_(timeline) {
  const Guard guard(timeline_.mutex_);
  entry_ = timeline_.holds_.insert(timeline_.snapshots_.back().floor());
}

Timeline::Hold::~Hold() {
  const Guard guard(timeline_.mutex_);
  timeline_.holds_.erase(entry_);
  timeline_.find_oldest_holder();
}

TransactionId Timeline::begin_writing() {
  const Guard guard(mutex_);
  return open_.emplace_back(++last_writer_);
}

void Timeline::end_writing(TransactionId writer, const EditionPointer& edition, const Memberships& memberships) {
  if (edition) edition->mark_committed();
  Guard guard(mutex_);
  const std::uint64_t sequence = snapshots_.back().sequence + 1;
  std::erase(open_, writer);
  for (const auto& membership : memberships) {
    Versions::Generation& generation = *membership.first;
    generation.leave(writer, sequence);
    if (!std::exchange(generation.awaits_freeing, true)) waiting_.emplace(sequence, membership);
  }
  publish(edition ? edition : snapshots_.back().edition, sequence);
  tidy(std::move(guard));
}

void Timeline::publish(EditionPointer edition, std::uint64_t sequence) {
  latest_edition_ = edition.get();
  latest_ = &snapshots_.emplace_back(Snapshot{sequence, last_writer_ + 1, open_, std::move(edition)});
}

std::list<Snapshot> Timeline::take_unpinned() {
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

void Timeline::tidy(Guard guard) {
  // They may hold the last of an edition, whose pages are freed once the mutex is let go.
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
    generation.awaits_freeing ? void(waiting_.insert(std::move(entry))) : due.push_back(entry.mapped());
  }
  guard.unlock();
  for (const auto& [generation, state] : due) {
    if (generation->has_open_writers()) continue;
    std::unique_lock latch(state->latch);
    const auto expired = state->versions.expire(oldest);
    latch.unlock();
  }
}

void Timeline::find_oldest_holder() {
  const TransactionId floor = snapshots_.front().floor();
  oldest_holder_ = holds_.empty() ? floor : std::min(floor, *holds_.begin());
}

EditionPointer Timeline::edition() const {
  const Guard guard(mutex_);
  return snapshots_.back().edition;
}

std::uint64_t Timeline::sequence() const {
  const Guard guard(mutex_);
  return snapshots_.back().sequence;
}

bool Timeline::has_holds() const {
  const Guard guard(mutex_);
  return !holds_.empty();
}

}  // namespace preci::core
