#include "storage/checkpoint_files.h"

#include <algorithm>
#include <random>

#include "base/bytes.h"
#include "base/error.h"
#include "base/hash.h"

namespace preci::storage {

std::uint64_t CheckpointFiles::Root::own_checksum() const {
  return hash_bytes(bytes_of(*this).substr(0, offsetof(Root, checksum)));
}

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

std::array<CheckpointFiles::Root, 2> CheckpointFiles::read_root() {
  std::array<Root, 2> copies;
  for (int copy = 0; copy < 2; ++copy) {
    char bytes[sizeof(Root)] = {};
    root_file_->read(copy * block_bytes, bytes);
    copies[copy] = load<Root>(bytes);
    const bool sound = copies[copy].checksum == copies[copy].own_checksum();
    if (sound && copies[copy].generation > root_.generation) root_ = copies[copy];
  }
  if (root_.generation == 0) {
    const auto is_ours = [&](const Root& copy) { return std::ranges::equal(copy.mark.magic, root_.mark.magic); };
    if (std::ranges::any_of(copies, is_ours)) {
      throw Error(sqlstate::damaged_data, "\"{}\" is damaged: neither root record is sound", root_file_->path());
    }
    throw Error(sqlstate::not_a_database, "\"{}\" is not a PRECI database", folder_.path);
  }
  if (root_.mark.version != format_version) {
    throw Error(sqlstate::not_supported, "\"{}\" has format version {}, and this PRECI reads version {}", folder_.path,
                root_.mark.version, format_version);
  }
  return copies;
}

std::string CheckpointFiles::read() {
  root_file_ = folder_.open(root_name);
  const std::array<Root, 2> copies = read_root();
  // A copy left stale would name pages that are about to be reused. The good copy may not be durable yet either.
  for (int copy = 0; copy < 2; ++copy) {
    if (copies[copy] == root_) continue;
    root_file_->sync();
    write_root_copy(copy);
  }
  return read_map();
}

std::string CheckpointFiles::peek() {
  root_file_ = folder_.open_to_read(root_name);
  read_root();
  return read_map();
}

std::string CheckpointFiles::read_map() const {
  const auto map = folder_.open_to_read(map_name());
  std::string contents(root_.map_bytes, '\0');
  map->read(sizeof(FileMark), contents);
  if (hash_bytes(contents) != root_.map_checksum) {
    throw Error(sqlstate::damaged_data, "\"{}\" is damaged: its checksum is wrong", map->path())
        .hint("Restore the database from a backup.");
  }
  return contents;
}

void CheckpointFiles::write(std::string_view contents) {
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
}

}  // namespace preci::storage
