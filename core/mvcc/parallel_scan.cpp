#include "core/mvcc/parallel_scan.h"

namespace preci::core {

ParallelScan::ParallelScan(storage::WorkerPool& workers, const TableReader& table_reader, storage::ScanRequest request,
                           Batch shape, storage::EffectiveKey start, std::uint64_t morsel_records)
    : workers_(workers),
      table_reader_(table_reader),
      request_(std::move(request)),
      shape_(std::move(shape)),
      morsel_records_(morsel_records),
      unoffered_(start) {
  while (unoffered_ && morsels_.size() < 3 * (workers_.size() + 1)) begin(morsels_.emplace_back());
}

/// Gives it the next part of the relation, unless none is left.
bool ParallelScan::begin(Morsel& morsel) {
  if (!unoffered_) return false;
  morsel.request = request_;
  morsel.position = std::exchange(unoffered_, table_reader_.skip(*unoffered_, morsel_records_));
  if (unoffered_) morsel.request.end = *unoffered_;
  offer(morsel);
  return true;
}

void ParallelScan::offer(Morsel& morsel) {
  morsel.filled = morsel.taken = 0;
  morsel.task.emplace(workers_, [this, &morsel] { read(morsel); });
}

// A morsel may have far more than was reckoned, and is then read in several turns.
void ParallelScan::read(Morsel& morsel) const {
  constexpr std::size_t most_steps = 64;
  constexpr std::size_t most_bytes = 512U << 10;
  std::size_t bytes = 0;
  for (std::size_t step = 0; morsel.position && step < most_steps && bytes < most_bytes; ++step) {
    if (morsel.filled == 0 || morsel.batches[morsel.filled - 1].is_full()) {
      if (morsel.filled == morsel.batches.size()) morsel.batches.push_back(shape_);
      morsel.batches[morsel.filled++].clear();
    }
    Batch& batch = morsel.batches[morsel.filled - 1];
    bytes -= batch.bytes();
    morsel.position = table_reader_.scan(morsel.request, *morsel.position, batch, morsel.later);
    bytes += batch.bytes();
    if (morsel.position == morsel.request.end) morsel.position.reset();
  }
}

bool ParallelScan::next(Batch& batch, std::vector<storage::EffectiveKey>& later) {
  PRECI_ASSERT(!morsels_.empty());
  Morsel& first = morsels_.front();
  for (auto other = morsels_.begin(); other != morsels_.end() && !first.task->is_done(); ++other)
    other->task->try_here();
  first.task->finish();
  std::swap(batch, first.batches[first.taken++]);
  if (first.taken < first.filled) return true;

  later.insert(later.end(), first.later.begin(), first.later.end());
  first.later.clear();
  if (first.position) {
    offer(first);
    return true;
  }
  if (begin(first)) {
    morsels_.splice(morsels_.end(), morsels_, morsels_.begin());
  } else {
    morsels_.pop_front();
  }
  return !morsels_.empty();
}

void ParallelScan::stop() {
  // The last are the least likely to have been begun.
  while (!morsels_.empty()) morsels_.pop_back();
}

}  // namespace preci::core
