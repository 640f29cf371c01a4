#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>

#include "storage/wal/log_sources.h"

namespace preci::storage {

/// Is told what is worth knowing but is no error.
using Notice = std::function<void(std::string_view)>;

/// An append-only run of records, whose meaning is the caller's, kept in one folder or two. Any thread may use it.
/// README.md argues why it is safe.
///
/// Appending only fills memory. One thread at a time writes and syncs all that is waiting, on behalf of everybody, so
/// commits that arrive during one sync share the next. After a failure in the first folder nothing more is written.
class Log {
 public:
  Log(const Folder& folder, std::uint64_t database_id, Notice notice);

  /// Before replay(): the folder has a second copy, perhaps with files missing.
  void open_copy(const Folder& folder);
  /// Visits every record from `start`, which start_file() returned, and leaves the log ready for appending.
  /// A torn tail is cut off, and one copy is mended from the other, each with a notice. On return all that was
  /// visited is durable.
  void replay(LogBlock start, FunctionRef<void(Lsn, std::string_view)> visit);
  /// Begins to keep a second copy in an empty folder, in place of any other; or with no folder, stops.
  void set_copy(const std::optional<Folder>& folder);

  Lsn append(std::string_view record);
  /// Writes out the batches that are full. Call it after appending, when no latch is held, to bound memory.
  void write_behind();
  /// Returns once the record, and so all before it, is durable.
  void sync(Lsn lsn);
  /// The same for all that was appended. Returns the block after it.
  LogBlock sync();
  /// Makes a later batch vouch for the last, so that damage to it cannot be taken for a torn write.
  void seal();

  /// Reads records back, and is quick for neighbours.
  class RecordReader {
   public:
    explicit RecordReader(Log& log) : log_(log) {}
    /// The bytes last until the next call.
    std::string_view read(Lsn lsn);

   private:
    Log& log_;
    LogBatch batch_;
    std::string unwritten_;
  };

  /// Later records go to a new file, whose first block is returned. It does no I/O: the next sync() makes the file.
  LogBlock start_file();
  /// Gives up the files that hold nothing from `block` onwards.
  void discard_before(LogBlock block);
  /// Syncs, and gives back the room that was kept for reuse.
  void trim();

  LogSources sources() const;
  /// The block at which the next batch will start.
  LogBlock end() const { return end_; }

 private:
  using Guard = std::unique_lock<std::mutex>;

  /// A batch to write; or with `starts_file`, the order to begin a file at its block.
  struct Job {
    LogBatch batch;
    bool starts_file = false;
  };

  void mend(const LogBatch& batch);
  void write_again(LogFolder& copy, LogBlock first, LogBlock end);
  /// With the mutex let go. A second copy that fails is given up, and taken out of `copies`.
  void in_each_copy(LogSources& copies, FunctionRef<void(LogFolder&)> work);
  void close_batch();
  /// Runs `work` with the mutex let go, while no other thread writes.
  void as_writer(Guard& guard, FunctionRef<void()> work);
  void flush(Guard& guard, bool durably);

  std::uint64_t database_id_;
  Notice notice_;
  mutable std::mutex mutex_;
  std::condition_variable written_;
  LogSources copies_;
  LogBatch open_{1};
  std::atomic<LogBlock> end_ = 1;
  std::deque<Job> jobs_;
  std::atomic<bool> has_jobs_ = false;
  LogBlock file_start_ = 0;
  LogBlock durable_end_ = 1;
  bool is_sealed_ = true;
  bool is_writing_ = false;
  std::exception_ptr failure_;
};

}  // namespace preci::storage
