#pragma once

#include "core/session/session.h"

namespace preci::core {

/// A way to reach some of a relation's records without reading them all.
struct AccessPath {
  std::string name;
  std::vector<std::size_t> columns;
  bool unique = false;
  /// A key serves values for its first few columns, and a range of the next. A set needs values for `least_columns`.
  std::optional<schema::SetId> set;
  std::size_t key = 0;
  double records_per_value = 0;  ///< For a value of all the columns; zero if the structure does not tell.
  /// Which columns the records come in reverse order of, with NULL as the greatest. Empty if their order is not exact.
  std::vector<bool> descending;
  schema::IndexType index_type = schema::btree_index;
  std::size_t least_columns = 0;
  bool is_hashed = false;  ///< Whether a value of all the columns gives the record's place.
};

/// What an optimizer may know of a relation.
struct RelationProfile {
  std::uint64_t records = 0;
  std::vector<AccessPath> paths;
  bool is_transposed = false;
};

struct Bound {
  Value value;
  bool inclusive = true;
};

/// Values for the first columns of a path, and limits for the next. They have the columns' types and are not NULL.
struct Search {
  Row equal;
  std::optional<Bound> low;
  std::optional<Bound> high;
};

/// Reads one relation in batches, inside a statement, as the transaction's level says. The transaction must not change
/// the relation while it is being read.
class Cursor {
 public:
  /// The request must outlive it.
  Cursor(Session& session, schema::RelationId relation, const storage::ScanRequest& request,
         const ScanIntent& intent = {});

  /// Refuses a user who may not read for this purpose. All that follows does so too.
  static void authorise(Session& session, schema::RelationId relation, const ScanIntent& intent);
  /// Takes the lock on the relation that reading it will need, so that no rerun can come after a first result. Returns
  /// how many records it has.
  static std::uint64_t prepare(Session& session, schema::RelationId relation, const ScanIntent& intent);
  /// Prepares too.
  static RelationProfile profile(Session& session, schema::RelationId relation, const ScanIntent& intent = {});

  /// Each starts the reading afresh. A search may yield a few records more than it asks for, if keys are very long.
  void open_scan();
  void open(const AccessPath& path, const Search& search, Direction direction = Direction::forward);

  /// Does at once a search for each row of `values`, which are those of the path's first columns, and takes at most so
  /// many
  /// records from each. `origins` gets each row's search, in ascending order. Returns false if they must be done one by
  /// one.
  bool search_each(const AccessPath& path, std::span<const Column> values, std::size_t most_each, Batch& batch,
                   Selection& origins);

  /// An empty batch of the right shape: the requested columns, and then each record's effective key.
  Batch make_batch() const;
  /// Replaces the batch's rows with the next ones. Returns false, with no rows, at the end.
  bool next(Batch& batch);

 private:
  void reset();
  void open_key(std::size_t key, const Search& search);
  void scan_on(Batch& batch);
  ScanShape shape() const;
  std::string describe() const;
  bool has_more() const { return delivered_ < found_.size() || scan_position_ || unread_; }
  void count(const AccessCounts& counts);

  Session& session_;
  Tracer& tracer_;
  const Table& table_;
  Session::Reading reading_;
  TableReader table_reader_;
  const storage::ScanRequest& request_;
  /// How a level 3 reader locks the way in. One that will write locks it at once against others like it, who would
  /// otherwise all get share locks and then deadlock.
  LockMode mode_;
  IfLocked if_locked_;
  std::optional<std::vector<schema::ViewId>> read_trigger_views_;  ///< If its records fire triggers.

  std::optional<storage::EffectiveKey> scan_position_;
  std::optional<ScanShape> scanning_;
  std::size_t scan_steps_ = 0;
  std::shared_ptr<ParallelScan> parallel_scan_;
  Path path_;
  Direction direction_ = Direction::forward;
  std::size_t stride_ = 0;  ///< How many entries to take next. It starts small, since a reader may want only a few.
  std::optional<KeyRange> unread_;  ///< Of the path.
  std::vector<storage::EffectiveKey> found_;
  std::size_t delivered_ = 0;
};

}  // namespace preci::core
