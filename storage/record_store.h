#pragma once

#include <optional>
#include <vector>

#include "base/batch.h"
#include "base/comparison.h"
#include "base/function_ref.h"
#include "base/key.h"
#include "storage/sorter.h"
#include "storage/structure.h"

namespace preci::storage {

/// A point in the history of a database, for telling when a freed surrogate may be given out again.
using Stamp = std::uint64_t;

/// `column comparison value`, where the value has the column's representation and is not NULL.
struct Predicate {
  std::size_t column = 0;
  Comparison comparison = Comparison::equal;
  Value value;
};

/// What a reader wants of each record. Its batches have these columns, and then one of effective keys.
struct ScanRequest {
  std::vector<std::size_t> columns;
  std::vector<Predicate> predicates;
};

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
  /// Appends one record, which must exist, if it passes the predicates.
  virtual void gather(const ScanRequest& request, EffectiveKey record, Batch& batch) = 0;

  /// Chooses an effective key. One that was freed at or after `oldest_holder` is not chosen.
  virtual EffectiveKey insert(const Row& row, Stamp oldest_holder) = 0;
  /// Stores a record under the key that it had before, to redo an insert or to undo an erase.
  virtual void place(EffectiveKey record, const Row& row) = 0;
  virtual void replace(EffectiveKey record, const Row& row) = 0;
  virtual void erase(EffectiveKey record, Stamp now) = 0;

  /// Fills a store that has never been used, from rows in any order, placing them as well as it can. Stops at a
  /// repeated identifier, and returns a row that has it.
  virtual std::optional<Row> load(RowSource next, const Workspace& workspace) = 0;
  /// Whether the records have drifted so far from their placement that loading them afresh would pay.
  virtual bool wants_reorganising() const = 0;
};

}  // namespace preci::storage
