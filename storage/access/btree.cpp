#include "storage/access/btree.h"

#include <vector>

#include "base/support/error.h"

namespace preci::storage {
namespace {

struct Cell {
  std::string key;
  std::string payload;
};

/// How many cells stay on the left: as near to `wanted_bytes` as lets both sides fit.
std::size_t split_point(const std::vector<Cell>& cells, const BTreeNode& node, std::size_t wanted_bytes) {
  std::size_t right = 0;
  for (const Cell& cell : cells) right += node.footprint(cell.key);
  std::size_t left = 0;
  std::size_t count = 0;
  for (; count + 1 < cells.size(); ++count) {
    const std::size_t size = node.footprint(cells[count].key);
    if (count > 0 && left + size > wanted_bytes && right <= node.capacity()) break;
    left += size;
    right -= size;
  }
  return count;
}

}  // namespace

BTree::BTree(Pager& pager, const AreaSpec& area, std::string label, BTreeParameters parameters)
    : segment_(pager, area, std::move(label)),
      entry_bytes_(parameters.counts_members ? IndexEntry::full_bytes : IndexEntry::record_bytes),
      fill_percent_(parameters.fill_percent) {}

BTree::Position BTree::descend(std::string_view key, Path* path) {
  BTreeNode current = node(root_);
  while (!current.is_leaf()) {
    const std::size_t cell = current.search(key);
    if (path != nullptr) path->push_back({current.number(), cell});
    current = node(current.child(cell));
  }
  const std::size_t cell = current.search(key);
  const bool found = cell < current.count() && same_bytes(current.key(cell), key);
  return {std::move(current), cell, found};
}

std::optional<IndexEntry> BTree::find(std::string_view key) {
  const Position position = descend(key, nullptr);
  if (!position.found) return std::nullopt;
  return IndexEntry::unpack(position.leaf.payload(position.cell).data(), entry_bytes_);
}

void BTree::scan(const KeyRange& range, Direction direction, EntryVisitor visit) {
  Use use = Use::favoured;
  scan_node(root_, range, direction, visit, use);
}

/// Pages after the first leaf are read as a scan's, so that a long one does not displace the rest of the pool.
bool BTree::scan_node(PageNumber number, const KeyRange& range, Direction direction, EntryVisitor visit, Use& use) {
  const BTreeNode current = node(number, use);
  const bool leaf = current.is_leaf();
  if (leaf) use = Use::scan;
  const auto enter = [&](std::size_t cell) {
    return leaf ? visit(current.key(cell), IndexEntry::unpack(current.payload(cell).data(), entry_bytes_))
                : scan_node(current.child(cell), range, direction, visit, use);
  };
  const std::size_t first = current.search(range.low);
  // Most ranges are short, so going forward their end is met and not sought.
  for (std::size_t cell = first; direction == Direction::forward && cell < current.count(); ++cell) {
    if ((leaf || cell > first) && range.ends_before(current.key(cell))) return false;
    if (!enter(cell)) return false;
  }
  if (direction == Direction::forward) return true;
  const std::size_t end = range.high ? current.search(*range.high) + (leaf ? 0 : 1) : current.count();
  for (std::size_t cell = end; cell > first; --cell) {
    if (!enter(cell - 1)) return false;
  }
  return true;
}

bool BTree::insert(std::string_view key, IndexEntry entry) {
  Path path;
  Position position = descend(key, &path);
  if (position.found) return false;
  PRECI_ASSERT(2 * position.leaf.footprint(key) <= position.leaf.capacity());
  char payload[IndexEntry::full_bytes];
  entry.pack(payload, entry_bytes_);
  insert_cell(position.leaf, position.cell, key, {payload, entry_bytes_}, path);
  ++size_;
  return true;
}

void BTree::insert_cell(BTreeNode& target, std::size_t cell, std::string_view key, std::string_view payload,
                        Path& path) {
  if (target.used_bytes() + target.footprint(key) > target.capacity()) return split(target, cell, key, payload, path);
  target.insert(cell, key, payload);
}

void BTree::split(BTreeNode& left, std::size_t cell, std::string_view key, std::string_view payload, Path& path) {
  std::vector<Cell> cells;
  for (std::size_t i = 0; i < left.count(); ++i)
    cells.push_back({std::string(left.key(i)), std::string(left.payload(i))});
  cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(cell), {std::string(key), std::string(payload)});
  const bool ascending = cell == left.count() && left.is_leaf();
  const std::size_t kept = split_point(cells, left, left.capacity() * (ascending ? fill_percent_ : 50) / 100);

  std::string separator = cells[kept].key;
  if (left.is_leaf()) {
    separator.resize(common_prefix_size(cells[kept - 1].key, separator) + 1);
  } else {
    cells[kept].key.clear();
  }
  BTreeNode right(segment_.allocate(Use::favoured), entry_bytes_);
  right.reset(left.level());
  left.reset(left.level());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    BTreeNode& side = i < kept ? left : right;
    side.insert(side.count(), cells[i].key, cells[i].payload);
  }

  if (path.empty()) {
    BTreeNode root(segment_.allocate(Use::favoured), entry_bytes_);
    root.reset(left.level() + 1);
    root.insert(0, "", bytes_of(left.number()));
    root_ = root.number();
    path.push_back({root_, 0});
  }
  const Step step = path.back();
  path.pop_back();
  BTreeNode parent = node(step.page);
  insert_cell(parent, step.cell + 1, separator, bytes_of(right.number()), path);
}

bool BTree::erase(std::string_view key) {
  Path path;
  std::optional<PageNumber> emptied;
  {
    Position position = descend(key, &path);
    if (!position.found) return false;
    position.leaf.erase(position.cell);
    if (position.leaf.count() == 0) emptied = position.leaf.number();
  }
  --size_;
  if (emptied) remove_empty(*emptied, path);
  return true;
}

void BTree::remove_empty(PageNumber page, Path& path) {
  for (; !path.empty(); path.pop_back()) {
    segment_.release(page);
    BTreeNode parent = node(path.back().page);
    parent.erase(path.back().cell);
    if (parent.count() > 0) break;
    page = parent.number();
  }
  while (!node(root_).is_leaf() && node(root_).count() == 1) {
    const PageNumber only_child = node(root_).child(0);
    segment_.release(std::exchange(root_, only_child));
  }
}

bool BTree::add_members(std::string_view key, std::int32_t change) {
  PRECI_ASSERT(entry_bytes_ == IndexEntry::full_bytes);
  Position position = descend(key, nullptr);
  if (!position.found) return false;
  IndexEntry::add_members(position.leaf.edit_payload(position.cell), change);
  return true;
}

void BTree::load(EntrySource next) {
  std::string key;
  for (IndexEntry entry; next(key, entry);) {
    const bool inserted = insert(key, entry);
    PRECI_ASSERT(inserted);
  }
}

void BTree::save(ImageWriter& writer) const {
  segment_.save(writer);
  writer(root_, size_);
}

void BTree::restore(ImageReader& saved) {
  segment_.restore(saved);
  saved(root_, size_);
}

std::string BTree::verify() {
  segment_.verify();
  const std::uint16_t level = node(root_).level();
  std::uint64_t pages = 0;
  segment_.require(verify_node(root_, level, {}, pages) == size_, "it has the wrong number of entries");
  segment_.require(pages == segment_.page_count(), "it has pages that cannot be reached");
  return fmt::format("B-tree, {} entries, {} pages, {} levels", size_, pages, level + 1);
}

std::uint64_t BTree::verify_node(PageNumber number, std::uint16_t level, const KeyRange& range, std::uint64_t& pages) {
  const BTreeNode current = node(number, Use::scan);
  ++pages;
  segment_.require(current.level() == level, "a page is at the wrong level");
  segment_.require(current.count() > 0 || size_ == 0, "a page is empty");
  const std::size_t first_keyed = current.is_leaf() ? 0 : 1;
  for (std::size_t cell = first_keyed; cell < current.count(); ++cell) {
    const std::string_view key = current.key(cell);
    const bool ascends = cell == first_keyed || current.key(cell - 1) < key;
    segment_.require(ascends && range.contains(key), "its keys are out of order");
  }
  if (current.is_leaf()) return current.count();
  std::uint64_t entries = 0;
  for (std::size_t cell = 0; cell < current.count(); ++cell) {
    KeyRange part = range;
    if (cell > 0) part.low = current.key(cell);
    if (cell + 1 < current.count()) part.high = current.key(cell + 1);
    entries += verify_node(current.child(cell), level - 1, part, pages);
  }
  return entries;
}

}  // namespace preci::storage
