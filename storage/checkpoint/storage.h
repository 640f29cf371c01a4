#pragma once

#include <memory>
#include <optional>
#include <string>

#include "storage/checkpoint/checkpoint.h"
#include "storage/checkpoint/checkpoint_files.h"
#include "storage/wal/log.h"

namespace preci::storage {

enum class IfMissing : std::uint8_t { refuse, create };

/// What a server leaves in its folder. The key stands in for any password, since whoever can read it could read the
/// data.
struct Announcement {
  std::string address;
  std::string key;
};

/// A database folder, held by this process alone: its pages, its log, and the checkpoints that tie the two together.
///
/// To open one: construct it; if is_new(), take a first checkpoint; otherwise rebuild the caller's structures from
/// take_saved_state(), and then replay().
class Storage {
 public:
  Storage(const Folder& folder, IfMissing if_missing, std::size_t pool_bytes, Notice notice);

  /// Refuses a folder that holds no database.
  static void require_database(const Folder& folder);

  /// Tells the processes that are refused the folder where it is served instead; and finds that out.
  void announce(const Announcement& server);
  static Announcement announced(const Folder& folder);

  bool is_new() const { return is_new_; }
  /// What the caller saved at the last checkpoint. It is good until replay().
  ImageReader take_saved_state() { return {opened_.state, std::move(opened_.pages.maps), opened_.state_version}; }
  /// The format in which that was saved. The next checkpoint has the current one.
  FormatVersion saved_version() const { return opened_.state_version; }
  /// Visits the records logged since then.
  void replay(FunctionRef<void(Lsn, std::string_view)> visit);

  Pager& pager() { return pager_; }
  Log& log() { return *log_; }
  std::uint64_t database_id() const { return checkpoints_.database_id(); }
  /// Since the last cut.
  std::uint64_t log_bytes() const { return (log_->end() - cut_block_) * block_bytes; }
  LogPlaces log_places() const;

  // The rest is for one thread at a time.

  /// A checkpoint that is fixed, but not yet written.
  struct Cut {
    Checkpoint checkpoint;
    std::vector<Segment*> segments;
  };
  /// Fixes what `save` writes, and the pages of the structures that it saves, as a point from which restart can begin.
  /// No action may be under way. The log is kept from `oldest_needed`. It does no I/O.
  Cut cut(FunctionRef<void(ImageWriter&)> save, Lsn oldest_needed = Lsn::none);
  /// Makes it durable, while work goes on. The structures must last until it returns. A failure halts the pager.
  void write(const Cut& cut);

  /// Each takes a new or empty folder, or an empty name for none. The choice is durable with the next checkpoint.
  void set_log_copy(const std::string& path);
  void set_log_archive(const std::string& path);

 private:
  void create();
  void open();
  void open_log_places();
  bool is_ahead(const std::string& archive) const;
  std::optional<Folder> claim_folder(const std::string& path, std::string_view purpose);
  /// Returns the block up to which the log may be given up as far as the archive is concerned.
  LogBlock archive_log(const std::string& archive);

  Folder folder_;
  Notice notice_;
  std::unique_ptr<FileLock> lock_;
  CheckpointFiles checkpoints_;
  Pager pager_;
  std::unique_ptr<Log> log_;
  bool is_new_ = false;
  Checkpoint opened_;
  std::atomic<LogBlock> cut_block_ = 1;
  mutable std::mutex places_mutex_;
  LogPlaces log_places_;
};

}  // namespace preci::storage
