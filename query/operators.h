#pragma once

#include "query/evaluator.h"
#include "query/plan.h"

namespace preci::query {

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
/// A column for each expression, over all the rows of the batch.
std::vector<Column> evaluate_all(Evaluator& evaluator, const Exprs& expressions, const Batch& batch);

}  // namespace preci::query
