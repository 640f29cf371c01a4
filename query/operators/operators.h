#pragma once

#include "query/plan/evaluator.h"
#include "query/plan/plan.h"
#include "storage/contract/join_filter.h"

namespace preci::query {

using JoinFilterPointer = std::shared_ptr<const storage::JoinFilter>;

/// The running form of one plan node.
class Operator {
 public:
  Operator() = default;
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;
  virtual ~Operator() = default;

  /// Starts from the beginning, with the context's present outer values.
  virtual void open() = 0;
  /// The next rows, at least one, which last until the next call; null at the end, and from then on.
  virtual const Batch* next() = 0;
  /// Before the first open(): says that rows whose integer in this column is NULL or fails the join filter will be
  /// dropped, so that a scan may leave them out. The join filter is set by then, for good. Returns whether any will.
  virtual bool push_join_filter(ColumnId /*column*/, const JoinFilterPointer& /*join_filter*/) { return false; }
};

using OperatorPointer = std::unique_ptr<Operator>;

/// The plan must outlive the operator.
OperatorPointer make_operator(const Plan& plan, Context& context);

// One for each kind of node that has a file of its own.
OperatorPointer make_operator(const Scan& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Series& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Unnest& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Shared& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Recursion& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const WorkTable& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Window& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Join& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Aggregate& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const SetOperation& node, const Plan& plan, Context& context);
OperatorPointer make_operator(const Divide& node, const Plan& plan, Context& context);

void append_sort_key(const Column& column, std::size_t row, bool descending, bool nulls_first, std::string& key);
bool any_null(std::span<const Column> columns, std::size_t row);
/// Runs `work`, and adds its time and pages to the measure.
void measuring(Measure& measure, FunctionRef<void()> work);

}  // namespace preci::query
