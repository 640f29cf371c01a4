#pragma once

#include "storage/wal/log_folder.h"

namespace preci::storage {

/// Folders that each hold some of one log. A batch is taken from the first in which it is sound.
class LogSources {
 public:
  std::vector<std::shared_ptr<LogFolder>> folders;

  /// The first block of every file in any of them, in order.
  std::vector<LogBlock> files() const;

  std::optional<LogBatch> read(LogBlock block) const;
  /// For a batch that is known to have been written.
  LogBatch require(LogBlock block) const;
  /// For a block at which read() finds nothing: refuses to take it for the end if later writes vouch for it.
  /// Otherwise returns where a torn write lies, if one does.
  std::optional<std::string> check_end(LogBlock block) const;

  /// Copies the batches from `first` up to `end` into one new file.
  void copy_to(LogFolder& target, LogBlock first, LogBlock end) const;

 private:
  [[noreturn]] static void fail_damaged(LogFolder& folder, LogBlock block);
};

}  // namespace preci::storage
