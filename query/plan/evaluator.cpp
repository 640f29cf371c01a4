#include "query/plan/evaluator.h"

#include <algorithm>

#include "base/support/error.h"
#include "query/functions/functions.h"
#include "query/plan/expression_walk.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

constexpr std::size_t most_tried_in_turn = 8;

Column repeated(const Value& value, Type type, std::size_t rows) {
  Column result(type);
  result.append_repeated(value, rows);
  return result;
}

/// Applies `work` to each row that is not NULL.
template <class Work>
Column map_rows(const Column& operand, Type type, Work&& work) {
  Column result(type);
  result.reserve(operand.size());
  for (std::size_t row = 0; row < operand.size(); ++row) {
    if (operand.is_null(row)) {
      result.append_null();
    } else {
      result.append(work(row));
    }
  }
  return result;
}

Column apply_to_one(const Expression& expression, const Column& operand) {
  const Type type = expression.type;
  if (expression.kind == Kind::negation)
    return map_rows(operand, type, [&](std::size_t row) { return !operand.is_true(row); });
  if (expression.kind == Kind::cast) {
    const Type from = expression.arguments.front()->type;
    return map_rows(operand, type,
                    [&](std::size_t row) { return base::cast(operand.value(row), from, type, expression.cast_mode); });
  }
  Column result;
  for (std::size_t row = 0; row < operand.size(); ++row) result.append(operand.is_null(row));
  return result;
}

/// The elements of `rows` at these places.
Selection pick(const Selection& rows, const Selection& places) {
  Selection picked;
  picked.reserve(places.size());
  for (const std::uint32_t place : places) picked.push_back(rows[place]);
  return picked;
}

}  // namespace

std::string Context::snapshot(const std::vector<ColumnId>& columns) const {
  std::string bytes;
  Writer writer(bytes);
  for (const ColumnId id : columns) writer(outer_values.at(id));
  return bytes;
}

Evaluator::Evaluator(Context& context, const std::vector<PlanColumn>& input) : context_(context) {
  positions_.reserve(input.size());
  for (const PlanColumn& column : input) positions_.emplace_back(column.id, positions_.size());
  std::ranges::sort(positions_);
}

std::optional<std::size_t> Evaluator::position(ColumnId id) const {
  const auto found = std::ranges::lower_bound(positions_, std::pair(id, std::size_t{0}));
  return found != positions_.end() && found->first == id ? std::optional(found->second) : std::nullopt;
}

const Column* Evaluator::held(const Expression& expression, const Batch& batch) const {
  if (expression.kind != Kind::column) return nullptr;
  if (const auto found = position(expression.column)) return &batch.columns[*found];
  const auto bound = stand_ins_.find(expression.column);
  return bound != stand_ins_.end() ? &bound->second : nullptr;
}

const Value* Evaluator::given(const Expression& expression) const {
  if (expression.kind == Kind::constant) return &expression.constant;
  if (expression.kind == Kind::parameter) return &context_.parameters[expression.parameter];
  const bool is_outer = expression.kind == Kind::column && !position(expression.column);
  return is_outer ? &context_.outer_values.at(expression.column) : nullptr;
}

Operand Evaluator::operand(const Expression& expression, const Batch& batch, const Selection& rows) {
  if (const Column* column = held(expression, batch)) return {*column, rows};
  const Value* value = rows.empty() ? nullptr : given(expression);
  return Operand(value != nullptr ? repeated(*value, expression.type, 1) : evaluate(expression, batch, rows));
}

void Evaluator::evaluate_all(const Exprs& expressions, const Batch& batch, std::vector<Column>& columns) {
  columns.resize(expressions.size());
  Selection rows;
  for (Column* result = columns.data(); const Expr& expression : expressions) {
    const Value* value = batch.rows == 0 ? nullptr : given(*expression);
    if (const Column* column = held(*expression, batch)) {
      *result = *column;
    } else if (value != nullptr && result->representation() == expression->type.representation()) {
      result->clear();
      result->append_repeated(*value, batch.rows);
    } else {
      if (rows.empty()) rows = select_all(batch.rows);
      *result = evaluate(*expression, batch, rows);
    }
    ++result;
  }
}

template <class Note>
void Evaluator::compare(const Expression& comparison, const Batch& batch, const Selection& rows, Note&& note) {
  const Operand left = operand(*comparison.arguments[0], batch, rows);
  const Operand right = operand(*comparison.arguments[1], batch, rows);
  with_representation(left.column().representation(), [&, sign = comparison.comparison]<class T>(T) {
    const Column& first = left.column();
    const Column& second = right.column();
    for (std::size_t i = 0, count = rows.size(); i < count; ++i) {
      const std::size_t a = left.place(i);
      const std::size_t b = right.place(i);
      const bool is_known = !first.is_null(a) && !second.is_null(b);
      note(i, is_known, is_known && compares(first.get<T>(a), sign, second.get<T>(b)));
    }
  });
}

Column Evaluator::look_in_list(const Expression& expression, const Batch& batch, const Selection& rows) {
  const Operand sought = operand(*expression.arguments.front(), batch, rows);
  const Column& values = sought.column();
  const auto list = std::span(expression.arguments).subspan(1);
  Column result;
  result.reserve(rows.size());
  with_representation(values.representation(), [&]<class T>(T) {
    const auto is_listed = [&](const T& value) {
      const auto is_same = [&](const Expr& item) { return compares(item->constant.as<T>(), Comparison::equal, value); };
      const auto is_less = [&](const Expr& item) { return compares(item->constant.as<T>(), Comparison::less, value); };
      if (list.size() <= most_tried_in_turn) return std::ranges::any_of(list, is_same);
      const auto found = std::ranges::partition_point(list, is_less);
      return found != list.end() && is_same(*found);
    };
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (values.is_null(sought.place(i))) {
        result.append_null();
      } else {
        result.append(is_listed(values.get<T>(sought.place(i))));
      }
    }
  });
  return result;
}

Column Evaluator::evaluate(const Expression& expression, const Batch& batch, const Selection& rows) {
  Column result(expression.type);
  if (rows.empty()) return result;
  switch (expression.kind) {
    case Kind::constant:
    case Kind::parameter:
    case Kind::column: {
      const Column* column = held(expression, batch);
      if (column != nullptr) {
        result.append_from(*column, rows);
      } else {
        result.append_repeated(*given(expression), rows.size());
      }
      return result;
    }
    case Kind::call: return call(expression, batch, rows);
    case Kind::compare:
      result.reserve(rows.size());
      compare(expression, batch, rows, [&](std::size_t, bool is_known, bool is_true) {
        if (is_known) {
          result.append(is_true);
        } else {
          result.append_null();
        }
      });
      return result;
    case Kind::cast:
    case Kind::negation:
    case Kind::is_null: return apply_to_one(expression, evaluate(*expression.arguments.front(), batch, rows));
    case Kind::in_list: return look_in_list(expression, batch, rows);
    case Kind::all_of:
    case Kind::any_of: return connective(expression, batch, rows);
    case Kind::choice:
    case Kind::coalesce: return alternatives(expression, batch, rows);
    case Kind::let: return let(expression, batch, rows);
    case Kind::scalar_subquery:
    case Kind::array_subquery:
    case Kind::exists:
    case Kind::any_subquery: return subquery(expression, batch, rows);
  }
  PRECI_UNREACHABLE();
}

Column Evaluator::call(const Expression& expression, const Batch& batch, const Selection& rows) {
  const Function& function = *expression.function;
  Batch arguments;
  arguments.columns = evaluate_arguments(expression, batch, rows);
  Column result(expression.type);
  result.reserve(rows.size());
  if (function.kernel != nullptr) function.kernel(arguments.columns, result);
  for (std::size_t row = 0; function.effect != nullptr && row < rows.size(); ++row) {
    const Row values = arguments.row(row);
    result.append(has_null(values) ? Value() : function.effect(*context_.session, values));
  }
  return result;
}

std::vector<Column> Evaluator::evaluate_arguments(const Expression& expression, const Batch& batch,
                                                  const Selection& rows) {
  std::vector<Column> values;
  values.reserve(expression.arguments.size());
  for (const Expr& argument : expression.arguments) values.push_back(evaluate(*argument, batch, rows));
  return values;
}

Selection Evaluator::select(const Expression& condition, const Batch& batch, Selection rows) {
  if (condition.kind == Kind::all_of) return select_by_all(condition.arguments, batch, std::move(rows));
  std::size_t kept = 0;
  const auto keep_if_true = [&](std::size_t number, bool, bool is_true) {
    rows[kept] = rows[number];
    kept += is_true ? 1 : 0;
  };
  if (condition.kind == Kind::compare) {
    compare(condition, batch, rows, keep_if_true);
  } else {
    const Column truths = evaluate(condition, batch, rows);
    for (std::size_t i = 0; i < rows.size(); ++i) keep_if_true(i, true, truths.is_true(i));
  }
  rows.resize(kept);
  return rows;
}

// A part that meets bad data is put off until the others have had their say, so that whether a query fails does not
// depend on the order that the optimizer has given its conditions.
Selection Evaluator::select_by_all(const Exprs& conditions, const Batch& batch, Selection rows) {
  std::vector<const Expression*> put_off;
  for (const Expr& part : conditions) {
    try {
      rows = select(*part, batch, rows);
    } catch (const Error& error) {
      if (!error.state().code.starts_with("22") || part->is_volatile || has_subquery(part)) throw;
      put_off.push_back(part.get());
    }
  }
  for (const Expression* part : put_off) rows = select(*part, batch, std::move(rows));
  return rows;
}

Column Evaluator::connective(const Expression& expression, const Batch& batch, const Selection& rows) {
  enum Evaluated : std::uint8_t { open, unknown, decided };
  const bool deciding = expression.kind == Kind::any_of;
  std::vector<Evaluated> outcomes(rows.size(), open);
  Selection undecided = select_all(rows.size());
  for (const Expr& argument : expression.arguments) {
    const Column truths = evaluate(*argument, batch, pick(rows, undecided));
    for (std::size_t i = 0; i < undecided.size(); ++i) {
      if (truths.is_null(i) || truths.is_true(i) == deciding)
        outcomes[undecided[i]] = truths.is_null(i) ? unknown : decided;
    }
    std::erase_if(undecided, [&](std::uint32_t place) { return outcomes[place] == decided; });
  }
  Column result;
  for (const Evaluated outcome : outcomes) {
    if (outcome == unknown) {
      result.append_null();
    } else {
      result.append((outcome == decided) == deciding);
    }
  }
  return result;
}

/// CASE and COALESCE: each alternative is evaluated for the rows that no earlier one has taken.
Column Evaluator::alternatives(const Expression& expression, const Batch& batch, const Selection& rows) {
  const Exprs& arguments = expression.arguments;
  const bool has_conditions = expression.kind == Kind::choice;
  Column taken(expression.type);
  Selection sources(rows.size());  // For each row, where its value lies in `taken`.
  Selection waiting = select_all(rows.size());
  for (std::size_t i = 0; !waiting.empty(); ++i) {
    const bool is_last = i + 1 == arguments.size();
    const Column tested = evaluate(*arguments[i], batch, pick(rows, waiting));
    Selection hits;
    Selection still_waiting;
    for (std::uint32_t at = 0; at < waiting.size(); ++at) {
      const bool hit = is_last || (has_conditions ? tested.is_true(at) : !tested.is_null(at));
      if (hit) sources[waiting[at]] = taken.size() + hits.size();
      if (hit) {
        hits.push_back(at);
      } else {
        still_waiting.push_back(waiting[at]);
      }
    }
    if (has_conditions && !is_last) {
      taken.append_from(evaluate(*arguments[++i], batch, pick(rows, pick(waiting, hits))), select_all(hits.size()));
    } else {
      taken.append_from(tested, hits);
    }
    waiting = std::move(still_waiting);
  }
  Column result(expression.type);
  result.append_from(taken, sources);
  return result;
}

Column Evaluator::let(const Expression& expression, const Batch& batch, const Selection& rows) {
  const Expression& value = *expression.arguments[0];
  Selection sources(std::ranges::max(rows) + 1);  // The places of other rows are never read.
  for (std::uint32_t i = 0; i < rows.size(); ++i) sources[rows[i]] = i;
  Column bound(value.type);
  bound.append_from(evaluate(value, batch, rows), sources);
  stand_ins_.insert_or_assign(expression.column, std::move(bound));
  return evaluate(*expression.arguments[1], batch, rows);
}

void Evaluator::export_row(const std::vector<ColumnId>& columns, const Batch& batch, std::size_t row) {
  for (const ColumnId id : columns) {
    if (const auto found = position(id)) batch.columns[*found].read_value(row, context_.outer_values[id]);
  }
}

Value evaluate_alone(const Expression& expression, Context& context) {
  if (expression.kind == Kind::constant) return expression.constant;
  if (expression.kind == Kind::parameter) return context.parameters[expression.parameter];
  if (expression.kind == Kind::column) return context.outer_values.at(expression.column);
  return Evaluator(context, {}).evaluate(expression, {}, {0}).value(0);
}

void row_key(std::span<const Column> columns, std::size_t row, std::string& key) {
  key.clear();
  for (const Column& column : columns) column.append_key_of(row, key);
}

}  // namespace preci::query
