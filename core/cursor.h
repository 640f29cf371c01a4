#pragma once

#include "core/session.h"

namespace preci::core {

/// A way to reach some of a relation's records without reading them all.
struct AccessPath {
  std::string name;
  std::vector<std::size_t> columns;
  bool unique = false;
  /// A set serves only values for all its columns. A key also serves the first few, and a range of the next.
  std::optional<schema::SetId> set;
  std::size_t key = 0;
  double records_per_value = 1;  ///< An estimate, for a value of all the columns.
};

/// What an optimizer may know of a relation.
struct RelationProfile {
  std::uint64_t records = 0;
  std::vector<AccessPath> paths;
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

/// Reads one relation in batches, inside a statement. The relation must not be changed while it is being read.
class Cursor {
 public:
  Cursor(const Session& session, schema::RelationId relation, storage::ScanRequest request);

  static RelationProfile profile(const Session& session, schema::RelationId relation);

  /// Each starts the reading afresh. A search may yield a few records more than it asks for, if keys are very long.
  void open_scan();
  void open(const AccessPath& path, const Search& search);

  /// An empty batch of the right shape: the requested columns, and then each record's effective key.
  Batch make_batch() const;
  /// Replaces the batch's rows with the next ones. Returns false, with no rows, at the end.
  bool next(Batch& batch);

  /// The surrogate of a record, from the last column of a batch.
  static Surrogate surrogate(const Session& session, schema::RelationId relation, std::int64_t effective_key);

 private:
  void find_more_records();

  const layout::StoredRelation& stored_;
  const layout::Layout& layout_;
  storage::ScanRequest request_;

  std::optional<storage::EffectiveKey> scan_position_;
  storage::Index* index_ = nullptr;
  storage::Linkset* linkset_ = nullptr;
  std::string owner_;
  std::optional<KeyRange> unread_;  ///< Of the index or the occurrence.
  std::vector<storage::EffectiveKey> found_;
  std::size_t delivered_ = 0;
};

}  // namespace preci::core
