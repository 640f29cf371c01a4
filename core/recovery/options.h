#pragma once

#include <functional>

#include "storage/checkpoint/storage.h"
#include "storage/work/worker_pool.h"

namespace preci::core {

/// The sizes from which a query takes the ways that pay only for much data. Tests lower them, to take those ways with
/// little.
struct Thresholds {
  std::uint64_t morsel_records = 4096;  ///< In each of the morsels into which a scan is cut for the workers.
  std::size_t scan_steps_alone = 1;     ///< Before a scan calls for help. Many readers want only the first rows.
  std::size_t search_task_keys = 64;    ///< In each of the parts into which a batch of searches is cut.
  std::size_t batched_search_rows = 8;  ///< The fewest rows for which a join makes its searches together.
  double join_filter_rows = 1000;       ///< The fewest in a join's probing input for it to get a join filter.
};

struct Options {
  storage::IfMissing if_missing = storage::IfMissing::refuse;
  std::size_t pool_bytes = 64U << 20;
  /// For each sort or spool, before it goes to a temporary file.
  std::size_t work_memory_bytes = 32U << 20;
  /// A checkpoint is taken whenever the log has grown by this much, which bounds the work of a restart. Small records
  /// count for more than their bytes.
  std::uint64_t checkpoint_log_bytes = 64U << 20;
  /// After so many locks inside one relation, a transaction locks the whole of it.
  std::size_t lock_escalation = 20'000;
  /// Whether a thread of the database's own takes the checkpoints and seals the log. Without one, a checkpoint is taken
  /// by the writer that makes it due, and the same work always gives the same writes.
  bool has_checkpoint_thread = true;
  /// How many threads may help sessions with large scans and joins.
  std::size_t worker_threads = storage::WorkerPool::usual_size();
  Thresholds thresholds;
  storage::FileSystem* files = &storage::posix_file_system();
  /// Is told what is worth knowing but is no error: a database created, a torn log, a checkpoint that failed.
  /// Any thread may call it.
  storage::Notice notice = [](std::string_view) {};
};

}  // namespace preci::core
