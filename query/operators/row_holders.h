#pragma once

#include <deque>

#include <boost/unordered/unordered_flat_map.hpp>

#include "base/support/hash.h"
#include "base/values/batch.h"
#include "storage/work/spool.h"

// Places for operators to keep rows in.

namespace preci::query {

/// The workspace with so small a part of its memory.
storage::Workspace part_of(const storage::Workspace& workspace, std::size_t parts);

/// Any number of rows, in batches that can be read in any order. Those beyond the workspace's memory go to a file.
class RowStore {
 public:
  RowStore(const storage::Workspace& workspace, std::span<const Type> types);

  void add(const Batch& batch, std::span<const std::uint32_t> rows);
  void add(const Batch& batch) { add(batch, select_all(batch.rows)); }
  void add(const Row& row);
  /// Makes all that has been added readable.
  void seal();
  void clear();

  std::uint64_t size() const { return sealed_rows_ + tail_.rows; }
  std::size_t batch_count() const { return first_rows_.size(); }
  std::uint64_t first_row(std::size_t batch) const { return first_rows_[batch]; }
  std::size_t batch_of(std::uint64_t row) const;

  class Reader {
   public:
    explicit Reader(const RowStore& store) : store_(store) {}

    /// A batch lasts until the next call. Null if there is no such.
    const Batch* at(std::size_t number);
    const Batch* next() { return next_ < store_.batch_count() ? at(next_++) : nullptr; }

   private:
    const RowStore& store_;
    std::size_t next_ = 0;
    std::size_t loaded_ = SIZE_MAX;
    Batch buffer_;
  };

 private:
  std::size_t memory_bytes_;
  std::size_t held_bytes_ = 0;
  std::deque<Batch> held_;  ///< The first batches.
  storage::Spool spool_;
  std::vector<storage::Spool::Position> positions_;  ///< Of the others.
  std::vector<std::uint64_t> first_rows_;
  std::uint64_t sealed_rows_ = 0;
  Batch tail_;
};

/// Sorts rows by key bytes, keeping equal ones in order. Add everything first.
class RowSorter {
 public:
  /// If only the first so many are wanted, it keeps no more, for as long as they fit in memory.
  RowSorter(const storage::Workspace& workspace, std::span<const Type> types, std::uint64_t wanted = UINT64_MAX);

  void add(std::string_view key, const Batch& batch, std::size_t row);
  bool has_spilled() const { return sorter_.has_spilled(); }
  /// As an operator's. `keys` gets the rows' keys, if it is given.
  const Batch* next(Column* keys = nullptr);

 private:
  struct Leader {
    std::string key;
    std::uint64_t arrival = 0;
    std::string row;

    auto operator<=>(const Leader&) const = default;
  };

  void release_leaders();

  storage::Sorter sorter_;
  std::size_t memory_bytes_;
  std::uint64_t wanted_;
  std::vector<Leader> leaders_;  ///< A heap with the greatest on top.
  std::size_t leader_bytes_ = 0;
  std::uint64_t arrivals_ = 0;
  std::string encoded_;
  Batch output_;
};

}  // namespace preci::query
