#include "query/operators/subquery.h"

#include <algorithm>

#include "base/values/array.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

constexpr std::size_t max_remembered_bytes = 4U << 20;
constexpr std::size_t bytes_per_entry = 128;

}  // namespace

Subquery::Subquery(const Expression& expression, Context& context)
    : expression_(expression), context_(context), root_(make_operator(*expression.subquery, context)) {}

Value Subquery::answer(std::span<const Column> operands, std::size_t row) {
  const std::string outer = context_.snapshot(expression_.outer_columns);
  const bool may_remember = expression_.outer_columns.empty() || !expression_.subquery->is_volatile;
  if (expression_.kind == Expression::Kind::any_subquery) {
    if (candidates_for_ != outer || !may_remember) run_for_candidates();
    candidates_for_ = outer;
    return compare_with_candidates(operands, row);
  }
  if (!may_remember) return run_for_value();
  if (const auto known = values_.find(outer); known != values_.end()) return known->second;
  if (remembered_bytes_ > max_remembered_bytes) {
    values_.clear();
    remembered_bytes_ = 0;
  }
  const Value value = run_for_value();
  remembered_bytes_ += bytes_per_entry + outer.size() + serialize(value).size();
  return values_[outer] = value;
}

Value Subquery::run_for_array() {
  Row elements;
  std::size_t bytes = 0;
  while (const Batch* batch = root_->next()) {
    check_text_size(bytes += batch->bytes());
    for (std::size_t row = 0; row < batch->rows; ++row) elements.push_back(batch->columns.front().value(row));
  }
  return make_array(elements);
}

Value Subquery::run_for_value() {
  root_->open();
  if (expression_.kind == Expression::Kind::array_subquery) return run_for_array();
  const Batch* batch = root_->next();
  if (expression_.kind == Expression::Kind::exists) return Value::boolean(batch != nullptr);
  if (batch == nullptr) return {};
  Value value = batch->columns.front().value(0);
  if (batch->rows > 1 || root_->next() != nullptr) {
    throw Error(sqlstate::cardinality_violation, "a subquery that is used as a value gave more than one row");
  }
  return value;
}

void Subquery::run_for_candidates() {
  candidates_ = {Batch(types_of(expression_.subquery->columns))};
  root_->open();
  std::string key;
  while (const Batch* batch = root_->next()) {
    for (std::uint32_t row = 0; row < batch->rows; ++row) {
      row_key(batch->columns, row, key);
      if (!candidates_.keys.insert(key).second) continue;
      if (any_null(batch->columns, row)) {
        candidates_.rows_with_null.push_back(candidates_.rows.rows);
      } else {
        if (candidates_.least.empty() || key < candidates_.least) candidates_.least = key;
        candidates_.greatest = std::max(candidates_.greatest, key);
      }
      candidates_.rows.append_from(*batch, std::span(&row, 1));
    }
  }
}

bool Subquery::has_match(const std::string& key) const {
  if (candidates_.least.empty()) return false;
  if (expression_.comparison == Comparison::equal) return candidates_.keys.contains(key);
  return satisfies(key <=> candidates_.least, expression_.comparison) ||
         satisfies(key <=> candidates_.greatest, expression_.comparison);
}

Value Subquery::compare_with_candidates(std::span<const Column> operands, std::size_t row) const {
  // A candidate leaves the answer unknown if it differs in no field that both sides have.
  const auto might_match = [&](std::uint32_t candidate) {
    for (std::size_t i = 0; i < operands.size(); ++i) {
      const Column& field = candidates_.rows.columns[i];
      if (!operands[i].is_null(row) && !field.is_null(candidate) && operands[i].value(row) != field.value(candidate))
        return false;
    }
    return true;
  };
  if (any_null(operands, row)) {
    for (std::uint32_t candidate = 0; candidate < candidates_.rows.rows; ++candidate) {
      if (might_match(candidate)) return {};
    }
    return Value::boolean(false);
  }
  std::string key;
  row_key(operands, row, key);
  if (has_match(key)) return Value::boolean(true);
  return std::ranges::any_of(candidates_.rows_with_null, might_match) ? Value() : Value::boolean(false);
}

Column Evaluator::subquery(const Expression& expression, const Batch& batch, const Selection& rows) {
  auto& runner = context_.subqueries[&expression];
  if (!runner) runner = std::make_shared<Subquery>(expression, context_);
  const std::vector<Column> operands = evaluate_arguments(expression, batch, rows);
  Column result(expression.type);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    context_.session->cancellation().check();
    export_row(expression.outer_columns, batch, rows[i]);
    result.append(runner->answer(operands, i));
  }
  return result;
}

}  // namespace preci::query
