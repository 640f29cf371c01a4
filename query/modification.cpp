#include "query/modification.h"

#include <algorithm>
#include <map>

#include "query/execution.h"

namespace preci::query {
namespace {

core::Surrogate record_of(core::Session& session, const schema::Relation& relation, const Row& row) {
  return session.surrogate(relation.id, static_cast<storage::EffectiveKey>(row.back().integer()));
}

/// Runs the plan, and locks the record of each row. If any has changed meanwhile, the rest are locked all the same
/// before the statement is run again, so that the next run is unlikely to meet another.
void spool_and_lock(core::Session& session, const schema::Relation& relation, const PlanPointer& plan,
                    storage::Sorter& sorter) {
  bool is_stale = false;
  execute(session, plan, [&](const Batch& batch) {
    for (std::size_t number = 0; number < batch.rows; ++number) {
      const Row row = batch.row(number);
      is_stale |= session.lock_record(record_of(session, relation, row), {core::LockMode::exclusive}) ==
                  core::Session::Locked::changed;
      sorter.add({}, serialize(row));
    }
  });
  if (is_stale) session.rerun();
}

void assign(Row& row, const std::vector<std::size_t>& positions, Row values) {
  for (std::size_t i = 0; i < positions.size(); ++i) row[positions[i]] = std::move(values[i]);
}

class Inserter {
 public:
  Inserter(core::Session& session, const schema::Relation& relation, const std::vector<std::size_t>& positions)
      : session_(session),
        relation_(relation),
        positions_(positions),
        identifier_(relation.positions(relation.identifier().attributes)),
        sorter_(session.workspace()) {
    for (const schema::Attribute& attribute : relation.attributes) row_.push_back(attribute.default_value);
  }

  void add(Row values) {
    assign(row_, positions_, std::move(values));
    sorter_.add(make_key(schema::project(row_, identifier_)), serialize(row_));
  }

  std::uint64_t finish() {
    while (sorter_.next()) session_.insert(relation_.id, deserialize<Row>(sorter_.payload()));
    return sorter_.size();
  }

 private:
  core::Session& session_;
  const schema::Relation& relation_;
  const std::vector<std::size_t>& positions_;
  std::vector<std::size_t> identifier_;
  Row row_;
  storage::Sorter sorter_;
};

class Updater {
 public:
  Updater(core::Session& session, const schema::Relation& relation, const std::vector<std::size_t>& positions)
      : session_(session), relation_(relation), positions_(positions) {
    for (const schema::Key& key : relation.keys) {
      const std::vector<std::size_t> columns = relation.positions(key.attributes);
      changes_keys_ |= std::ranges::find_first_of(columns, positions) != columns.end();
    }
  }

  /// `change` is the new values and the effective key.
  void apply(Row change) {
    for (std::vector<Row> ready{std::move(change)}; !ready.empty();) {
      const Row next = std::move(ready.back());
      ready.pop_back();
      const core::Surrogate record = record_of(next);
      const Row row = changed_row(next);
      if (const auto holder = changes_keys_ ? session_.in_the_way_of(record, row) : std::nullopt) {
        waiting_.emplace(*holder, next);
        continue;
      }
      session_.update(record, row);
      while (auto freed = waiting_.extract(record)) ready.push_back(std::move(freed.mapped()));
    }
  }

  /// A change that still waits is tried all the same, and is refused unless a cascade has cleared its way.
  void finish() {
    for (const auto& [holder, change] : waiting_) session_.update(record_of(change), changed_row(change));
  }

 private:
  core::Surrogate record_of(const Row& change) const { return query::record_of(session_, relation_, change); }

  /// The record is read afresh, since a cascade from an earlier change may have reached it.
  Row changed_row(const Row& change) const {
    Row row;
    session_.fetch(record_of(change), row);
    assign(row, positions_, change);
    return row;
  }

  core::Session& session_;
  const schema::Relation& relation_;
  const std::vector<std::size_t>& positions_;
  bool changes_keys_ = false;
  std::multimap<core::Surrogate, Row> waiting_;
};

}  // namespace

std::uint64_t insert_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan,
                          const std::vector<std::size_t>& positions) {
  Inserter inserter(session, relation, positions);
  execute(session, plan, [&](const Batch& batch) {
    for (std::size_t number = 0; number < batch.rows; ++number) inserter.add(batch.row(number));
  });
  return inserter.finish();
}

std::uint64_t insert_rows(core::Session& session, const schema::Relation& relation, storage::RowSource next,
                          const std::vector<std::size_t>& positions) {
  Inserter inserter(session, relation, positions);
  for (Row values; next(values);) inserter.add(std::exchange(values, {}));
  return inserter.finish();
}

std::uint64_t update_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan,
                          const std::vector<std::size_t>& positions) {
  storage::Sorter changes(session.workspace());
  spool_and_lock(session, relation, plan, changes);
  Updater updater(session, relation, positions);
  while (changes.next()) updater.apply(deserialize<Row>(changes.payload()));
  updater.finish();
  return changes.size();
}

std::uint64_t erase_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan) {
  storage::Sorter records(session.workspace());
  spool_and_lock(session, relation, plan, records);
  for (Row row; records.next();) {
    const auto record = record_of(session, relation, deserialize<Row>(records.payload()));
    if (session.fetch(record, row)) session.erase(record);  // Unless a cascade has taken it already.
  }
  return records.size();
}

}  // namespace preci::query
