#include <algorithm>
#include <set>

#include "query/aggregates/window_functions.h"
#include "relational/binder/grouping.h"
#include "relational/binder/output_names.h"
#include "relational/binder/windows.h"

namespace preci::relational {

using query::Expr;
using query::Exprs;
using query::PlanPointer;

/// Binds one SELECT with its ORDER BY.
class Binder::SelectBinder {
 public:
  SelectBinder(Binder& binder, const Select& select, const Scope* outer, const std::optional<Locking>& locking)
      : binder_(binder),
        select_(select),
        locker_(locker_for(locking)),
        from_(binder.chosen_rows(select, outer, locker_ ? &*locker_ : nullptr)),
        grouping_(from_.scope),
        windows_(binder, {from_.scope, "a window", &grouping_}, select.windows) {}

  SortedRows bind(const std::vector<SortKey>& order) {
    PlanPointer plan = from_.plan;
    outputs_.add(select_.items, binder_, place("SELECT"));
    std::vector<std::size_t> sorted;
    for (const SortKey& key : order) sorted.push_back(output_for(key.expression, "ORDER BY"));
    std::vector<std::size_t> distinct_on;
    for (const Expression& written : select_.distinct_on) distinct_on.push_back(output_for(written, "DISTINCT ON"));
    const Expr having =
        select_.having
            ? binder_.condition(*select_.having, {from_.scope, "HAVING", &grouping_, nullptr, nullptr, &select_})
            : nullptr;
    const bool is_grouped = having || !select_.groups.empty() || grouping_.has_calls();
    if (locker_) add_surrogates(is_grouped || select_.distinct || !distinct_on.empty() || !windows_.empty() || series_);
    if (is_grouped) plan = grouped(plan, having);
    plan = with_series(windows_.apply(plan));
    std::set<std::size_t> key_numbers(sorted.begin(), sorted.end());
    key_numbers.insert(distinct_on.begin(), distinct_on.end());
    Exprs late = put_off_volatile_outputs(*plan, key_numbers);
    plan = query::project(plan, outputs_.values);
    for (std::size_t i = 0; i < late.size(); ++i) {
      if (!late[i]) late[i] = query::column(plan->columns[i]);
    }

    if (select_.distinct) plan = query::distinct(plan);
    query::SortKeys keys;
    for (std::size_t i = 0; i < order.size(); ++i)
      keys.push_back({plan->columns[sorted[i]].id, order[i].descending, order[i].nulls_first});
    if (!distinct_on.empty()) plan = first_of_each(plan, distinct_on, keys);
    if (!keys.empty()) plan = query::sort(plan, keys);
    return {{locker_ ? locked(plan) : plan, outputs_.names}, std::move(keys), std::move(late)};
  }

 private:
  ExpressionContext place(std::string_view clause) { return {from_.scope, clause, &grouping_, &windows_, &series_}; }

  static std::optional<Locker> locker_for(const std::optional<Locking>& locking) {
    if (!locking) return std::nullopt;
    const core::IfLocked if_locked = locking->no_wait        ? core::IfLocked::fail
                                     : locking->skips_locked ? core::IfLocked::skip
                                                             : core::IfLocked::wait;
    return Locker{*locking,
                  {{},
                   {locking->exclusive ? core::LockMode::exclusive : core::LockMode::share, if_locked,
                    locking->exclusive && !locking->key_stays}}};
  }

  /// They are outputs that are not shown.
  void add_surrogates(bool merges_rows) {
    if (merges_rows)
      throw Error(sqlstate::not_supported,
                  "rows cannot be locked by a query with DISTINCT, GROUP BY, aggregates or windows")
          .at(locker_->written.offset);
    for (const Name& table : locker_->written.tables) {
      if (std::ranges::count(locker_->tables, table.text) > 0) continue;
      throw Error(sqlstate::unknown_relation, "\"{}\" is not in the FROM clause", table.text).at(table.offset);
    }
    first_surrogate_ = outputs_.values.size();
    for (const query::Lock::LockedRelation& target : locker_->lock.targets)
      outputs_.add(query::column({target.surrogate, {TypeId::bigint}}), locker_->written.offset);
  }

  PlanPointer locked(const PlanPointer& plan) const {
    query::Lock lock = locker_->lock;
    std::size_t column = first_surrogate_;
    for (query::Lock::LockedRelation& target : lock.targets) target.surrogate = plan->columns[column++].id;
    return query::lock(plan, std::move(lock));
  }

  /// A volatile output that is no sort key is evaluated after the sort, so that nextval numbers the rows in order, and
  /// only those that are read. Returns such outputs in their places, with null for the others that are shown; or
  /// nothing if there is none. The columns that they need go through the sort instead.
  Exprs put_off_volatile_outputs(const query::Plan& input, const std::set<std::size_t>& key_numbers) {
    Exprs late;
    query::ColumnSet needed;
    if (select_.distinct || (key_numbers.empty() && !locker_)) return late;
    for (std::size_t i = 0; i < outputs_.names.size(); ++i) {
      Expr& value = outputs_.values[i];
      if (!value->is_volatile || key_numbers.contains(i)) continue;
      query::add_references(*value, needed);
      late.resize(outputs_.names.size());
      late[i] = std::exchange(value, query::constant({}, value->type));
    }
    for (const query::PlanColumn& column : input.columns) {
      if (needed.contains(column.id)) outputs_.values.push_back(query::column(column));
    }
    return late;
  }

  /// The number of the output that has this value, which is added after the visible ones if need be.
  std::size_t output_for(const Expression& written, std::string_view clause) {
    if (const auto number = outputs_.meant_by(written, clause)) return *number;
    const Expr value = binder_.expression(written, place(clause));
    if (const auto number = outputs_.find(value)) return *number;
    if (select_.distinct) {
      throw Error(sqlstate::invalid_column_reference, "with DISTINCT, ORDER BY must use the select list")
          .at(written.offset);
    }
    return outputs_.add(value, written.offset);
  }

  Grouping::Group group_for(const Expression& written) {
    const bool is_input =
        written.kind == Expression::Kind::column && from_.scope.find(written.qualifier, written.text) != nullptr;
    const auto number = is_input ? std::nullopt : outputs_.meant_by(written, "GROUP BY");
    if (!number) {
      const Expr value = binder_.expression(written, {from_.scope, "GROUP BY"});
      return {value, outputs_.find(value)};
    }
    const Expr& value = outputs_.values[*number];
    if (grouping_.is_used_by(value))
      throw Error(sqlstate::grouping_error, "aggregate functions are not allowed in GROUP BY");
    if (windows_.is_used_by(value)) throw Error(sqlstate::window_error, "window functions are not allowed in GROUP BY");
    if (series_ && query::uses_any(value, query::ids_of(series_->columns)))
      throw Error(sqlstate::not_supported, "grouping by a function that gives rows is supported only if it is in FROM");
    return {value, number};
  }

  PlanPointer grouped(const PlanPointer& input, const Expr& having) {
    const auto for_each_other = [&](FunctionRef<void(Expr&)> visit) {
      windows_.for_each_expression(visit);
      if (series_) std::ranges::for_each(series_->arguments, visit);
    };
    query::ColumnSet used = query::references(outputs_.values);
    if (having) query::add_references(*having, used);
    for_each_other([&](const Expr& value) { query::add_references(*value, used); });
    const PlanPointer plan =
        grouping_.group(input, select_.groups, [&](const Expression& item) { return group_for(item); }, used);
    for (std::size_t i = 0; i < outputs_.values.size(); ++i)
      outputs_.values[i] =
          blame(outputs_.offsets[i], [&] { return grouping_.output_over_groups(i, outputs_.values[i]); });
    for_each_other([&](Expr& value) { value = grouping_.over_groups(value); });
    if (!having) return plan;
    return query::filter(plan, blame(select_.having->offset, [&] { return grouping_.over_groups(having); }));
  }

  PlanPointer with_series(const PlanPointer& input) const {
    if (!series_) return input;
    // With its start as a column of the input, the series is lateral, and so each row's values come together.
    Exprs arguments = series_->arguments;
    if (!series_->is_of_arrays())
      arguments.front() = query::cast(arguments.front(), series_->columns.front().type, CastMode::assignment);
    const PlanPointer rows = query::extend(input, std::array{arguments.data()});
    query::Plan values = series_->is_of_arrays() ? *query::unnest(arguments) : *query::series(arguments);
    values.columns = series_->columns;
    return query::join(query::JoinKind::inner, rows, query::assemble(std::move(values)), query::truth(true));
  }

  /// Completes the order with the columns, which must come first in it.
  PlanPointer first_of_each(const PlanPointer& input, const std::vector<std::size_t>& numbers,
                            query::SortKeys& keys) const {
    std::vector<query::ColumnId> partition;
    for (const std::size_t number : numbers) partition.push_back(input->columns[number].id);
    const auto rest = std::ranges::find_if(
        keys, [&](const query::SortKey& key) { return std::ranges::count(partition, key.column) == 0; });
    const query::SortKeys within(rest, keys.end());
    keys.erase(rest, keys.end());
    for (const query::ColumnId id : partition) {
      if (std::ranges::count(keys, id, &query::SortKey::column) > 0) continue;
      if (!within.empty()) {
        throw Error(sqlstate::invalid_column_reference, "ORDER BY must begin with the expressions of DISTINCT ON")
            .at(select_.distinct_on.front().offset);
      }
      keys.push_back({id});
    }
    const PlanPointer numbered = query::numbered(input, "row_number", partition, within);
    return query::filter(
        numbered, query::compare(Comparison::equal, query::column(numbered->columns.back()), query::constant(1)));
  }

  Binder& binder_;
  const Select& select_;
  std::optional<Locker> locker_;
  BoundFrom from_;
  Grouping grouping_;
  Windows windows_;
  std::optional<ListedSeries> series_;
  Outputs outputs_;
  std::size_t first_surrogate_ = 0;
};

Binder::SortedRows Binder::select(const Select& select, const Query& query, const Scope* outer) {
  return SelectBinder(*this, select, outer, query.locking).bind(query.order);
}

}  // namespace preci::relational
