#pragma once

#include <chrono>
#include <map>

#include "base/values/batch.h"
#include "query/plan/expression.h"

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

  std::size_t most_text_bytes = 0;  ///< That a scan or a projection has had in one batch.

  void note_spill(const Plan& plan) const {
    if (measures != nullptr) (*measures)[&plan].has_spilled = true;
  }
  /// The present values of these outer columns, as bytes.
  std::string snapshot(const std::vector<ColumnId>& columns) const;
};

/// An expression's values for some rows. They are not copied if a column of the batch has them, or all are the same.
class Operand {
 public:
  Operand(const Column& borrowed, const Selection& rows) : borrowed_(&borrowed), places_(rows.data()) {}
  /// It has a value for each row, or one for all.
  explicit Operand(Column own) : own_(std::move(own)), step_(own_.size() > 1 ? 1 : 0) {}

  const Column& column() const { return borrowed_ != nullptr ? *borrowed_ : own_; }
  /// Where in the column the value is for that one of the rows.
  std::size_t place(std::size_t number) const { return places_ != nullptr ? places_[number] : number * step_; }

 private:
  const Column* borrowed_ = nullptr;
  const std::uint32_t* places_ = nullptr;
  Column own_;
  std::size_t step_ = 0;
};

/// Evaluates expressions over batches that have the given columns. A part that a row does not need, such as the
/// branch of a CASE that it does not take, is not evaluated for that row.
class Evaluator {
 public:
  Evaluator(Context& context, const std::vector<PlanColumn>& input);

  /// A value for each of `rows`.
  Column evaluate(const Expression& expression, const Batch& batch, const Selection& rows);
  /// The same, for as long as the batch and the rows last.
  Operand operand(const Expression& expression, const Batch& batch, const Selection& rows);
  /// Sets a column for each expression, over all the rows of the batch, in the memory that it has.
  void evaluate_all(const Exprs& expressions, const Batch& batch, std::vector<Column>& columns);
  /// Those of `rows` for which the condition is true.
  Selection select(const Expression& condition, const Batch& batch, Selection rows);
  /// Makes one row's values of these columns known to correlated parts.
  void export_row(const std::vector<ColumnId>& columns, const Batch& batch, std::size_t row);

 private:
  /// Null unless the expression is just a column of the batch; or a value that is the same for all rows.
  const Column* held(const Expression& expression, const Batch& batch) const;
  const Value* given(const Expression& expression) const;
  std::optional<std::size_t> position(ColumnId id) const;
  /// Calls `note(number, is_known, is_true)` for each of the rows.
  template <class Note>
  void compare(const Expression& comparison, const Batch& batch, const Selection& rows, Note&& note);
  Column look_in_list(const Expression& expression, const Batch& batch, const Selection& rows);
  std::vector<Column> evaluate_arguments(const Expression& expression, const Batch& batch, const Selection& rows);
  Selection select_by_all(const Exprs& conditions, const Batch& batch, Selection rows);
  Column call(const Expression& expression, const Batch& batch, const Selection& rows);
  Column connective(const Expression& expression, const Batch& batch, const Selection& rows);
  Column alternatives(const Expression& expression, const Batch& batch, const Selection& rows);
  Column let(const Expression& expression, const Batch& batch, const Selection& rows);
  /// Defined with the operators, which it runs.
  Column subquery(const Expression& expression, const Batch& batch, const Selection& rows);

  Context& context_;
  std::vector<std::pair<ColumnId, std::size_t>> positions_;  ///< In order.
  std::map<ColumnId, Column> stand_ins_;  ///< What each `let` has bound last, laid out as a column of the batch.
};

/// The value of an expression that uses no input.
Value evaluate_alone(const Expression& expression, Context& context);

/// For each row, the key bytes of these columns.
void row_key(std::span<const Column> columns, std::size_t row, std::string& key);

}  // namespace preci::query
