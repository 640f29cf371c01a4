#pragma once

#include <chrono>
#include <map>

#include "base/batch.h"
#include "query/expression.h"

namespace preci::core {
class Session;
}

namespace preci::query {

class RowStore;
class SharedRows;
class Subquery;
struct SharedResult;

/// What running one node took, its inputs included.
struct Measure {
  std::uint64_t runs = 0;
  std::uint64_t rows = 0;
  std::chrono::steady_clock::duration time{};
  std::uint64_t pages = 0;
  std::uint64_t misses = 0;
  bool has_spilled = false;
};
using Measures = std::map<const Plan*, Measure>;

/// What the operators of one running plan share.
struct Context {
  core::Session* session = nullptr;
  std::span<const Value> parameters;
  Measures* measures = nullptr;            ///< Filled in if it is given.
  std::map<ColumnId, Value> outer_values;  ///< Of the enclosing rows, for correlated parts.
  std::map<const Expression*, std::shared_ptr<Subquery>> subqueries;
  std::map<const SharedResult*, std::shared_ptr<SharedRows>> shared_rows;
  std::map<ColumnId, const RowStore*> work_tables;  ///< By their round.

  void note_spill(const Plan& plan) const {
    if (measures != nullptr) (*measures)[&plan].has_spilled = true;
  }
  /// The present values of these outer columns, as bytes.
  std::string snapshot(const std::vector<ColumnId>& columns) const;
};

/// Evaluates expressions over batches that have the given columns. A part that a row does not need, such as the
/// branch of a CASE that it does not take, is not evaluated for that row.
class Evaluator {
 public:
  Evaluator(Context& context, const std::vector<PlanColumn>& input);

  /// A value for each of `rows`.
  Column evaluate(const Expression& expression, const Batch& batch, const Selection& rows);
  /// Those of `rows` for which the condition is true.
  Selection select(const Expression& condition, const Batch& batch, Selection rows);
  /// Makes one row's values of these columns known to correlated parts.
  void export_row(const std::vector<ColumnId>& columns, const Batch& batch, std::size_t row);

 private:
  std::vector<Column> evaluate_arguments(const Expression& expression, const Batch& batch, const Selection& rows);
  Selection select_by_all(const Exprs& conditions, const Batch& batch, Selection rows);
  Column call(const Expression& expression, const Batch& batch, const Selection& rows);
  Column connective(const Expression& expression, const Batch& batch, const Selection& rows);
  Column alternatives(const Expression& expression, const Batch& batch, const Selection& rows);
  Column subquery(const Expression& expression, const Batch& batch, const Selection& rows);

  Context& context_;
  std::map<ColumnId, std::size_t> positions_;
};

/// The value of an expression that uses no input.
Value evaluate_alone(const Expression& expression, Context& context);

/// For each row, the key bytes of these columns.
void row_key(std::span<const Column> columns, std::size_t row, std::string& key);

}  // namespace preci::query
