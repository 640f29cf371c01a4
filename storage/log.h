#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "base/function_ref.h"
#include "storage/file_system.h"
#include "storage/format.h"

namespace preci::storage {

/// Names a log record: the block at which its batch starts, and its offset in the batch. Later records compare greater.
enum class Lsn : std::uint64_t { none = 0 };

/// A position in the log's one endless run of blocks.
using LogBlock = std::uint64_t;

/// An append-only run of records, whose meaning is the caller's. README.md argues why it is safe.
///
/// Records are written in batches. A batch starts on a block boundary and is padded to the next, so that a torn write
/// cannot spoil an earlier one. Each file, `log.<first block in hex>`, holds whole batches.
class Log {
 public:
  Log(Folder folder, std::uint64_t database_id) : folder_(std::move(folder)), database_id_(database_id) {}

  /// Visits every record from `start`, which start_file() returned, and leaves the log ready for appending.
  /// Returns a notice if a torn tail was cut off. Damage that a later batch vouches for is an error.
  std::optional<std::string> replay(LogBlock start, FunctionRef<void(Lsn, std::string_view)> visit);

  Lsn append(std::string_view record);
  /// Makes every record appended so far durable.
  void sync();
  std::string read(Lsn lsn);

  /// Syncs, and begins a new file. Returns its first block.
  LogBlock start_file();
  /// Removes the files that hold nothing from `block` onwards.
  void discard_before(LogBlock block);

  static LogBlock block_of(Lsn lsn) { return static_cast<std::uint64_t>(lsn) >> offset_bits; }
  std::uint64_t bytes_since(LogBlock block) const { return (end_ - block) * block_bytes + pending_.size(); }

 private:
  static constexpr int offset_bits = 20;

  struct BatchHeader {
    FileMark mark{.kind = FileKind::log};
    LogBlock block = 0;
    LogBlock durable_end = 0;  ///< The blocks before this one were synced when the batch was written.
    std::uint64_t record_bytes = 0;
    std::uint64_t records_checksum = 0;
    std::uint64_t checksum = 0;  ///< Of the fields above, seeded with the database's id.
  };

  static Lsn lsn_at(LogBlock block, std::size_t offset) { return Lsn{block << offset_bits | offset}; }
  static LogBlock batch_blocks(std::size_t record_bytes);
  std::uint64_t checksum_of(const BatchHeader& header) const;

  void open_files(LogBlock start);
  std::pair<File&, std::uint64_t> locate(LogBlock block);
  std::optional<BatchHeader> read_header(LogBlock block);
  std::optional<std::string> read_batch(LogBlock block);
  std::optional<std::string> cut_tail();
  [[noreturn]] void fail_damaged(LogBlock block);
  void write_pending();

  Folder folder_;
  std::uint64_t database_id_;
  std::map<LogBlock, std::unique_ptr<File>> files_;
  LogBlock end_ = 1;  ///< Where the next batch goes. Block 0 is not used, so that no record is Lsn::none.
  LogBlock durable_end_ = 1;
  std::string pending_;  ///< The records of the next batch, each after its size.
  LogBlock cached_block_ = 0;
  std::string cached_batch_;
};

}  // namespace preci::storage
