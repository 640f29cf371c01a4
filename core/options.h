#pragma once

#include <functional>

#include "storage/storage.h"

namespace preci::core {

struct Options {
  storage::IfMissing if_missing = storage::IfMissing::refuse;
  std::size_t pool_bytes = 64U << 20;
  /// For each sort or spool, before it goes to a temporary file.
  std::size_t work_memory_bytes = 32U << 20;
  /// A checkpoint is taken whenever the log has grown by this much, which bounds the work of a restart.
  std::uint64_t checkpoint_log_bytes = 64U << 20;
  storage::FileSystem* files = &storage::posix_file_system();
  /// Hears of what is worth knowing but is no error: a database created, a torn log, upkeep that failed.
  std::function<void(std::string_view)> notice = [](std::string_view) {};
};

}  // namespace preci::core
