#include "storage/log.h"

#include <charconv>

#include "base/archive.h"
#include "base/error.h"
#include "base/hash.h"

namespace preci::storage {
namespace {

constexpr std::string_view log_prefix = "log.";
/// A batch is written once it has grown past this, so that every record starts at an offset that an Lsn can hold.
constexpr std::size_t full_batch_bytes = 256U << 10;

std::string file_name(LogBlock first) {
  return fmt::format("{}{:012x}", log_prefix, first);
}

std::optional<LogBlock> first_block_of(const std::string& name) {
  LogBlock first = 0;
  if (name.starts_with(log_prefix)) std::from_chars(&name[log_prefix.size()], name.data() + name.size(), first, 16);
  return name == file_name(first) ? std::optional(first) : std::nullopt;
}

}  // namespace

LogBlock Log::batch_blocks(std::size_t record_bytes) {
  return divide_rounding_up(sizeof(BatchHeader) + record_bytes, block_bytes);
}

std::uint64_t Log::checksum_of(const BatchHeader& header) const {
  return hash_bytes(bytes_of(header).substr(0, offsetof(BatchHeader, checksum)), database_id_);
}

void Log::open_files(LogBlock start) {
  files_[start] = folder_.open(file_name(start));
  for (const std::string& name : folder_.list()) {
    if (const auto first = first_block_of(name); first && first != start) files_[*first] = folder_.open(name);
  }
}

std::pair<File&, std::uint64_t> Log::locate(LogBlock block) {
  auto after = files_.upper_bound(block);
  if (after == files_.begin()) {
    throw Error(sqlstate::damaged_data, "the log file with block {:x} is missing from \"{}\"", block, folder_.path);
  }
  const auto& [first, file] = *--after;
  return {*file, (block - first) * block_bytes};
}

std::optional<Log::BatchHeader> Log::read_header(LogBlock block) {
  const auto [file, offset] = locate(block);
  char bytes[sizeof(BatchHeader)] = {};
  file.read(offset, bytes);
  const auto header = load<BatchHeader>(bytes);
  return header.checksum == checksum_of(header) && header.block == block ? std::optional(header) : std::nullopt;
}

std::optional<std::string> Log::read_batch(LogBlock block) {
  const auto header = read_header(block);
  if (!header) return std::nullopt;
  const auto [file, offset] = locate(block);
  std::string records(header->record_bytes, '\0');
  file.read(offset + sizeof(BatchHeader), records);
  if (hash_bytes(records) != header->records_checksum) return std::nullopt;
  return records;
}

std::optional<std::string> Log::replay(LogBlock start, FunctionRef<void(Lsn, std::string_view)> visit) {
  open_files(start);
  end_ = start;
  while (const auto records = read_batch(end_)) {
    for (Reader reader(*records); !reader.at_end();) {
      const Lsn lsn = lsn_at(end_, records->size() - reader.remaining());
      visit(lsn, reader.text());
    }
    end_ += batch_blocks(records->size());
  }
  auto notice = cut_tail();
  // What was read may have come from the system's cache, after a crash of the process alone.
  if (end_ > start || notice) {
    files_.rbegin()->second->sync();
    folder_.sync();
  }
  durable_end_ = end_;
  return notice;
}

std::optional<std::string> Log::cut_tail() {
  // A file is begun only when those before it are durable, so it vouches for them.
  if (files_.rbegin()->first > end_) fail_damaged(end_);
  const auto [file, offset] = locate(end_);
  const std::uint64_t size = file.size();
  if (size <= offset) return std::nullopt;
  for (LogBlock block = end_ + 1; (block - end_) * block_bytes < size - offset; ++block) {
    const auto header = read_header(block);
    if (header && header->durable_end > end_) fail_damaged(end_);
  }
  file.resize(offset);
  return fmt::format("an unfinished write of {} bytes was cut off the end of \"{}\"", size - offset, file.path());
}

void Log::fail_damaged(LogBlock block) {
  const auto [file, offset] = locate(block);
  throw Error(sqlstate::damaged_data, "the log \"{}\" is damaged at byte {}", file.path(), offset)
      .hint("Committed work may lie beyond that point, so it is not skipped. Restore the database from a copy.");
}

Lsn Log::append(std::string_view record) {
  if (pending_.size() >= full_batch_bytes) write_pending();
  const Lsn lsn = lsn_at(end_, pending_.size());
  Writer(pending_).text(record);
  return lsn;
}

void Log::write_pending() {
  if (pending_.empty()) return;
  BatchHeader header;
  header.block = end_;
  header.durable_end = durable_end_;
  header.record_bytes = pending_.size();
  header.records_checksum = hash_bytes(pending_);
  header.checksum = checksum_of(header);
  std::string batch = std::string(bytes_of(header)) + pending_;
  batch.resize(batch_blocks(pending_.size()) * block_bytes);
  const auto [file, offset] = locate(end_);
  file.write(offset, batch);
  end_ += batch.size() / block_bytes;
  pending_.clear();
}

void Log::sync() {
  write_pending();
  if (durable_end_ < end_) files_.rbegin()->second->sync();
  durable_end_ = end_;
}

std::string Log::read(Lsn lsn) {
  const LogBlock block = block_of(lsn);
  if (block != end_ && block != cached_block_) {
    auto records = read_batch(block);
    if (!records) fail_damaged(block);
    cached_batch_ = std::move(*records);
    cached_block_ = block;
  }
  const std::string_view records = block == end_ ? pending_ : cached_batch_;
  return std::string(Reader(records.substr(static_cast<std::uint64_t>(lsn) % (1U << offset_bits))).text());
}

LogBlock Log::start_file() {
  sync();
  if (!files_.contains(end_)) files_.emplace(end_, folder_.create(file_name(end_)));
  folder_.sync();
  return end_;
}

void Log::discard_before(LogBlock block) {
  while (files_.size() > 1 && std::next(files_.begin())->first <= block) {
    folder_.remove(file_name(files_.begin()->first));
    files_.erase(files_.begin());
  }
}

}  // namespace preci::storage
