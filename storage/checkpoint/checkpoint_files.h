#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>

#include "storage/checkpoint/checkpoint.h"
#include "storage/io/file_system.h"
#include "storage/io/root_record.h"

namespace preci::storage {

/// Keeps the latest checkpoint's contents, and replaces them atomically.
///
/// The contents go to the files `map.0` and `map.1` by turns. The file `root` says which is current, with its size and
/// checksum. It has two copies of that record, a block apart, written and synced one after the other: a torn write
/// spoils only one, and at rest either can stand in for the other.
class CheckpointFiles {
 public:
  static constexpr std::string_view root_name = RootRecord::file_name;
  /// The root's name while a database is being made; the first write() renames it.
  static constexpr std::string_view unfinished_root_name = "root.new";

  explicit CheckpointFiles(Folder folder) : folder_(std::move(folder)) {}

  /// To make a database: these two, and then write().
  std::uint64_t choose_database_id();
  void create();
  /// Also mends a root record that is stale or damaged.
  Checkpoint read();
  /// Reads without writing, so it needs no lock.
  Checkpoint peek();
  /// Always in the current format.
  void write(const Checkpoint& checkpoint);

  /// A random number that tells this database's files from another's.
  std::uint64_t database_id() const { return root_.database_id; }

 private:
  /// Returns both copies, having chosen the best.
  std::array<RootRecord, 2> read_root();
  Checkpoint read_map() const;
  void write_root_copy(int copy);
  std::string map_name() const;

  Folder folder_;
  std::unique_ptr<File> root_file_;
  RootRecord root_;
  /// False until this process has synced the second copy. An earlier one may have failed to, and left it in the
  /// system's cache alone.
  bool is_second_copy_durable_ = false;
};

}  // namespace preci::storage
