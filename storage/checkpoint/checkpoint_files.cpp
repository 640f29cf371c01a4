#include "storage/checkpoint/checkpoint_files.h"

#include <algorithm>
#include <random>

#include "base/support/bytes.h"
#include "base/support/error.h"
#include "base/support/hash.h"

namespace preci::storage {

std::string CheckpointFiles::map_name() const {
  return fmt::format("map.{}", root_.generation % 2);
}

std::uint64_t CheckpointFiles::choose_database_id() {
  std::random_device entropy;
  return root_.database_id = std::uint64_t{entropy()} << 32 | entropy();
}

void CheckpointFiles::create() {
  root_file_ = folder_.create(unfinished_root_name);
  folder_.sync();
}

std::array<RootRecord, 2> CheckpointFiles::read_root() {
  const std::array<RootRecord, 2> copies = read_root_records(*root_file_);
  for (const RootRecord& copy : copies) {
    if (copy.is_sound() && copy.generation > root_.generation) root_ = copy;
  }
  if (root_.generation > 0) {
    root_.mark.require_readable(folder_.path);
    return copies;
  }
  // The rest of the record may have another layout in another version, and would then only seem damaged.
  if (copies[0].mark == copies[1].mark && copies[0].mark.is_of(FileKind::root))
    copies[0].mark.require_readable(folder_.path);
  if (copies[0].mark.is_of(FileKind::root) || copies[1].mark.is_of(FileKind::root))
    throw Error(sqlstate::damaged_data, "\"{}\" is damaged: neither root record is sound", root_file_->path());
  throw Error(sqlstate::not_a_database, "\"{}\" is not a PRECI database", folder_.path);
}

Checkpoint CheckpointFiles::read() {
  root_file_ = folder_.open(root_name);
  const std::array<RootRecord, 2> copies = read_root();
  // A copy left stale would name pages that are about to be reused. The good copy may not be durable yet either, and
  // if its sync failed, only writing it again can make it so.
  if (copies[0] != copies[1]) {
    const int stale = copies[0] == root_ ? 1 : 0;
    root_file_->sync();
    write_root_copy(stale);
    write_root_copy(1 - stale);
  }
  return read_map();
}

Checkpoint CheckpointFiles::peek() {
  root_file_ = folder_.open_to_read(root_name);
  read_root();
  return read_map();
}

Checkpoint CheckpointFiles::read_map() const {
  const auto map = folder_.open_to_read(map_name());
  std::string contents(root_.map_bytes, '\0');
  map->read(sizeof(FileMark), contents);
  if (hash_bytes(contents) != root_.map_checksum) {
    throw Error(sqlstate::damaged_data, "\"{}\" is damaged: its checksum is wrong", map->path())
        .hint("Restore the database from a backup.");
  }
  return deserialize<Checkpoint>(contents, root_.mark.version);
}

void CheckpointFiles::write(const Checkpoint& checkpoint) {
  const std::string contents = serialize(checkpoint);
  // The second copy must be able to stand in while the first is being written.
  if (root_.generation > 0 && !is_second_copy_durable_) write_root_copy(1);
  root_.mark.version = current_format;
  ++root_.generation;
  const auto map = folder_.create(map_name());
  map->write(0, bytes_of(FileMark{.kind = FileKind::map}));
  map->write(sizeof(FileMark), contents);
  map->sync();
  folder_.sync();

  root_.map_bytes = contents.size();
  root_.map_checksum = hash_bytes(contents);
  root_.checksum = root_.own_checksum();
  write_root_copy(0);
  write_root_copy(1);
  if (root_.generation == 1) {
    folder_.rename(unfinished_root_name, root_name);
    folder_.sync();
    root_file_ = folder_.open(root_name);
  }
}

void CheckpointFiles::write_root_copy(int copy) {
  root_file_->write(copy * block_bytes, bytes_of(root_));
  root_file_->sync();
  if (copy == 1) is_second_copy_durable_ = true;
}

}  // namespace preci::storage
