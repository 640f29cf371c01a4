#pragma once

#include <memory>
#include <optional>
#include <string>

#include "storage/checkpoint_files.h"
#include "storage/log.h"
#include "storage/pager.h"

namespace preci::storage {

enum class IfMissing : std::uint8_t { refuse, create };

/// A database folder, held by this process alone: its pages, its log, and the checkpoints that tie the two together.
///
/// To open one: construct it; if is_new(), take a first checkpoint; otherwise rebuild the caller's structures from
/// take_saved_state(), and then replay().
class Storage {
 public:
  Storage(const Folder& folder, IfMissing if_missing, std::size_t pool_bytes);

  bool is_new() const { return is_new_; }
  /// What the caller saved at the last checkpoint.
  std::string take_saved_state() { return std::move(saved_state_); }
  /// Visits the records logged since then. Returns a notice if the log had a torn tail.
  std::optional<std::string> replay(FunctionRef<void(Lsn, std::string_view)> visit);

  Pager& pager() { return pager_; }
  Log& log() { return *log_; }
  std::uint64_t log_bytes_since_checkpoint() const { return log_->bytes_since(replay_start_); }

  /// Makes the present pages, and the state that `save` writes, the point from which restart begins. No action may be
  /// half done. The log is kept from `oldest_needed`, for undoing open transactions. A failure halts the pager.
  void checkpoint(FunctionRef<void(Writer&)> save, Lsn oldest_needed = Lsn::none);

  /// Runs work that leaves memory and disk at odds if it fails; in that case nothing more is written until reopening.
  template <class Work>
  decltype(auto) critical(Work&& work) {
    pager_.require_writable();
    try {
      return std::forward<Work>(work)();
    } catch (const std::exception& failure) {
      pager_.halt(failure.what());
      throw;
    }
  }

 private:
  void create();
  void open();

  Folder folder_;
  std::unique_ptr<FileLock> lock_;
  CheckpointFiles checkpoints_;
  Pager pager_;
  std::unique_ptr<Log> log_;
  bool is_new_ = false;
  LogBlock replay_start_ = 0;
  std::string saved_state_;
};

}  // namespace preci::storage
