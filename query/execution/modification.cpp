#include "query/execution/modification.h"

#include <algorithm>

#include <boost/unordered/unordered_flat_set.hpp>

namespace preci::query {
namespace {

void assign(Row& row, const std::vector<std::size_t>& positions, Row values) {
  for (std::size_t i = 0; i < positions.size(); ++i) row[positions[i]] = std::move(values[i]);
}

/// Counts the affected records, and keeps what is to be reported of them.
class Tally {
 public:
  Tally(const Run& run, const Change& change) : run_(run), change_(change) {
    if (!change.returning.empty())
      rows_.emplace(part_of(run.session.workspace(), 4), types_of(change.returning_columns));
  }

  /// Reads the record as it now is.
  void add(core::Surrogate record, std::span<const Value> rest = {}) {
    ++count_;
    Row row;
    if (!rows_ || !run_.session.fetch(record, row)) return;
    row.insert(row.end(), rest.begin(), rest.end());
    rows_->add(row);
  }

  /// All is worked out before any is reported, since that may still fail.
  std::uint64_t finish(FunctionRef<void(const Batch&)> report) {
    if (!rows_) return count_;
    std::vector<Type> types;
    for (const Expr& value : change_.returning) types.push_back(value->type);
    RowStore results(part_of(run_.session.workspace(), 4), types);
    Projection projection(run_, change_.returning_columns, change_.returning);
    rows_->seal();
    for (RowStore::Reader reader(*rows_); const Batch* batch = reader.next();) results.add(projection.apply(*batch));
    results.seal();

    for (RowStore::Reader reader(results); const Batch* batch = reader.next();) report(*batch);
    return count_;
  }

 private:
  const Run& run_;
  const Change& change_;
  std::uint64_t count_ = 0;
  std::optional<RowStore> rows_;
};

/// Sorts rows by key bytes, keeping equal ones in order. Most changes have one row, which it just keeps.
class RowQueue {
 public:
  explicit RowQueue(const storage::Workspace& workspace) : workspace_(workspace) {}

  void add(std::string_view key, const Row& row) {
    if (!sorter_ && !first_) {
      first_.emplace(key, row);
      return;
    }
    if (!sorter_) sorter_.emplace(workspace_).add(first_->first, serialize(first_->second));
    encoded_.clear();
    Writer{encoded_}(row);
    sorter_->add(key, encoded_);
  }

  void drain(FunctionRef<void(std::string_view key, Row row)> take) {
    if (!sorter_ && first_) take(first_->first, std::move(first_->second));
    while (sorter_ && sorter_->next()) take(sorter_->key(), deserialize<Row>(sorter_->payload()));
  }

 private:
  const storage::Workspace& workspace_;
  std::optional<std::pair<std::string, Row>> first_;
  std::optional<storage::Sorter> sorter_;
  std::string encoded_;
};

class Inserter {
 public:
  Inserter(const Run& run, const Change& change, Tally& tally)
      : session_(run.session),
        change_(change),
        relation_(*change.relation),
        tally_(tally),
        rows_(session_.workspace()) {
    // Key order is the fastest, where the order of the rows does not show.
    const bool has_fractional_keys =
        std::ranges::count(relation_.attributes, schema::Role::fractional_key, &schema::Attribute::role) > 0;
    if (change.returning.empty() && !change.conflict && !has_fractional_keys)
      order_ = relation_.positions(relation_.identifier().attributes);
    row_.reserve(relation_.attributes.size());
    for (const schema::Attribute& attribute : relation_.attributes) {
      if (attribute.default_expression && std::ranges::count(change.positions, row_.size()) == 0)
        computed_.push_back(row_.size());
      row_.push_back(attribute.default_value);
    }
    if (!change.conflict || change.conflict->positions.empty()) return;
    condition_.emplace(run, change.conflict->columns, Exprs{change.conflict->condition});
    new_values_.emplace(run, change.conflict->columns, change.conflict->values);
  }

  /// Both leave any values in their place, whose memory the next can use.
  void insert_now(Row& values) {
    complete(values);
    insert(row_);
  }
  void add(Row& values) {
    complete(values);
    key_.clear();
    for (const std::size_t column : order_) append_key(key_, row_[column]);
    rows_.add(key_, row_);
  }

  void finish() {
    rows_.drain([&](std::string_view, Row row) { insert(std::move(row)); });
  }

 private:
  void complete(Row& values) {
    for (std::size_t i = 0; i < change_.positions.size(); ++i) std::swap(row_[change_.positions[i]], values[i]);
    for (const std::size_t column : computed_) row_[column] = session_.default_value(relation_.id, column);
  }

  void insert(Row row) {
    const auto holder =
        change_.conflict ? session_.in_the_way_of(relation_.id, row, change_.conflict->keys) : std::nullopt;
    if (!holder) {
      note(session_.insert(relation_.id, std::move(row)));
    } else if (new_values_) {
      update(*holder, row);
    }
  }

  void note(core::Surrogate record) {
    if (new_values_) affected_.insert(static_cast<std::uint64_t>(record.key));
    tally_.add(record);
  }

  void update(core::Surrogate record, const Row& proposed) {
    if (affected_.contains(static_cast<std::uint64_t>(record.key))) {
      throw Error(sqlstate::cardinality_violation, "two rows of this statement are for the same record of \"{}\"",
                  relation_.name);
    }
    if (session_.lock_record(record, {core::LockMode::exclusive}) == core::Session::Locked::changed) session_.rerun();
    Row row;
    session_.fetch(record, row);
    Row both = row;
    both.insert(both.end(), proposed.begin(), proposed.end());
    if (condition_->apply(both).front() != Value::boolean(true)) return;
    assign(row, change_.conflict->positions, new_values_->apply(both));
    session_.update(record, std::move(row));
    note(record);
  }

  core::Session& session_;
  const Change& change_;
  const schema::Relation& relation_;
  Tally& tally_;
  std::vector<std::size_t> order_;
  std::vector<std::size_t> computed_;
  Row row_;
  std::string key_;
  RowQueue rows_;
  std::optional<Projection> condition_;
  std::optional<Projection> new_values_;
  boost::unordered_flat_set<std::uint64_t> affected_;
};

/// Updates or erases the records that a source gives.
class Changer {
 public:
  Changer(const Run& run, const Change& change, Tally& tally)
      : run_(run), session_(run.session), change_(change), tally_(tally) {
    for (const schema::Key& key : change.relation->keys) {
      const std::vector<std::size_t> columns = change.relation->positions(key.attributes);
      changes_keys_ |= std::ranges::find_first_of(columns, change.positions) != columns.end();
    }
  }

  void run() {
    RowQueue rows(session_.workspace());
    spool_and_lock(rows);
    std::string last;
    rows.drain([&](std::string_view key, Row row) {
      if (change_.may_repeat && key == last) return;
      last = key;
      if (change_.kind == Change::Kind::erase) {
        erase(row);
      } else {
        update_when_free(std::move(row));
      }
    });
    // A change that still waits is tried all the same, and is refused unless a cascade has cleared its way.
    for (const auto& [holder, row] : waiting_) update(row, changed_row(row));
  }

 private:
  core::Surrogate record_of(const Row& row) const {
    return session_.surrogate(change_.relation->id, static_cast<storage::EffectiveKey>(row.back().integer()));
  }
  std::span<const Value> rest_of(const Row& row) const { return std::span(row).subspan(change_.positions.size()); }

  /// If any record has changed meanwhile, the rest are locked all the same before the statement is run again, so that
  /// the next run is unlikely to meet another.
  void spool_and_lock(RowQueue& rows) {
    bool is_stale = false;
    execute(run_, change_.source, [&](const Batch& batch) {
      for (std::size_t number = 0; number < batch.rows; ++number) {
        const Row row = batch.row(number);
        is_stale |= session_.lock_record(record_of(row), {core::LockMode::exclusive}) == core::Session::Locked::changed;
        rows.add(change_.may_repeat ? make_key({&row.back(), 1}) : "", row);
      }
    });
    if (is_stale) session_.rerun();
  }

  void erase(const Row& row) {
    tally_.add(record_of(row), rest_of(row));
    if (Row present; session_.fetch_to_change(record_of(row), present))
      session_.erase(record_of(row));  // Unless a cascade has.
  }

  /// The record is read afresh, since a cascade from an earlier change may have reached it.
  Row changed_row(const Row& row) const {
    Row changed;
    session_.fetch_to_change(record_of(row), changed);
    assign(changed, change_.positions, row);
    return changed;
  }

  void update(const Row& row, Row changed) {
    session_.update(record_of(row), std::move(changed));
    tally_.add(record_of(row), rest_of(row));
  }

  void update_when_free(Row first) {
    for (std::vector<Row> ready{std::move(first)}; !ready.empty();) {
      const Row row = std::move(ready.back());
      ready.pop_back();
      Row changed = changed_row(row);
      if (const auto holder = changes_keys_ ? session_.in_the_way_of(record_of(row), changed) : std::nullopt) {
        waiting_.emplace(*holder, row);
        continue;
      }
      update(row, std::move(changed));
      while (auto freed = waiting_.extract(record_of(row))) ready.push_back(std::move(freed.mapped()));
    }
  }

  const Run& run_;
  core::Session& session_;
  const Change& change_;
  Tally& tally_;
  bool changes_keys_ = false;
  std::multimap<core::Surrogate, Row> waiting_;
};

}  // namespace

void authorise(core::Session& session, const Change& change) {
  using schema::Right;
  const core::Authorizer& authorizer = session.authorizer();
  if (authorizer.is_free()) return;
  const schema::ObjectId relation = schema::object_id(change.relation->id);
  constexpr Right rights[] = {Right::insert, Right::update, Right::erase};
  authorizer.require({relation, rights[static_cast<int>(change.kind)]}, change.view_chain);
  schema::ViewChain part;
  for (const std::vector<schema::Field>& fields : change.view_fields) {
    const schema::ViewId view = change.view_chain.views[part.views.size()];
    for (const schema::Field field : fields) authorizer.require({schema::object_id(view), Right::update, field}, part);
    part.views.push_back(view);
  }
  const bool updates = change.kind == Change::Kind::update;
  if (updates || change.conflict) {
    for (const std::size_t position : updates ? change.positions : change.conflict->positions)
      authorizer.require({relation, Right::update, schema::field_of(change.relation->attributes[position].id)},
                         change.view_chain);
  }
  if (!change.returning.empty() || (change.conflict && change.conflict->condition))
    authorizer.require({relation}, change.view_chain);
}

std::uint64_t apply(const Run& run, const Change& change, FunctionRef<void(const Batch&)> report) {
  authorise(run.session, change);
  const core::Authorizer::Scope through(run.session.authorizer(), change.view_chain);
  Tally tally(run, change);
  if (change.kind == Change::Kind::insert) {
    Inserter inserter(run, change, tally);
    Row values;
    execute(run, change.source, [&](const Batch& batch) {
      for (std::size_t number = 0; number < batch.rows; ++number) {
        batch.read_row(number, values);
        inserter.add(values);
      }
    });
    inserter.finish();
  } else {
    Changer(run, change, tally).run();
  }
  return tally.finish(report);
}

std::uint64_t insert_rows(core::Session& session, const Change& change, storage::RowSource next, bool are_in_order) {
  authorise(session, change);
  const core::Authorizer::Scope through(session.authorizer(), change.view_chain);
  const Run run(session);
  Tally tally(run, change);
  Inserter inserter(run, change, tally);
  for (Row values; next(values);) {
    if (are_in_order) {
      inserter.insert_now(values);
    } else {
      inserter.add(values);
    }
  }
  inserter.finish();
  return tally.finish([](const Batch&) {});
}

}  // namespace preci::query
