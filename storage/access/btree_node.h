#pragma once

#include <cstdint>
#include <string_view>

#include "base/support/bytes.h"
#include "storage/page/buffer_pool.h"

namespace preci::storage {

/// One page of a B+-tree: cells in key order. A page of zeros is an empty leaf.
///
///   | header | depth of cell 0 | depth of cell 1 | ...  free  ... | cells, growing down from the end |
///
/// A cell is the key's size, the key and a payload: an index entry in a leaf, a page number elsewhere. There, the key
/// is a lower bound of the child's keys, and the first cell's key is not consulted.
class BTreeNode {
 public:
  BTreeNode(Page page, std::size_t leaf_payload_bytes)
      : page_(std::move(page)), leaf_payload_bytes_(leaf_payload_bytes) {}

  PageNumber number() const { return page_.number(); }
  std::uint16_t level() const { return header().level; }
  bool is_leaf() const { return level() == 0; }
  std::size_t count() const { return header().count; }
  std::size_t payload_bytes() const { return is_leaf() ? leaf_payload_bytes_ : sizeof(PageNumber); }

  std::string_view key(std::size_t cell) const {
    const char* start = page_.data() + cell_offset(cell);
    return {start + sizeof(std::uint16_t), load<std::uint16_t>(start)};
  }
  std::string_view payload(std::size_t cell) const { return {key(cell).end(), payload_bytes()}; }
  char* edit_payload(std::size_t cell) { return page_.edit() + (payload(cell).data() - page_.data()); }
  PageNumber child(std::size_t cell) const { return load<PageNumber>(payload(cell).data()); }

  /// In a leaf, the first cell whose key is not less than `wanted`; elsewhere, the cell whose child covers it.
  std::size_t search(std::string_view wanted) const;

  /// The space that cells may take, and that a cell with this key takes.
  std::size_t capacity() const { return page_.size() - sizeof(NodeHeader); }
  std::size_t footprint(std::string_view key) const { return 2 * sizeof(std::uint16_t) + key.size() + payload_bytes(); }
  std::size_t used_bytes() const { return header().cell_bytes + count() * sizeof(std::uint16_t); }

  void reset(std::uint16_t level) { store(page_.edit(), NodeHeader{level, 0, 0, 0}); }
  /// Requires room for the cell.
  void insert(std::size_t cell, std::string_view key, std::string_view payload);
  void erase(std::size_t cell);

 private:
  struct NodeHeader {
    std::uint16_t level;
    std::uint16_t count;
    std::uint16_t depth;       ///< How far from the end of the page the cells reach, gaps included.
    std::uint16_t cell_bytes;  ///< The same without gaps.
  };

  NodeHeader header() const { return load<NodeHeader>(page_.data()); }
  static std::size_t slot_offset(std::size_t cell) { return sizeof(NodeHeader) + cell * sizeof(std::uint16_t); }
  std::size_t cell_offset(std::size_t cell) const {
    return page_.size() - load<std::uint16_t>(page_.data() + slot_offset(cell));
  }
  std::size_t cell_bytes(std::string_view key) const { return footprint(key) - sizeof(std::uint16_t); }
  void close_gaps();

  Page page_;
  std::size_t leaf_payload_bytes_;
};

}  // namespace preci::storage
