#include "core/timeline.h"

namespace preci::core {

Timeline::Timeline(EditionPointer edition, TransactionId last_writer, std::vector<TransactionId> open)
    : last_writer_(last_writer), open_(std::move(open)) {
  edition->mark_committed();
  publish(std::move(edition), 0);
  find_oldest_holder();
}

Timeline::Pin::Pin(Timeline& timeline) : timeline_(timeline) {
  const Guard guard(timeline_.mutex_);
  entry_ = std::prev(timeline_.snapshots_.end());
  ++entry_->readers;
}

Timeline::Pin::~Pin() {
  Guard guard(timeline_.mutex_);
  --entry_->readers;
  timeline_.tidy(guard, entry_);
}

Timeline::Hold::Hold(Timeline& timeline) : timeline_(timeline) {
  const Guard guard(timeline_.mutex_);
  entry_ = timeline_.holds_.insert(timeline_.snapshots_.back().snapshot.floor());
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
  const auto previous = std::prev(snapshots_.end());
  const std::uint64_t sequence = previous->snapshot.sequence + 1;
  std::erase(open_, writer);
  for (const auto& membership : memberships) {
    Versions::Generation& generation = *membership.first;
    generation.leave(sequence);
    if (!std::exchange(generation.awaits_freeing, true)) waiting_.emplace(sequence, membership);
  }
  publish(edition ? edition : previous->snapshot.edition, sequence);
  tidy(guard, previous);
}

void Timeline::publish(EditionPointer edition, std::uint64_t sequence) {
  latest_edition_ = edition.get();
  snapshots_.push_back({{sequence, last_writer_ + 1, open_, std::move(edition)}});
}

void Timeline::tidy(Guard& guard, std::list<Pinned>::iterator snapshot) {
  if (snapshot->readers > 0 || std::next(snapshot) == snapshots_.end()) return;
  std::list<Pinned> dropped;  // It may hold the last of an edition, whose pages are freed once the mutex is let go.
  dropped.splice(dropped.end(), snapshots_, snapshot);
  find_oldest_holder();

  const std::uint64_t oldest = snapshots_.front().snapshot.sequence;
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
  const TransactionId floor = snapshots_.front().snapshot.floor();
  oldest_holder_ = holds_.empty() ? floor : std::min(floor, *holds_.begin());
}

EditionPointer Timeline::edition() const {
  const Guard guard(mutex_);
  return snapshots_.back().snapshot.edition;
}

bool Timeline::has_holds() const {
  const Guard guard(mutex_);
  return !holds_.empty();
}

}  // namespace preci::core
