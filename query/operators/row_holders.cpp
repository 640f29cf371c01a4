#include "query/operators/row_holders.h"

#include <algorithm>

#include "base/support/archive.h"

namespace preci::query {

storage::Workspace part_of(const storage::Workspace& workspace, std::size_t parts) {
  return {workspace.folder, workspace.memory_bytes / parts, workspace.poll};
}

// Columns grow by doubling, so only half of the memory is counted on.
RowStore::RowStore(const storage::Workspace& workspace, std::span<const Type> types)
    : memory_bytes_(workspace.memory_bytes / 2), spool_(part_of(workspace, 8)), tail_(types) {}

void RowStore::add(const Batch& batch, std::span<const std::uint32_t> rows) {
  tail_.append_from(batch, rows);
  if (tail_.is_full()) seal();
}

void RowStore::add(const Row& row) {
  tail_.append(row);
  if (tail_.is_full()) seal();
}

void RowStore::seal() {
  if (tail_.rows == 0) return;
  first_rows_.push_back(std::exchange(sealed_rows_, sealed_rows_ + tail_.rows));
  held_bytes_ += tail_.bytes() + sizeof(Column) * tail_.columns.size();
  if (held_bytes_ <= memory_bytes_) {
    held_.push_back(tail_);
  } else {
    positions_.push_back(spool_.end());
    spool_.add(serialize(tail_));
  }
  tail_.clear();
}

void RowStore::clear() {
  held_bytes_ = sealed_rows_ = 0;
  held_.clear();
  spool_.cut(0);
  positions_.clear();
  first_rows_.clear();
  tail_.clear();
}

std::size_t RowStore::batch_of(std::uint64_t row) const {
  return std::ranges::upper_bound(first_rows_, row) - first_rows_.begin() - 1;
}

const Batch* RowStore::Reader::at(std::size_t number) {
  if (number >= store_.batch_count()) return nullptr;
  if (number < store_.held_.size()) return &store_.held_[number];
  if (std::exchange(loaded_, number) != number) {
    storage::Spool::Position position = store_.positions_[number - store_.held_.size()];
    buffer_ = deserialize<Batch>(store_.spool_.read(position));
  }
  return &buffer_;
}

RowSorter::RowSorter(const storage::Workspace& workspace, std::span<const Type> types, std::uint64_t wanted)
    : sorter_(workspace), memory_bytes_(workspace.memory_bytes), wanted_(wanted), output_(types) {}

void RowSorter::add(std::string_view key, const Batch& batch, std::size_t row) {
  const auto size_of = [](const Leader& leader) { return sizeof leader + leader.key.size() + leader.row.size(); };
  if (leaders_.size() == wanted_) {
    if (wanted_ == 0 || key >= leaders_.front().key) return;
    std::ranges::pop_heap(leaders_);
    leader_bytes_ -= size_of(leaders_.back());
    leaders_.pop_back();
  }
  batch.encode(row, encoded_);
  if (wanted_ == UINT64_MAX) return sorter_.add(key, encoded_);
  leader_bytes_ += size_of(leaders_.emplace_back(Leader{std::string(key), arrivals_++, encoded_}));
  std::ranges::push_heap(leaders_);
  if (leader_bytes_ > memory_bytes_ / 4) release_leaders();
}

void RowSorter::release_leaders() {
  std::ranges::sort_heap(leaders_);
  for (const Leader& leader : std::exchange(leaders_, {})) sorter_.add(leader.key, leader.row);
  wanted_ = UINT64_MAX;
}

const Batch* RowSorter::next(Column* keys) {
  release_leaders();
  if (keys != nullptr) keys->clear();
  for (output_.clear(); !output_.is_full() && sorter_.next();) {
    output_.append_encoded(sorter_.payload());
    if (keys != nullptr) keys->append(sorter_.key());
  }
  return output_.rows > 0 ? &output_ : nullptr;
}

}  // namespace preci::query
