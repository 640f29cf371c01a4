#include "core/mvcc/scan_ahead.h"

namespace preci::core {

ScanAhead::ScanAhead(storage::Crew& crew, const RelationView& view, storage::ScanRequest request, Batch shape,
                     storage::EffectiveKey start, std::uint64_t stretch_records)
    : crew_(crew),
      view_(view),
      request_(std::move(request)),
      shape_(std::move(shape)),
      stretch_records_(stretch_records),
      unoffered_(start) {
  while (unoffered_ && stretches_.size() < 3 * (crew_.size() + 1)) begin(stretches_.emplace_back());
}

/// Gives it the next part of the relation, unless none is left.
bool ScanAhead::begin(Stretch& stretch) {
  if (!unoffered_) return false;
  stretch.request = request_;
  stretch.position = std::exchange(unoffered_, view_.skip(*unoffered_, stretch_records_));
  if (unoffered_) stretch.request.end = *unoffered_;
  offer(stretch);
  return true;
}

void ScanAhead::offer(Stretch& stretch) {
  stretch.filled = stretch.taken = 0;
  stretch.task.emplace(crew_, [this, &stretch] { read(stretch); });
}

// A stretch may have far more than was reckoned, and is then read in several turns.
void ScanAhead::read(Stretch& stretch) const {
  constexpr std::size_t most_steps = 64;
  constexpr std::size_t most_bytes = 512U << 10;
  std::size_t bytes = 0;
  for (std::size_t step = 0; stretch.position && step < most_steps && bytes < most_bytes; ++step) {
    if (stretch.filled == 0 || stretch.batches[stretch.filled - 1].is_full()) {
      if (stretch.filled == stretch.batches.size()) stretch.batches.push_back(shape_);
      stretch.batches[stretch.filled++].clear();
    }
    Batch& batch = stretch.batches[stretch.filled - 1];
    bytes -= batch.bytes();
    stretch.position = view_.scan(stretch.request, *stretch.position, batch, stretch.later);
    bytes += batch.bytes();
    if (stretch.position == stretch.request.end) stretch.position.reset();
  }
}

bool ScanAhead::next(Batch& batch, std::vector<storage::EffectiveKey>& later) {
  PRECI_ASSERT(!stretches_.empty());
  Stretch& first = stretches_.front();
  for (auto other = stretches_.begin(); other != stretches_.end() && !first.task->is_done(); ++other)
    other->task->try_here();
  first.task->finish();
  std::swap(batch, first.batches[first.taken++]);
  if (first.taken < first.filled) return true;

  later.insert(later.end(), first.later.begin(), first.later.end());
  first.later.clear();
  if (first.position) return offer(first), true;
  begin(first) ? stretches_.splice(stretches_.end(), stretches_, stretches_.begin()) : stretches_.pop_front();
  return !stretches_.empty();
}

void ScanAhead::stop() {
  // The last are the least likely to have been begun.
  while (!stretches_.empty()) stretches_.pop_back();
}

}  // namespace preci::core
