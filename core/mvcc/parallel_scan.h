#pragma once

#include <list>

#include "core/mvcc/table_reader.h"
#include "storage/work/worker_pool.h"

namespace preci::core {

/// A scan whose next few morsels are read by the worker pool, or by its own thread when that has nothing else to do.
/// The rows come in the same order whoever reads them, and a failure is thrown when its place is reached.
class ParallelScan {
 public:
  /// `shape` is an empty batch for the request.
  ParallelScan(storage::WorkerPool& workers, const TableReader& table_reader, storage::ScanRequest request, Batch shape,
               storage::EffectiveKey start, std::uint64_t morsel_records);

  /// Puts the next rows, perhaps none, in place of the batch's; and adds to `later` as TableReader::scan() does.
  /// Returns false if they are the last.
  bool next(Batch& batch, std::vector<storage::EffectiveKey>& later);
  /// Nothing is read once this has returned.
  void stop();

 private:
  struct Morsel {
    storage::ScanRequest request;
    std::optional<storage::EffectiveKey> position;
    std::vector<Batch> batches;  ///< The first `filled` have rows, and the rest are spare.
    std::size_t filled = 0;
    std::size_t taken = 0;
    std::vector<storage::EffectiveKey> later;
    std::optional<storage::WorkerPool::Task> task;  ///< The last, so that it is over before the others go.
  };

  void offer(Morsel& morsel);
  bool begin(Morsel& morsel);
  void read(Morsel& morsel) const;

  storage::WorkerPool& workers_;
  TableReader table_reader_;
  storage::ScanRequest request_;
  Batch shape_;
  std::uint64_t morsel_records_;
  std::optional<storage::EffectiveKey> unoffered_;
  std::list<Morsel> morsels_;
};

}  // namespace preci::core
