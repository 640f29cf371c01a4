#include "storage/work/spool.h"

#include <algorithm>

#include "base/support/bytes.h"
#include "base/support/error.h"

namespace preci::storage {

Spool::Spool(const Workspace& workspace)
    : folder_(workspace.folder), memory_bytes_(std::min<std::size_t>(workspace.memory_bytes, 1U << 20)) {}

void Spool::add(std::string_view record) {
  if (tail_.size() >= memory_bytes_) {
    if (!file_) file_ = folder_.files->create_temporary(folder_.path);
    file_->write(file_bytes_, tail_);
    file_bytes_ += tail_.size();
    tail_.clear();
  }
  tail_.append(bytes_of(std::uint64_t{record.size()})).append(record);
}

void Spool::read_bytes(Position position, std::span<char> bytes) const {
  const std::size_t count = position >= file_bytes_ ? tail_.copy(bytes.data(), bytes.size(), position - file_bytes_)
                                                    : file_->read(position, bytes);
  if (count != bytes.size()) throw Error(sqlstate::io_error, "a temporary file in \"{}\" ends too soon", folder_.path);
}

std::string Spool::read(Position& position) const {
  char size[sizeof(std::uint64_t)];
  read_bytes(position, size);
  std::string record(load<std::uint64_t>(size), '\0');
  read_bytes(position + sizeof size, record);
  position += sizeof size + record.size();
  return record;
}

void Spool::cut(Position position) {
  file_bytes_ = std::min(file_bytes_, position);
  tail_.resize(position - file_bytes_);
}

}  // namespace preci::storage
