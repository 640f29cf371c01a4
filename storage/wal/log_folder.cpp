#include "storage/wal/log_folder.h"

#include <algorithm>
#include <charconv>

#include "base/support/archive.h"
#include "base/support/error.h"
#include "base/support/hash.h"

namespace preci::storage {
namespace {

constexpr std::string_view log_prefix = "log.";
constexpr std::string_view spare_name = "log.spare";
constexpr std::string_view unfinished_name = "log.new";
constexpr std::size_t stride_bytes = 64 * block_bytes;

/// Its layout is the same in every version, so that a newer batch is never taken for the end of the log.
struct BatchHeader {
  FileMark mark{.kind = FileKind::log};
  LogBlock block = 0;
  LogBlock durable_end = 0;
  std::uint64_t record_bytes = 0;
  std::uint64_t records_checksum = 0;
  std::uint64_t checksum = 0;  ///< Of the fields above, seeded with the database's id.

  std::uint64_t own_checksum(std::uint64_t database_id) const {
    return hash_bytes(bytes_of(*this).substr(0, offsetof(BatchHeader, checksum)), database_id);
  }
  bool is_sound(std::uint64_t database_id) const { return checksum == own_checksum(database_id); }
};

BatchHeader read_header(File& file, std::uint64_t offset) {
  char bytes[sizeof(BatchHeader)] = {};
  file.read(offset, bytes);
  return load<BatchHeader>(bytes);
}

std::optional<LogBlock> first_block_of(const std::string& name) {
  LogBlock first = 0;
  if (name.starts_with(log_prefix)) std::from_chars(&name[log_prefix.size()], name.data() + name.size(), first, 16);
  return name == LogFolder::file_name(first) ? std::optional(first) : std::nullopt;
}

}  // namespace

LogBlock LogBatch::end() const {
  return block + divide_rounding_up(sizeof(BatchHeader) + records.size(), block_bytes);
}

std::string_view LogBatch::record(Lsn lsn) const {
  return Reader(std::string_view(records).substr(offset_of(lsn))).text();
}

void LogBatch::for_each(FunctionRef<void(Lsn, std::string_view)> visit) const {
  for (Reader reader(records); !reader.at_end();) {
    const Lsn lsn = lsn_at(records.size() - reader.remaining());
    visit(lsn, reader.text());
  }
}

LogFolder::LogFolder(Folder folder, std::uint64_t database_id, Access access)
    : folder_(std::move(folder)), database_id_(database_id), access_(access) {
  for (const std::string& name : folder_.list()) {
    if (const auto first = first_block_of(name)) files_[*first];
  }
}

std::vector<LogBlock> LogFolder::files() const {
  const std::lock_guard guard(mutex_);
  std::vector<LogBlock> firsts;
  for (const auto& [first, file] : files_) firsts.push_back(first);
  return firsts;
}

std::string LogFolder::describe(LogBlock block) const {
  const std::lock_guard guard(mutex_);
  const auto after = files_.upper_bound(block);
  const LogBlock first = after == files_.begin() ? block : std::prev(after)->first;
  return fmt::format("page {} of \"{}\"", block - first, folder_.path_of(file_name(first)));
}

bool LogFolder::has_room_for(LogBlock block) {
  const auto [file, offset] = locate(block);
  return file && file->size() > offset;
}

std::string LogFolder::file_name(LogBlock first) {
  return fmt::format("{}{:012x}", log_prefix, first);
}

LogFolder::BatchLocation LogFolder::locate(LogBlock block) {
  const std::lock_guard guard(mutex_);
  auto after = files_.upper_bound(block);
  if (after == files_.begin()) return {};
  auto& [first, file] = *--after;
  if (!file) file = access_ == Access::read ? folder_.open_to_read(file_name(first)) : folder_.open(file_name(first));
  BatchLocation location{file, (block - first) * block_bytes};
  // An archive may have more files than a process may open.
  if (after != files_.begin()) std::prev(after)->second.reset();
  return location;
}

std::optional<LogBatch> LogFolder::read(LogBlock block) {
  const auto [file, offset] = locate(block);
  if (!file) return std::nullopt;
  const BatchHeader header = read_header(*file, offset);
  if (!header.is_sound(database_id_) || header.block != block) return std::nullopt;
  header.mark.require_readable(file->path());
  LogBatch batch{block, std::string(header.record_bytes, '\0'), header.durable_end, header.mark.version};
  file->read(offset + sizeof header, batch.records);
  if (hash_bytes(batch.records) != header.records_checksum) return std::nullopt;
  return batch;
}

bool LogFolder::is_foreign() {
  std::size_t strangers = 0;
  for (const LogBlock first : files()) {
    const auto file = locate(first).file;
    const BatchHeader header = read_header(*file, 0);
    if (header.is_sound(database_id_) || read_header(*file, block_bytes).is_sound(database_id_)) return false;
    // A header that is merely damaged would not agree with its records.
    std::string records(std::min(header.record_bytes, file->size()), '\0');
    file->read(sizeof header, records);
    strangers += header.block == first && hash_bytes(records) == header.records_checksum;
  }
  return strangers > 0;
}

LogFolder::Tail LogFolder::examine(LogBlock block) {
  // A file is begun only when those before it are durable, so it vouches for them.
  if (const auto firsts = files(); !firsts.empty() && firsts.back() > block) return Tail::vouched;
  const auto [file, start] = locate(block);
  Tail tail = Tail::nothing;
  for (std::uint64_t offset = start, size = file ? file->size() : 0; offset < size; offset += block_bytes) {
    const BatchHeader header = read_header(*file, offset);
    const bool belongs_here = header.block == block + (offset - start) / block_bytes;
    const bool is_sound = header.is_sound(database_id_);
    if (is_sound && belongs_here && header.durable_end > block) return Tail::vouched;
    if (belongs_here || (offset == start && !is_sound && header.mark.is_of(FileKind::log))) tail = Tail::torn;
  }
  return tail;
}

std::string LogFolder::encode(const LogBatch& batch) const {
  BatchHeader header{.mark = {.version = batch.version, .kind = FileKind::log},
                     .block = batch.block,
                     .durable_end = batch.durable_end,
                     .record_bytes = batch.records.size(),
                     .records_checksum = hash_bytes(batch.records)};
  header.checksum = header.own_checksum(database_id_);
  const std::size_t size = (batch.end() - batch.block) * block_bytes;
  std::string bytes;
  bytes.reserve(size);
  bytes.append(bytes_of(header)).append(batch.records).resize(size);
  return bytes;
}

void LogFolder::write(const LogBatch& batch) {
  const auto [file, offset] = locate(batch.block);
  std::string bytes = encode(batch);
  const bool is_short = 4 * bytes.size() < stride_bytes;
  // A sync is slower if the file has grown. So a long run of short batches grows it in strides, with zeros.
  if (offset >= 2 * stride_bytes && is_short && batch.end() > room_end_) {
    const std::uint64_t size = file->size();
    if (size < offset + bytes.size()) bytes.resize(stride_bytes);
    room_end_ = batch.block + (std::max(size, offset + bytes.size()) - offset) / block_bytes;
  }
  if (is_short) {
    file->write_through(offset, bytes);
  } else {
    file->write(offset, bytes);
  }
  if (std::ranges::count(unsynced_, file) == 0) unsynced_.push_back(file);
}

void LogFolder::sync() {
  for (const auto& file : std::exchange(unsynced_, {})) file->sync();
}

void LogFolder::cut(LogBlock block) {
  room_end_ = 0;
  const auto [file, offset] = locate(block);
  if (file->size() == 0) return;
  if (file->size() > offset) file->resize(offset);
  file->sync();
}

void LogFolder::start_file(LogBlock first) {
  room_end_ = 0;
  const std::string name = file_name(first);
  const std::lock_guard spare_guard(spare_mutex_);
  if (folder_.has(spare_name)) {
    folder_.rename(spare_name, name);
  } else {
    folder_.create(name);
  }
  folder_.sync();
  const std::lock_guard guard(mutex_);
  files_[first].reset();
}

void LogFolder::add_file(LogBlock first, FunctionRef<std::optional<LogBatch>()> next) {
  const auto file = folder_.create(unfinished_name);
  while (const auto batch = next()) file->write((batch->block - first) * block_bytes, encode(*batch));
  file->sync();
  folder_.rename(unfinished_name, file_name(first));
  folder_.sync();
  const std::lock_guard guard(mutex_);
  files_[first].reset();
}

void LogFolder::retire_file(LogBlock first) {
  {
    const std::lock_guard guard(mutex_);
    if (files_.erase(first) == 0) return;
  }
  std::unique_lock spare_guard(spare_mutex_);
  if (!folder_.has(spare_name)) return folder_.rename(file_name(first), spare_name);
  spare_guard.unlock();
  folder_.remove(file_name(first));
}

void LogFolder::trim(LogBlock end) {
  room_end_ = 0;
  const std::vector<LogBlock> firsts = files();
  for (std::size_t i = 0; i < firsts.size(); ++i) {
    const auto file = locate(firsts[i]).file;
    const std::uint64_t size = ((i + 1 < firsts.size() ? firsts[i + 1] : end) - firsts[i]) * block_bytes;
    if (file->size() > size) file->resize(size);
  }
  const std::lock_guard spare_guard(spare_mutex_);
  if (folder_.has(spare_name)) folder_.remove(spare_name);
}

}  // namespace preci::storage
