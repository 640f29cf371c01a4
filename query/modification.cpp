#include "query/modification.h"

#include <algorithm>
#include <map>

#include "query/execution.h"

namespace preci::query {
namespace {

void spool(core::Session& session, const PlanPointer& plan, storage::Sorter& sorter) {
  execute(session, plan, [&](const Batch& batch) {
    for (std::size_t row = 0; row < batch.rows; ++row) sorter.add({}, serialize(batch.row(row)));
  });
}

void assign(Row& row, const std::vector<std::size_t>& positions, Row values) {
  for (std::size_t i = 0; i < positions.size(); ++i) row[positions[i]] = std::move(values[i]);
}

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
  core::Surrogate record_of(const Row& change) const {
    return core::Cursor::surrogate(session_, relation_.id, change.back().integer());
  }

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
  Row row;
  for (const schema::Attribute& attribute : relation.attributes) row.push_back(attribute.default_value);
  const std::vector<std::size_t> identifier = relation.positions(relation.identifier().attributes);
  storage::Sorter sorter(session.workspace());
  execute(session, plan, [&](const Batch& batch) {
    for (std::size_t number = 0; number < batch.rows; ++number) {
      assign(row, positions, batch.row(number));
      sorter.add(make_key(schema::project(row, identifier)), serialize(row));
    }
  });
  while (sorter.next()) session.insert(relation.id, deserialize<Row>(sorter.payload()));
  return sorter.size();
}

std::uint64_t update_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan,
                          const std::vector<std::size_t>& positions) {
  storage::Sorter changes(session.workspace());
  spool(session, plan, changes);
  Updater updater(session, relation, positions);
  while (changes.next()) updater.apply(deserialize<Row>(changes.payload()));
  updater.finish();
  return changes.size();
}

std::uint64_t erase_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan) {
  storage::Sorter records(session.workspace());
  spool(session, plan, records);
  for (Row row; records.next();) {
    const auto record =
        core::Cursor::surrogate(session, relation.id, deserialize<Row>(records.payload()).front().integer());
    if (session.fetch(record, row)) session.erase(record);  // Unless a cascade has taken it already.
  }
  return records.size();
}

}  // namespace preci::query
