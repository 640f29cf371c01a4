#include "storage/io/root_record.h"

#include "base/support/bytes.h"
#include "base/support/hash.h"

namespace preci::storage {

std::uint64_t RootRecord::own_checksum() const {
  return hash_bytes(bytes_of(*this).substr(0, offsetof(RootRecord, checksum)));
}

std::array<RootRecord, 2> read_root_records(File& root_file) {
  std::array<RootRecord, 2> copies;
  for (std::size_t copy = 0; copy < copies.size(); ++copy) {
    char bytes[sizeof(RootRecord)] = {};
    root_file.read(copy * block_bytes, bytes);
    copies[copy] = load<RootRecord>(bytes);
  }
  return copies;
}

}  // namespace preci::storage
