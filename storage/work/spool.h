#pragma once

#include "storage/work/sorter.h"

namespace preci::storage {

/// Records of any size and number, in bounded memory, which can be read again in any order.
class Spool {
 public:
  /// The first record is at 0.
  using Position = std::uint64_t;

  explicit Spool(const Workspace& workspace);

  Position end() const { return file_bytes_ + tail_.size(); }
  void add(std::string_view record);
  /// Moves `position` on to the next record.
  std::string read(Position& position) const;
  /// Drops the records from `position` onwards.
  void cut(Position position);

 private:
  void read_bytes(Position position, std::span<char> bytes) const;

  Folder folder_;
  std::size_t memory_bytes_;
  std::unique_ptr<File> file_;
  std::uint64_t file_bytes_ = 0;
  std::string tail_;  ///< The records after those in the file, each after its size.
};

}  // namespace preci::storage
