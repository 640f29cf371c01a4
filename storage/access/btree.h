#pragma once

#include <boost/container/small_vector.hpp>

#include "storage/access/btree_node.h"
#include "storage/contract/index.h"
#include "storage/page/segment.h"

namespace preci::storage {

struct BTreeParameters {
  bool counts_members = false;
  std::uint32_t fill_percent = 90;  ///< How full ascending inserts, and so load(), leave each page.

  bool operator==(const BTreeParameters&) const = default;
};

/// A B+-tree with short separators. It takes keys of up to twice max_key_bytes and a few bytes more, as sets need.
/// A page is freed when it is empty, and not merged before.
class BTree final : public Index {
 public:
  BTree(Pager& pager, const AreaSpec& area, std::string label, BTreeParameters parameters);

  std::optional<IndexEntry> find(std::string_view key) override;
  void scan(const KeyRange& range, Direction direction, EntryVisitor visit) override;
  bool insert(std::string_view key, IndexEntry entry) override;
  bool erase(std::string_view key) override;
  bool add_members(std::string_view key, std::int32_t change) override;
  void load(EntrySource next) override;

  void save(ImageWriter& writer) const override;
  void restore(ImageReader& saved) override;
  std::uint64_t size() const override { return size_; }
  std::string verify() override;
  Derivation derive() const override { return segment_.derive("B+-tree"); }

 private:
  struct Step {
    PageNumber page;
    std::size_t cell;
  };
  /// From the root to the parent of a leaf.
  using Path = boost::container::small_vector<Step, 8>;
  struct Position {
    BTreeNode leaf;
    std::size_t cell;
    bool found;
  };

  BTreeNode node(PageNumber number, Use use = Use::favoured) { return {segment_.fetch(number, use), entry_bytes_}; }
  Position descend(std::string_view key, Path* path);
  bool scan_node(PageNumber number, const KeyRange& range, Direction direction, EntryVisitor visit, Use& use);
  void insert_cell(BTreeNode& target, std::size_t cell, std::string_view key, std::string_view payload, Path& path);
  void split(BTreeNode& left, std::size_t cell, std::string_view key, std::string_view payload, Path& path);
  void remove_empty(PageNumber page, Path& path);
  std::uint64_t verify_node(PageNumber number, std::uint16_t level, const KeyRange& range, std::uint64_t& pages);

  Segment segment_;
  std::size_t entry_bytes_;
  std::uint32_t fill_percent_;
  PageNumber root_{};
  std::uint64_t size_ = 0;
};

}  // namespace preci::storage
