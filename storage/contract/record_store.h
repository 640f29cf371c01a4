#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/support/comparison.h"
#include "base/support/function_ref.h"
#include "base/values/batch.h"
#include "base/values/key.h"
#include "storage/contract/join_filter.h"
#include "storage/contract/structure.h"
#include "storage/work/sorter.h"

namespace preci::storage {

/// A point in the history of a database, for telling when a freed surrogate may be given out again.
using TransactionId = std::uint64_t;

/// What bears on a store's choice of an effective key.
struct KeyChoice {
  /// A key that was freed at or after this point is not chosen.
  TransactionId reuse_horizon = 0;
  /// The key that the record had when it was first stored. A store whose choice can vary takes this one if it fits.
  std::optional<EffectiveKey> preferred;
};

/// `column comparison value`, where the value has the column's representation and is not NULL.
struct Predicate {
  std::size_t column = 0;
  Comparison comparison = Comparison::equal;
  Value value;
};

/// The reader has no use for a record whose integer in this column is NULL, or does not pass.
struct JoinFilterTest {
  std::size_t column = 0;
  std::shared_ptr<const JoinFilter> join_filter;
};

/// What a reader wants of each record. Its batches have these columns, and then one of effective keys.
struct ScanRequest {
  std::vector<std::size_t> columns;
  std::vector<Predicate> predicates;
  // A store may disregard these two, which only save work.
  std::vector<JoinFilterTest> join_filter_tests;  ///< Of any columns, whether or not they are wanted.
  EffectiveKey end{UINT64_MAX};                   ///< A scan may stop here.

  /// Appends a whole row's part to the batch, if it passes the predicates and join filters.
  void select(const Row& row, EffectiveKey record, Batch& batch) const {
    for (const auto& [column, comparison, value] : predicates) {
      if (row[column].is_null() || !satisfies(compare(row[column], value), comparison)) return;
    }
    for (const auto& [column, join_filter] : join_filter_tests) {
      if (row[column].is_null() || !join_filter->passes(row[column].integer())) return;
    }
    for (std::size_t i = 0; i < columns.size(); ++i) batch.columns[i].append(row[columns[i]]);
    batch.columns.back().append(static_cast<std::int64_t>(record));
    ++batch.rows;
  }
};

/// The record of a row in a batch that a store has filled.
inline EffectiveKey record_in(const Batch& batch, std::size_t row) {
  return static_cast<EffectiveKey>(batch.columns.back().get<std::int64_t>(row));
}

/// What a store can tell of an identifier from its own placement.
struct Probe {
  enum Outcome : std::uint8_t { found, absent, ask_index };
  Outcome outcome = ask_index;
  EffectiveKey record{};
};

using RowSource = FunctionRef<bool(Row&)>;

/// The records of one relation, by effective key. A record keeps its key until it is erased.
class RecordStore : public Structure {
 public:
  /// False if there is no such record.
  virtual bool fetch(EffectiveKey record, Row& row) = 0;
  /// Looks for an identifier, given as key bytes. Sets `row`, if there is one to set, when it is found.
  virtual Probe probe(std::string_view key, Row* row) = 0;
  /// The record next to `from` in order of effective key; with no `from`, the first in that direction.
  virtual std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) = 0;

  /// Looks at one place, chosen by a random number so that all records are equally likely. It may be empty.
  virtual std::optional<EffectiveKey> pick(std::uint64_t random) = 0;

  /// Appends the records from `position` onwards that pass the predicates, until the batch is full or a few thousand
  /// effective keys have been passed, since writers wait meanwhile. Returns where to go on, or nothing at the end.
  virtual std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) = 0;
  /// A later position, with roughly so many records between; nothing if the end is nearer. It reads no page.
  virtual std::optional<EffectiveKey> skip(EffectiveKey position, std::uint64_t records) = 0;
  /// False only if no value is larger than a page.
  virtual bool may_have_long_values() const { return true; }
  /// Appends those of the records that pass the predicates. All must exist.
  virtual void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) = 0;
  /// The same from the front of the list, a few at a time if values may be long. Returns how many were used up.
  std::size_t gather_until_full(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) {
    const std::size_t together = may_have_long_values() ? 64 : Batch::target_rows;
    std::size_t used = 0;
    for (; used < records.size() && !batch.is_full(); used = std::min(used + together, records.size()))
      gather(request, records.subspan(used, std::min(together, records.size() - used)), batch);
    return used;
  }

  /// Stores a new record, and returns the effective key that it chose.
  virtual EffectiveKey insert(const Row& row, const KeyChoice& choice) = 0;
  /// Stores a record under the key that it had before, to undo an erase.
  virtual void place(EffectiveKey record, const Row& row) = 0;
  virtual void replace(EffectiveKey record, const Row& row) = 0;
  virtual void erase(EffectiveKey record, TransactionId now) = 0;

  /// A new store is filled in one of three ways: by restore(), by load() and then finish_loading(), or by copy().
  /// A load takes rows in any order, and places them as well as it can. Stores that share a file are all loaded
  /// before any is finished.
  virtual void load(RowSource next, const Workspace& workspace) = 0;
  virtual void finish_loading(const Workspace&) {}
  /// Takes the records of a store that differs from it only in its areas, and keeps their effective keys.
  virtual void copy(RecordStore& original, const Workspace& workspace) = 0;
  /// Whether the records have drifted so far from their placement that loading them afresh would pay.
  virtual bool wants_reorganising() const = 0;
};

/// Fewer records than this are never worth reorganising.
inline constexpr std::uint64_t too_few_to_matter = 64;

/// Whether so much that is dead outweighs the living, by enough to pay for a reorganisation.
constexpr bool is_mostly_waste(std::uint64_t dead, std::uint64_t living) {
  return dead >= 3 * living + 4096;
}

constexpr bool has_drifted(std::uint64_t displaced, std::uint64_t records) {
  return records >= too_few_to_matter && 100 * displaced > 15 * records;
}

}  // namespace preci::storage
