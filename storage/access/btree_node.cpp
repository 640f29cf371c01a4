#include "storage/access/btree_node.h"

#include <string>

#include "base/support/error.h"

namespace preci::storage {

std::size_t BTreeNode::search(std::string_view wanted) const {
  const bool leaf = is_leaf();
  std::size_t low = leaf ? 0 : 1;
  std::size_t high = count();
  while (low < high) {
    const std::size_t middle = (low + high) / 2;
    const int order = compare_bytes(key(middle), wanted);
    if (order == 0) return middle;
    if (order < 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return leaf ? low : low - 1;
}

void BTreeNode::insert(std::size_t cell, std::string_view key, std::string_view payload) {
  PRECI_ASSERT(used_bytes() + footprint(key) <= capacity() && payload.size() == payload_bytes());
  const std::size_t size = cell_bytes(key);
  if (slot_offset(count() + 1) + header().depth + size > page_.size()) close_gaps();
  NodeHeader changed = header();
  changed.depth += size;
  changed.cell_bytes += size;
  ++changed.count;

  char* bytes = page_.edit();
  std::memmove(bytes + slot_offset(cell + 1), bytes + slot_offset(cell), slot_offset(count()) - slot_offset(cell));
  store(bytes + slot_offset(cell), changed.depth);
  char* start = bytes + page_.size() - changed.depth;
  store(start, static_cast<std::uint16_t>(key.size()));
  std::ranges::copy(payload, std::ranges::copy(key, start + sizeof(std::uint16_t)).out);
  store(bytes, changed);
}

void BTreeNode::erase(std::size_t cell) {
  NodeHeader changed = header();
  changed.cell_bytes -= cell_bytes(key(cell));
  --changed.count;
  char* bytes = page_.edit();
  std::memmove(bytes + slot_offset(cell), bytes + slot_offset(cell + 1), slot_offset(count()) - slot_offset(cell + 1));
  store(bytes, changed);
}

void BTreeNode::close_gaps() {
  std::string packed(page_.data(), page_.size());
  NodeHeader changed = header();
  changed.depth = 0;
  for (std::size_t cell = 0; cell < count(); ++cell) {
    const std::size_t size = cell_bytes(key(cell));
    changed.depth += size;
    std::memcpy(&packed[page_.size() - changed.depth], page_.data() + cell_offset(cell), size);
    store(&packed[slot_offset(cell)], changed.depth);
  }
  store(packed.data(), changed);
  packed.copy(page_.edit(), packed.size());
}

}  // namespace preci::storage
