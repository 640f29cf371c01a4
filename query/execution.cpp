#include "query/execution.h"

#include "query/operators.h"
#include "query/optimizer.h"

namespace preci::query {

void execute(core::Session& session, const PlanPointer& plan, FunctionRef<void(const Batch&)> consume) {
  const PlanPointer optimized = Optimizer(session).optimize(plan);
  Context context{&session};
  const OperatorPointer root = make_operator(*optimized, context);
  root->open();
  while (const Batch* batch = root->next()) {
    session.watchdog().check();
    consume(*batch);
  }
}

Materialized::Materialized(core::Session& session, const PlanPointer& plan)
    : batches_(std::make_shared<std::vector<Batch>>()), types_(types_of(plan->columns)) {
  execute(session, plan, [&](const Batch& batch) { batches_->push_back(batch); });
}

Spooled::Spooled(core::Session& session, const PlanPointer& plan)
    : types_(types_of(plan->columns)), spool_(session.workspace()) {
  Batch rows(types_);
  execute(session, plan, [&](const Batch& batch) {
    rows.append_from(batch, select_all(batch.rows));
    if (rows.is_full()) flush(rows);
  });
  flush(rows);
}

void Spooled::flush(Batch& rows) {
  std::vector<Row> run;
  for (std::size_t number = 0; number < rows.rows; ++number) run.push_back(rows.row(number));
  runs_[size_] = spool_.end();
  spool_.add(serialize(run));
  size_ += rows.rows;
  rows.clear();
}

const Row& Spooled::row(std::uint64_t number) {
  if (number < first_cached_ || number - first_cached_ >= cached_.size()) {
    auto [first, position] = *std::prev(runs_.upper_bound(number));
    cached_ = deserialize<std::vector<Row>>(spool_.read(position));
    first_cached_ = first;
  }
  return cached_[number - first_cached_];
}

void Spooled::read(std::uint64_t first, std::uint64_t count, Direction direction,
                   FunctionRef<void(const Batch&)> consume) {
  Batch rows(types_);
  for (std::uint64_t done = 0; done < count; ++done) {
    rows.append(row(direction == Direction::forward ? first + done : first - done));
    if (!rows.is_full() && done + 1 < count) continue;
    consume(rows);
    rows.clear();
  }
}

bool locks_records(const Plan& plan) {
  bool locks = plan.as<Lock>() != nullptr ||
               std::ranges::any_of(plan.inputs, [](const PlanPointer& input) { return locks_records(*input); });
  for (const Expr& expression : plan.expressions()) {
    transform(expression, [&](const Expr& part) -> Expr {
      locks = locks || (part->subquery && locks_records(*part->subquery));
      return nullptr;
    });
  }
  return locks;
}

Value evaluate(core::Session& session, const Expr& expression) {
  if (expression->kind == Expression::Kind::constant) return expression->constant;
  Value value;
  execute(session, project(single_row(), {expression}),
          [&](const Batch& batch) { value = batch.columns.front().value(0); });
  return value;
}

}  // namespace preci::query
