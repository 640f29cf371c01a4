#include <algorithm>

#include "query/aggregates/window_functions.h"
#include "relational/binder/output_names.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

using query::Exprs;
using query::PlanPointer;

/// For a query that has only its result to be ordered by.
query::SortKeys result_order(const BoundQuery& input, const std::vector<SortKey>& order) {
  query::SortKeys keys;
  const Outputs outputs{query::columns(input.plan->columns), {}, input.names};
  for (const SortKey& key : order) {
    const Expression& written = key.expression;
    const auto number = outputs.meant_by(written, "ORDER BY");
    if (!number && written.kind == Expression::Kind::column) {
      throw Error(sqlstate::unknown_column, "the result has no column \"{}\"", written.text)
          .at(written.offset)
          .hint(suggest(written.text, input.names));
    }
    if (!number)
      throw Error(sqlstate::not_supported, "here ORDER BY can use only a result column's name or number")
          .at(written.offset);
    keys.push_back({input.plan->columns[*number].id, key.descending, key.nulls_first});
  }
  return keys;
}

}  // namespace

BoundQuery Binder::query(const Query& query, const Scope* outer) {
  return blame(query.offset, [&] {
    const auto tables = with(query.with, outer);
    SortedRows rows = sorted_rows(query, outer);
    PlanPointer plan = limited(rows, query);
    if (plan->columns.size() > rows.names.size()) {
      Exprs shown = query::columns(plan->columns);
      shown.resize(rows.names.size());
      plan = query::project(plan, std::move(shown));
    }
    return BoundQuery{std::move(plan), std::move(rows.names)};
  });
}

Binder::SortedRows Binder::sorted_rows(const Query& query, const Scope* outer) {
  if (const auto* body = std::get_if<Select>(&query.body)) return select(*body, query, outer);
  if (query.locking)
    throw Error(sqlstate::not_supported, "only a plain SELECT can lock rows").at(query.locking->offset);
  BoundQuery rows;
  if (const auto* list = std::get_if<ValuesList>(&query.body)) {
    rows = values(*list, outer);
  } else if (const auto* operation = std::get_if<SetOperation>(&query.body)) {
    rows = set_operation(*operation, operation->operands.size(), outer);
  } else {
    rows = this->query(*std::get<QueryPointer>(query.body), outer);
  }
  query::SortKeys order = result_order(rows, query.order);
  if (!order.empty()) rows.plan = query::sort(rows.plan, order);
  return {std::move(rows), std::move(order)};
}

// As in PostgreSQL, the late outputs are evaluated for the rows that OFFSET skips too.
PlanPointer Binder::limited(const SortedRows& rows, const Query& query) {
  const auto count = row_count(query.limit, "LIMIT");
  const auto skipped = row_count(query.skip, "OFFSET");
  if (query.with_ties && rows.order.empty()) throw Error(sqlstate::syntax_error, "WITH TIES needs an ORDER BY");
  if (query.with_ties && query.limit->kind == Expression::Kind::null)
    throw Error(sqlstate::invalid_limit, "the count of WITH TIES must not be null");
  if (query.with_ties && query.locking && query.locking->skips_locked)
    throw Error(sqlstate::syntax_error, "WITH TIES cannot be used with SKIP LOCKED");
  const bool has_limit = count || query.skip;
  PlanPointer plan = rows.plan;
  std::uint64_t most_rows = count.value_or(UINT64_MAX);
  if (query.with_ties && count && most_rows > 0) {
    plan = query::numbered(plan, "rank", {}, rows.order);
    const auto last = static_cast<std::int64_t>(std::min<std::uint64_t>(skipped.value_or(0) + most_rows, INT64_MAX));
    plan = query::filter(
        plan, query::compare(Comparison::less_or_equal, query::column(plan->columns.back()), query::constant(last)));
    most_rows = UINT64_MAX;
  }
  if (!rows.late_outputs.empty()) plan = query::project(plan, rows.late_outputs);
  return has_limit ? query::limit(plan, {skipped.value_or(0), most_rows}) : plan;
}

BoundQuery Binder::values(const ValuesList& list, const Scope* outer) {
  const Scope scope{.outer = outer};
  std::vector<Exprs> rows;
  for_each_row(list, [&](const Expression& row) {
    rows.push_back(expressions(row.operands, {scope, "VALUES"}));
    if (rows.back().size() != rows.front().size())
      throw Error(sqlstate::syntax_error, "the rows of VALUES must all be of one length").at(row.offset);
  });
  std::vector<std::string> names;
  for (std::size_t column = 0; column < rows.front().size(); ++column) {
    Exprs fields;
    for (const Exprs& row : rows) fields.push_back(row[column]);
    query::unify_results(fields, "VALUES");
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i][column] = fields[i];
    names.push_back(fmt::format("column{}", column + 1));
  }
  query::ValuesBuilder builder;
  for (const Exprs& row : rows) builder.add(row);
  return {builder.finish(), std::move(names)};
}

/// Of its first so many operands.
BoundQuery Binder::set_operation(const SetOperation& operation, std::size_t count, const Scope* outer) {
  BoundQuery result;
  std::vector<PlanPointer> inputs;
  for (const QueryPointer& operand : std::span(operation.operands).first(count)) {
    BoundQuery bound = query(*operand, outer);
    if (inputs.empty()) result.names = std::move(bound.names);
    inputs.push_back(std::move(bound.plan));
  }
  const auto kind = operation.name == "UNION"    ? query::SetOperator::union_all
                    : operation.name == "EXCEPT" ? query::SetOperator::except_all
                                                 : query::SetOperator::intersect_all;
  result.plan = count == 1 ? inputs.front()
                           : query::set_operation(kind, std::move(inputs), operation.name,
                                                  operation.all ? query::Repeats::keep : query::Repeats::remove);
  return result;
}

std::optional<std::uint64_t> Binder::row_count(const std::optional<Expression>& written, std::string_view clause) {
  if (!written) return std::nullopt;
  return blame(written->offset, [&]() -> std::optional<std::uint64_t> {
    const auto count =
        value_now(query::cast(expression(*written, {Scope(), clause}), {TypeId::bigint}, CastMode::assignment));
    if (!count || count->is_null()) return std::nullopt;
    if (count->integer() >= 0) return count->integer();
    throw Error(clause == "LIMIT" ? sqlstate::invalid_limit : sqlstate::invalid_offset, "{} must not be negative",
                clause);
  });
}

}  // namespace preci::relational
