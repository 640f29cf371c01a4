#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "base/support/function_ref.h"
#include "storage/io/file_system.h"
#include "storage/io/format.h"

namespace preci::storage {

/// A position in the log's one endless run of blocks. Block 0 is not used.
using LogBlock = std::uint64_t;

/// Names a log record: the block at which its batch starts, and its offset in the batch. Later records compare greater.
enum class Lsn : std::uint64_t { none = 0 };

/// Records that are written together. On disk a batch is a header and its records, padded to whole blocks, so that a
/// torn write cannot spoil an earlier one.
struct LogBatch {
  static constexpr int offset_bits = 20;

  LogBlock block = 0;
  std::string records;                     ///< Each after its size. A batch with none only vouches for those before it.
  LogBlock durable_end = 0;                ///< The blocks before this one were synced when the batch was written.
  FormatVersion version = current_format;  ///< Of the release that first wrote it.

  LogBlock end() const;
  Lsn lsn_at(std::size_t offset) const { return Lsn{block << offset_bits | offset}; }
  static LogBlock block_of(Lsn lsn) { return static_cast<std::uint64_t>(lsn) >> offset_bits; }
  static std::size_t offset_of(Lsn lsn) { return static_cast<std::uint64_t>(lsn) % (1U << offset_bits); }
  std::string_view record(Lsn lsn) const;
  void for_each(FunctionRef<void(Lsn, std::string_view)> visit) const;

  bool operator==(const LogBatch&) const = default;
};

/// The log files of one database in one folder: its own, a second copy, an archive or a backup. Each file,
/// `log.<first block in hex>`, holds whole batches, and after them perhaps what is left of an earlier use.
/// One thread may write while others read.
class LogFolder {
 public:
  enum class Access : std::uint8_t { read, write };

  LogFolder(Folder folder, std::uint64_t database_id, Access access);

  const Folder& folder() const { return folder_; }
  /// The first block of each file, in order.
  std::vector<LogBlock> files() const;
  /// For messages: the file that has this block, and where.
  std::string describe(LogBlock block) const;

  /// Whether any file reaches as far as this block.
  bool has_room_for(LogBlock block);
  static std::string file_name(LogBlock first);

  /// Nothing unless a sound batch of this database starts there. One of a newer format is refused.
  std::optional<LogBatch> read(LogBlock block);

  /// Whether its files begin with batches, and none of those is this database's.
  bool is_foreign();

  /// What lies from a block onwards at which read() finds nothing.
  enum class Tail : std::uint8_t {
    nothing,
    torn,     ///< Part of a write that was never known to be durable.
    vouched,  ///< Proof that a batch was once durable here.
  };
  Tail examine(LogBlock block);

  void write(const LogBatch& batch);
  /// Syncs the files that were written.
  void sync();
  /// Durably drops all that the file with this block has from there on.
  void cut(LogBlock block);
  /// Durably begins a file, reusing the spare one if there is one. The files before it must be durable.
  void start_file(LogBlock first);
  /// Adds a whole file, atomically, from the batches that `next` gives. It replaces any file that begins at `first`,
  /// and hides what an earlier file has from there on.
  void add_file(LogBlock first, FunctionRef<std::optional<LogBatch>()> next);
  /// Gives up a file. One is kept as the spare: writing over its blocks is quicker to sync than extending a new one.
  void retire_file(LogBlock first);
  /// Removes the spare, and what each file has left of an earlier use. The log stops at `end`.
  void trim(LogBlock end);

 private:
  struct BatchLocation {
    std::shared_ptr<File> file;  ///< Null if no file has the block.
    std::uint64_t offset = 0;
  };

  BatchLocation locate(LogBlock block);
  std::string encode(const LogBatch& batch) const;

  Folder folder_;
  std::uint64_t database_id_;
  Access access_;
  mutable std::mutex mutex_;
  std::map<LogBlock, std::shared_ptr<File>> files_;  ///< Opened when first needed.
  std::vector<std::shared_ptr<File>> unsynced_;
  /// The file last written is known to reach this block. Asking for its size would have the system record the time of
  /// the next write, which slows the sync.
  LogBlock room_end_ = 0;
  std::mutex spare_mutex_;
};

}  // namespace preci::storage
