#include "query/execution.h"

#include "query/operators.h"
#include "query/optimizer.h"

namespace preci::query {

void execute(core::Session& session, const PlanPointer& plan, FunctionRef<void(const Batch&)> consume) {
  const PlanPointer optimized = Optimizer(session).optimize(plan);
  Context context{&session};
  const OperatorPointer root = make_operator(*optimized, context);
  root->open();
  while (const Batch* batch = root->next()) consume(*batch);
}

Materialized::Materialized(core::Session& session, const PlanPointer& plan)
    : batches_(std::make_shared<std::vector<Batch>>()), types_(types_of(plan->columns)) {
  execute(session, plan, [&](const Batch& batch) { batches_->push_back(batch); });
}

Value evaluate(core::Session& session, const Expr& expression) {
  if (expression->kind == Expression::Kind::constant) return expression->constant;
  Value value;
  execute(session, project(single_row(), {expression}),
          [&](const Batch& batch) { value = batch.columns.front().value(0); });
  return value;
}

}  // namespace preci::query
