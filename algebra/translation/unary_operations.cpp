// σ, π, ρ, γ, τ and δ, with the paper's selection and projection.

#include <algorithm>

#include "algebra/translation/operations.h"
#include "base/support/text.h"
#include "query/aggregates/aggregates.h"
#include "query/aggregates/window_functions.h"

namespace preci::algebra {
namespace {

using query::Expr;
using query::Exprs;
using query::PlanPointer;
using Kind = Expression::Kind;

/// The table's rows, with a last column that numbers them in its order.
PlanPointer numbered(const Table& table) {
  return table.order ? query::numbered(table.order->plan, "row_number", {}, table.order->keys)
                     : query::numbered(table.plan, "row_number", {}, {});
}

/// The order of the rows of `result`, which are `values` of the numbered rows. Where rows are merged, the first counts.
Order order_through(const PlanPointer& rows, Exprs values, const PlanPointer& result, bool merges) {
  std::vector<query::PlanColumn> columns = result->columns;
  values.push_back(query::column(columns.emplace_back(rows->columns.back())));
  const PlanPointer projected = query::assemble(query::Plan{query::Project{std::move(values)}, {rows}, columns});
  if (!merges) return {projected, {{columns.back().id}}};
  query::AggregateCall first{query::find_aggregate("min"), {query::column(columns.back())}};
  columns.back() = query::PlanColumn::fresh(query::resolve(first));
  return {query::aggregate(projected, {query::columns(result->columns), {first}}, columns), {{columns.back().id}}};
}

/// The attributes that a list of items gives.
struct Outputs {
  static constexpr std::size_t computed = SIZE_MAX;

  Exprs values;
  Columns sources;  ///< For each value, the input's column whose names it keeps.
  std::vector<Domain> named;

  void add(const ListItem& item, const Scalars& scalars) {
    const Scalar& value = item.value;
    const Table& input = scalars.table;
    if (item.name || (value.kind != Scalar::Kind::attribute && value.kind != Scalar::Kind::all_attributes))
      return add(scalars.value(value), item);
    for (const std::size_t column : value.kind == Scalar::Kind::attribute
                                        ? input.resolve({value.attribute})
                                        : input.columns_of(value.attribute.relation, value.offset())) {
      if (std::ranges::count(sources, column) > 0) continue;
      values.push_back(query::column(input.plan->columns[column]));
      sources.push_back(column);
    }
  }

  void add(Expr value, const ListItem& item) {
    const std::string name = item.name ? item.name->text : abbreviate(item.written);
    if (item.name && std::ranges::count(named, name, &Domain::name) > 0)
      throw Error(sqlstate::duplicate_column, "two attributes are named \"{}\"", name).at(item.name->offset);
    named.push_back({"", name, {values.size()}});
    values.push_back(std::move(value));
    sources.push_back(computed);
  }

  /// An attribute that has several names is headed by the one that was asked for.
  std::vector<Domain> domains(const Table& input, const Items& items) const {
    std::vector<Domain> all = input.domains_within(sources);
    std::set<std::string_view> asked;
    for (const ListItem& item : items) asked.insert(item.value.text());
    std::ranges::stable_partition(all, [&](const Domain& domain) { return asked.contains(domain.name); });
    all.insert(all.end(), named.begin(), named.end());
    return all;
  }
};

/// All attributes are renamed at once, so two may exchange names.
Table renaming(const Expression& operation, const Table& input) {
  Table result = input;
  const std::vector<const Domain*> own = input.own_domains();
  std::vector<Domain> renamed;
  for (const ListItem& item : operation.items) {
    const Columns columns =
        item.value.kind == Scalar::Kind::attribute ? input.resolve({item.value.attribute}) : Columns();
    if (!item.name || columns.size() != 1)
      throw Error(sqlstate::syntax_error, "ρ takes a relation's new name, or a list of new ← old attributes")
          .at(item.value.offset());
    if (std::erase_if(result.domains, [&](const Domain& domain) { return domain.columns == columns; }) == 0)
      throw Error(sqlstate::duplicate_column, "\"{}\" is renamed twice", own[columns[0]]->name).at(item.value.offset());
    for (const Domain& domain : input.domains) {
      if (domain.columns == columns) renamed.push_back({domain.relation, item.name->text, columns, domain.is_former});
    }
  }
  result.domains.insert(result.domains.end(), renamed.begin(), renamed.end());
  for (const Domain& fresh : renamed) {
    const auto clashes = [&](const Domain& other) {
      return other.name == fresh.name && other.relation == fresh.relation && other.columns != fresh.columns;
    };
    if (!fresh.is_former && std::ranges::any_of(result.domains, clashes))
      throw Error(sqlstate::duplicate_column, "there is already an attribute \"{}\" in {}", fresh.name,
                  input.describe());
  }
  if (operation.name.empty()) return result;
  std::erase_if(result.domains, [](const Domain& domain) { return domain.is_former; });
  for (Domain& domain : result.domains) domain.relation = operation.name;
  return result;
}

bool is_aggregate(const ListItem& item) {
  return item.value.kind == Scalar::Kind::operation && query::find_aggregate(item.value.text()) != nullptr;
}

query::AggregateCall aggregate_call(const Scalar& written, const Scalars& scalars) {
  query::AggregateCall call{query::find_aggregate(written.text()), {}, written.distinct};
  if (call.function->merge == nullptr)
    throw Error(sqlstate::not_supported, "the aggregate {} needs SQL's WITHIN GROUP", written.text());
  for (const Scalar& operand : written.operands) {
    const bool counts_tuples = operand.kind == Scalar::Kind::all_attributes && written.text() == "count";
    call.arguments.push_back(counts_tuples ? query::truth(true) : scalars.value(operand));
  }
  if (call.arguments.size() != call.function->arguments)
    throw Error(sqlstate::unknown_function, "{} takes {} argument", written.text(), call.function->arguments);
  return call;
}

}  // namespace

Table Operations::apply(const Expression& operation, const Table& input) const {
  switch (operation.kind) {
    case Kind::selection: return selection(*operation.condition, input);
    case Kind::projection: return projection(operation.items, input);
    case Kind::renaming: return renaming(operation, input);
    case Kind::grouping: return grouping(operation.items, input);
    case Kind::ordering: return ordering(operation.items, input);
    default: break;
  }
  if (!keeps_repeats) return input;
  Table result{query::distinct(input.plan), input.domains};
  if (input.order)
    result.order = order_through(numbered(input), query::columns(input.plan->columns), result.plan, true);
  return result;
}

Table Operations::selection(const Scalar& condition, const Table& input) const {
  if (uses_row_number(condition)) {
    const PlanPointer rows = numbered(input);
    const PlanPointer chosen =
        query::filter(rows, Scalars{input, relations, query::column(rows->columns.back())}.condition(condition));
    Table result{query::project(chosen, query::columns(input.plan->columns)), input.domains};
    if (input.order) result.order = {chosen, {{rows->columns.back().id}}};
    return result;
  }
  const Expr test = Scalars{input, relations}.condition(condition);
  Table result{query::filter(input.plan, test), input.domains, input.order};
  if (result.order) result.order->plan = query::filter(result.order->plan, test);
  return result;
}

Table Operations::projection(const Items& items, const Table& input) const {
  const bool counts = std::ranges::any_of(items, uses_row_number, &ListItem::value);
  const PlanPointer rows = counts || input.order ? numbered(input) : nullptr;
  const Scalars scalars{input, relations, rows ? query::column(rows->columns.back()) : nullptr};
  Outputs outputs;
  for (const ListItem& item : items) outputs.add(item, scalars);
  const PlanPointer projected = query::project(counts ? rows : input.plan, outputs.values);
  const auto is_kept = [&](const query::PlanColumn& column) {
    return query::position_of(projected->columns, column.id) < projected->columns.size();
  };
  const bool merges = !keeps_repeats && !std::ranges::all_of(input.plan->columns, is_kept);
  Table result{merges ? query::distinct(projected) : projected, outputs.domains(input, items)};
  if (input.order) result.order = order_through(rows, projected->as<query::Project>()->expressions, projected, merges);
  return result;
}

/// The items that are no aggregates make the groups.
Table Operations::grouping(const Items& items, const Table& input) const {
  const Scalars scalars{input, relations};
  Outputs outputs;
  for (const ListItem& item : items) {
    if (!is_aggregate(item)) outputs.add(item, scalars);
  }
  const PlanPointer groups = query::project(input.plan, outputs.values);
  query::Aggregate node{outputs.values};
  std::vector<query::PlanColumn> columns = groups->columns;
  outputs.values = query::columns(columns);
  for (const ListItem& item : items) {
    if (!is_aggregate(item)) continue;
    blame(item.value.offset(), [&] {
      const Expr result = query::column(columns.emplace_back(
          query::PlanColumn::fresh(query::resolve(node.calls.emplace_back(aggregate_call(item.value, scalars))))));
      outputs.add(item.value.text() == "avg" ? without_trailing_zeros(result) : result, item);
    });
  }
  return {query::project(query::aggregate(input.plan, std::move(node), std::move(columns)), outputs.values),
          outputs.domains(input, items)};
}

/// Tuples that it does not tell apart keep any order that they had.
Table Operations::ordering(const Items& items, const Table& input) const {
  Exprs values;
  query::SortKeys keys;
  for (const ListItem& item : items) {
    for (Expr& field : Scalars{input, relations}.fields(item.value)) {
      values.push_back(std::move(field));
      keys.push_back({{}, item.descending.value_or(false), item.descending.value_or(false)});
    }
  }
  std::vector<Expr*> places;
  for (Expr& value : values) places.push_back(&value);
  const PlanPointer keyed = query::extend(input.order ? input.order->plan : input.plan, places);
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i].column = values[i]->column;
  if (input.order) keys.insert(keys.end(), input.order->keys.begin(), input.order->keys.end());
  return {input.plan, input.domains, Order{keyed, std::move(keys)}};
}

}  // namespace preci::algebra
