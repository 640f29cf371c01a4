#include <algorithm>

#include "base/text.h"
#include "query/execution.h"
#include "query/expression_walk.h"
#include "relational/binder.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;
using query::PlanPointer;
using Kind = Expression::Kind;

constexpr std::string_view unnamed = "?column?";
constexpr std::size_t max_result_columns = 1664;

std::string default_name(const Expression& written);

std::string first_name(const Query& query) {
  const auto* select = std::get_if<Select>(&query.body);
  if (select == nullptr || !select->items.front().expression) return std::string(unnamed);
  const SelectItem& item = select->items.front();
  return item.name ? item.name->text : default_name(*item.expression);
}

bool is_operator(std::string_view name) {
  return name.empty() || !is_letter(name.front()) || name == "like" || name == "ilike" || name == "similar";
}

/// The name that PostgreSQL gives a column that has no alias.
std::string default_name(const Expression& written) {
  switch (written.kind) {
    case Kind::column: return written.text;
    case Kind::call: return is_operator(written.text) ? std::string(unnamed) : written.text;
    case Kind::choice: return "case";
    case Kind::exists: return "exists";
    case Kind::subquery: return first_name(*written.query);
    case Kind::cast: {
      const Expression* operand = &written;
      while (operand->kind == Kind::cast) operand = &operand->operands.front();
      const std::string inner = default_name(*operand);
      return inner == unnamed || inner == "case" ? std::string(written.type.short_name()) : inner;
    }
    default: return std::string(unnamed);
  }
}

/// The output column that an ORDER BY or GROUP BY item means by its number or bare name, if it is one of those.
std::optional<std::size_t> output_meant(const Expression& written, const std::vector<std::string>& names,
                                        const Exprs& outputs, std::string_view clause) {
  if (written.kind == Kind::number || written.kind == Kind::string) {
    const TypedValue number = written.kind == Kind::number ? parse_number(written.text) : TypedValue{};
    if (!number.type.is_integer())
      throw Error(sqlstate::syntax_error, "a constant in {} must be a column's number", clause).at(written.offset);
    if (number.value.integer() >= 1 && number.value.integer() <= std::ssize(names)) return number.value.integer() - 1;
    throw Error(sqlstate::invalid_column_reference, "{} position {} is not in the select list", clause, written.text)
        .at(written.offset);
  }
  std::optional<std::size_t> found;
  for (std::size_t i = 0; written.kind == Kind::column && written.qualifier.empty() && i < names.size(); ++i) {
    if (names[i] != written.text) continue;
    if (found && !query::same_expression(outputs[*found], outputs[i])) {
      throw Error(sqlstate::ambiguous_column, "{} \"{}\" is ambiguous", clause, written.text).at(written.offset);
    }
    found = i;
  }
  return found;
}

}  // namespace

/// Binds one SELECT with its ORDER BY. Expressions are first bound over the FROM clause, with a column standing for
/// each aggregate; if the query turns out to be grouped, they are then rewritten over the groups.
class Binder::SelectBinder {
 public:
  SelectBinder(Binder& binder, const Select& select, const Scope* outer, const std::optional<Locking>& locking)
      : binder_(binder),
        select_(select),
        locker_(locker_for(locking)),
        from_(binder.from(select.from, outer, locker_ ? &*locker_ : nullptr)) {}

  BoundQuery bind(const std::vector<SortKey>& order) {
    PlanPointer plan = from_.plan;
    if (select_.where) plan = query::filter(plan, binder_.condition(*select_.where, {from_.scope, "WHERE"}));
    for (const SelectItem& item : select_.items) add_item(item);
    std::vector<std::size_t> sorted_outputs;
    for (const SortKey& key : order) sorted_outputs.push_back(sort_output(key.expression));
    const Expr having =
        select_.having ? binder_.condition(*select_.having, {from_.scope, "HAVING", &aggregates_}) : nullptr;
    const bool is_grouped = having || !select_.groups.empty() || !aggregates_.calls.empty();
    if (locker_) add_surrogates(is_grouped || select_.distinct);
    if (is_grouped) plan = grouped(plan, having);

    plan = query::project(plan, outputs_);
    if (select_.distinct) plan = query::distinct(plan);
    if (order.empty() && !locker_) return {plan, names_};
    std::vector<query::SortKey> keys;
    for (std::size_t i = 0; i < order.size(); ++i)
      keys.push_back({plan->columns[sorted_outputs[i]].id, order[i].descending, order[i].nulls_first});
    Exprs shown = query::columns(plan->columns);
    shown.resize(names_.size());
    if (!keys.empty()) plan = query::sort(plan, std::move(keys));
    return {query::project(locker_ ? locked(plan) : plan, std::move(shown)), names_};
  }

 private:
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

  /// They are the last outputs, and are not shown.
  void add_surrogates(bool merges_rows) {
    if (merges_rows)
      throw Error(sqlstate::not_supported, "rows cannot be locked by a query with DISTINCT, GROUP BY or aggregates")
          .at(locker_->written.offset);
    for (const Name& table : locker_->written.tables) {
      if (std::ranges::count(locker_->tables, table.text) > 0) continue;
      throw Error(sqlstate::unknown_relation, "\"{}\" is not in the FROM clause", table.text).at(table.offset);
    }
    for (const query::Lock::Target& target : locker_->lock.targets)
      add_output(query::column({target.surrogate, {TypeId::bigint}}), locker_->written.offset);
  }

  PlanPointer locked(const PlanPointer& plan) const {
    query::Lock lock = locker_->lock;
    std::size_t column = plan->columns.size() - lock.targets.size();
    for (query::Lock::Target& target : lock.targets) target.surrogate = plan->columns[column++].id;
    return query::lock(plan, std::move(lock));
  }

  void add_output(Expr value, TextOffset offset) {
    if (outputs_.size() == max_result_columns)
      throw Error(sqlstate::too_many_columns, "a result may have at most {} columns", max_result_columns).at(offset);
    outputs_.push_back(std::move(value));
    offsets_.push_back(offset);
  }

  void add_item(const SelectItem& item) {
    if (item.expression) {
      add_output(binder_.expression(*item.expression, {from_.scope, "SELECT", &aggregates_}), item.offset);
      names_.push_back(item.name ? item.name->text : default_name(*item.expression));
      return;
    }
    for (const ScopeColumn& column :
         blame(item.offset, [&] { return from_.scope.all(item.name ? item.name->text : ""); })) {
      add_output(column.value, item.offset);
      names_.push_back(column.name);
    }
  }

  /// The number of the output to sort by, which is added after the visible ones if need be.
  std::size_t sort_output(const Expression& written) {
    if (const auto number = output_meant(written, names_, outputs_, "ORDER BY")) return *number;
    const Expr value = binder_.expression(written, {from_.scope, "ORDER BY", &aggregates_});
    const auto same =
        std::ranges::find_if(outputs_, [&](const Expr& output) { return query::same_expression(output, value); });
    if (same != outputs_.end()) return same - outputs_.begin();
    if (select_.distinct) {
      throw Error(sqlstate::invalid_column_reference, "with DISTINCT, ORDER BY must use the select list")
          .at(written.offset);
    }
    add_output(value, written.offset);
    return outputs_.size() - 1;
  }

  void add_group(const Expr& value) {
    if (std::ranges::any_of(groups_, [&](const Expr& group) { return query::same_expression(group, value); })) return;
    // A grouped column keeps its identity, so that subqueries can go on referring to it.
    const bool is_own_column = value->kind == query::Expression::Kind::column && ungrouped_.erase(value->column) > 0;
    groups_.push_back(value);
    group_columns_.push_back(is_own_column ? query::PlanColumn{value->column, value->type}
                                           : query::PlanColumn::fresh(value->type));
  }

  Expr group_value(const Expression& written) {
    const bool is_input = written.kind == Kind::column && from_.scope.find(written.qualifier, written.text) != nullptr;
    const auto number = is_input ? std::nullopt : output_meant(written, names_, outputs_, "GROUP BY");
    if (!number) return binder_.expression(written, {from_.scope, "GROUP BY"});
    if (query::uses_any(outputs_[*number], query::ids_of(aggregates_.columns))) {
      throw Error(sqlstate::grouping_error, "aggregate functions are not allowed in GROUP BY");
    }
    return outputs_[*number];
  }

  /// A table's other columns may be used when it is grouped by its identifier.
  void add_dependent_groups(const query::ColumnSet& used) {
    for (const auto& [identifier, columns] : from_.scope.identified) {
      if (std::ranges::any_of(identifier, [&](query::ColumnId id) { return ungrouped_.contains(id); })) continue;
      for (const query::PlanColumn& column : columns) {
        if (used.contains(column.id) && ungrouped_.contains(column.id)) add_group(query::column(column));
      }
    }
  }

  Expr over_groups(const Expr& value, TextOffset offset) const {
    Expr result = query::transform(value, [&](const Expr& part) -> Expr {
      if (part->kind == query::Expression::Kind::constant) return part;
      const auto group =
          std::ranges::find_if(groups_, [&](const Expr& candidate) { return query::same_expression(candidate, part); });
      return group == groups_.end() ? nullptr : query::column(group_columns_[group - groups_.begin()]);
    });
    if (!query::uses_any(result, ungrouped_)) return result;
    query::ColumnSet used = query::references({result});
    for (const query::PlanColumn& column : group_columns_) used.erase(column.id);
    const auto loose = std::ranges::find_if(
        from_.scope.columns, [&](const ScopeColumn& column) { return query::uses_any(column.value, used); });
    throw Error(sqlstate::grouping_error, "column \"{}\" must be in GROUP BY or inside an aggregate function",
                loose->name)
        .at(offset);
  }

  PlanPointer grouped(const PlanPointer& input, const Expr& having) {
    ungrouped_ = query::ids_of(input->columns);
    for (const Expression& written : select_.groups)
      add_group(blame(written.offset, [&] { return group_value(written); }));
    query::ColumnSet used = query::references(outputs_);
    if (having) query::add_references(*having, used);
    add_dependent_groups(used);
    for (std::size_t i = 0; i < outputs_.size(); ++i) outputs_[i] = over_groups(outputs_[i], offsets_[i]);
    std::vector<query::PlanColumn> columns = group_columns_;
    columns.insert(columns.end(), aggregates_.columns.begin(), aggregates_.columns.end());
    const PlanPointer plan = query::aggregate(input, {groups_, aggregates_.calls}, std::move(columns));
    return select_.having ? query::filter(plan, over_groups(having, select_.having->offset)) : plan;
  }

  Binder& binder_;
  const Select& select_;
  std::optional<Locker> locker_;
  BoundFrom from_;
  Exprs outputs_;
  std::vector<TextOffset> offsets_;
  std::vector<std::string> names_;
  Aggregates aggregates_;
  Exprs groups_;
  std::vector<query::PlanColumn> group_columns_;
  query::ColumnSet ungrouped_;
};

BoundQuery Binder::query(const Query& query, const Scope* outer) {
  return blame(query.offset, [&] {
    BoundQuery result;
    if (const auto* select = std::get_if<Select>(&query.body)) {
      result = SelectBinder(*this, *select, outer, query.locking).bind(query.order);
    } else if (query.locking) {
      throw Error(sqlstate::not_supported, "only a plain SELECT can lock rows").at(query.locking->offset);
    } else if (const auto* list = std::get_if<ValuesList>(&query.body)) {
      result = sorted(values(*list, outer), query.order);
    } else if (const auto* operation = std::get_if<SetOperation>(&query.body)) {
      result = sorted(set_operation(*operation, outer), query.order);
    } else {
      result = sorted(this->query(*std::get<QueryPointer>(query.body), outer), query.order);
    }
    const auto count = row_count(query.limit, "LIMIT");
    const auto skipped = row_count(query.skip, "OFFSET");
    if (count || skipped) result.plan = query::limit(result.plan, {skipped.value_or(0), count.value_or(UINT64_MAX)});
    return result;
  });
}

BoundQuery Binder::values(const ValuesList& list, const Scope* outer) {
  const Scope scope{.outer = outer};
  std::vector<Exprs> rows;
  for (const Expression& row : list.rows) {
    rows.push_back(expressions(row.operands, {scope, "VALUES"}));
    if (rows.back().size() != rows.front().size())
      throw Error(sqlstate::syntax_error, "the rows of VALUES must all be of one length").at(row.offset);
  }
  std::vector<std::string> names;
  for (std::size_t column = 0; column < rows.front().size(); ++column) {
    Exprs fields;
    for (const Exprs& row : rows) fields.push_back(row[column]);
    query::unify(fields, "VALUES");
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i][column] = fields[i];
    names.push_back(fmt::format("column{}", column + 1));
  }
  query::ValuesBuilder builder;
  for (const Exprs& row : rows) builder.add(row);
  return {builder.finish(), std::move(names)};
}

BoundQuery Binder::set_operation(const SetOperation& operation, const Scope* outer) {
  BoundQuery result;
  std::vector<PlanPointer> inputs;
  for (const QueryPointer& operand : operation.operands) {
    BoundQuery bound = query(*operand, outer);
    if (inputs.empty()) result.names = std::move(bound.names);
    inputs.push_back(std::move(bound.plan));
  }
  const auto kind = operation.name == "UNION"    ? query::SetOperator::union_all
                    : operation.name == "EXCEPT" ? query::SetOperator::except_all
                                                 : query::SetOperator::intersect_all;
  result.plan = query::set_operation(kind, std::move(inputs), operation.name,
                                     operation.all ? query::Repeats::keep : query::Repeats::remove);
  return result;
}

BoundQuery Binder::sorted(BoundQuery input, const std::vector<SortKey>& order) {
  std::vector<query::SortKey> keys;
  for (const SortKey& key : order) {
    const Expression& written = key.expression;
    const auto number = output_meant(written, input.names, query::columns(input.plan->columns), "ORDER BY");
    if (!number && written.kind == Kind::column) {
      throw Error(sqlstate::unknown_column, "the result has no column \"{}\"", written.text)
          .at(written.offset)
          .hint(suggest(written.text, input.names));
    }
    if (!number)
      throw Error(sqlstate::not_supported, "here ORDER BY can use only a result column's name or number")
          .at(written.offset);
    keys.push_back({input.plan->columns[*number].id, key.descending, key.nulls_first});
  }
  if (!keys.empty()) input.plan = query::sort(input.plan, std::move(keys));
  return input;
}

std::optional<std::uint64_t> Binder::row_count(const std::optional<Expression>& written, std::string_view clause) {
  if (!written) return std::nullopt;
  return blame(written->offset, [&]() -> std::optional<std::uint64_t> {
    const Value count = query::evaluate(
        session_, query::cast(expression(*written, {Scope(), clause}), {TypeId::bigint}, CastMode::assignment));
    if (count.is_null()) return std::nullopt;
    if (count.integer() >= 0) return count.integer();
    throw Error(clause == "LIMIT" ? sqlstate::invalid_limit : sqlstate::invalid_offset, "{} must not be negative",
                clause);
  });
}

}  // namespace preci::relational
