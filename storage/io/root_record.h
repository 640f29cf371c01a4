#pragma once

#include <array>

#include "storage/io/file_system.h"
#include "storage/io/format.h"

namespace preci::storage {

/// Names a database and its current checkpoint. The root file has two copies, a block apart.
struct RootRecord {
  static constexpr std::string_view file_name = "root";

  FileMark mark{.kind = FileKind::root};
  std::uint64_t database_id = 0;
  std::uint64_t generation = 0;
  std::uint64_t map_bytes = 0;
  std::uint64_t map_checksum = 0;
  std::uint64_t checksum = 0;  ///< Of the fields above.

  std::uint64_t own_checksum() const;
  bool is_sound() const { return checksum == own_checksum(); }
  bool operator==(const RootRecord&) const = default;
};

/// Both copies as they are, sound or not.
std::array<RootRecord, 2> read_root_records(File& root_file);

}  // namespace preci::storage
