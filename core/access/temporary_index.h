#pragma once

#include <set>

#include "core/session/session.h"

namespace preci::core {

/// An order that one user wants and the schemas do not have. It is built in memory as far as it is used, through any
/// index or set that serves, and follows everybody's changes.
class TemporaryIndex {
 public:
  /// `groups` are the columns whose values divide the records into occurrences; there may be none.
  TemporaryIndex(Session& session, schema::RelationId relation, schema::KeyBinding groups, schema::OrderBinding order);
  TemporaryIndex(const TemporaryIndex&) = delete;
  TemporaryIndex& operator=(const TemporaryIndex&) = delete;
  ~TemporaryIndex();

  /// As Session::step(). Records whose sort key does not begin with `wanted` may be passed over.
  std::optional<Member> step(const Row& group, const Row& wanted, const std::string* from, Direction direction);

 private:
  void stop_watching();
  void catch_up(const Table& table, const TableReader& table_reader);
  void load(const Row& leading);
  void add(storage::EffectiveKey record, const Row& row) { entries_.insert({key_of(row), record}); }
  std::string key_of(const Row& row) const { return groups_.encode(row) + order_.encode(row); }

  Session& session_;
  schema::RelationId relation_;
  schema::KeyBinding groups_;
  schema::OrderBinding order_;

  std::shared_ptr<StoreState> watched_;
  ChangedRecords changed_;
  /// Those that the last statement did not see as they then were.
  std::vector<storage::EffectiveKey> recheck_;
  std::set<std::string> loaded_;  ///< The leading values whose records have been read; none stand for all.
  std::set<PathEntry> entries_;   ///< Some may be out of date, and go when they are met.
};

}  // namespace preci::core
