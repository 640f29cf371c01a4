#include "query/execution/execution.h"

#include "query/operators/operators.h"
#include "query/optimizer/optimizer.h"

namespace preci::query {

struct ExecutorState {
  ExecutorState(const Run& run, PlanPointer optimized)
      : plan(std::move(optimized)),
        context{&run.session, run.parameters, run.measures},
        root(make_operator(*plan, context)),
        may_be_kept(run.kept != nullptr && is_for_one_row(*plan)) {}

  PlanPointer plan;
  Context context;
  OperatorPointer root;
  bool may_be_kept;  ///< Other plans' operators remember rows.
};

PlanPointer optimize(core::Session& session, const PlanPointer& plan, bool estimates_all) {
  if (plan->is_optimized) return plan;
  if (!session.optimizes) PlanDependencies().add(session, *plan);
  Plan root = session.optimizes ? *Optimizer(session, estimates_all).optimize(plan) : *plan;
  root.is_optimized = true;
  return std::make_shared<Plan>(std::move(root));
}

Expr optimize(core::Session& session, const Expr& expression) {
  return session.optimizes && has_subquery(expression) ? Optimizer(session).optimize_subqueries(expression)
                                                       : expression;
}

bool is_for_one_row(const Plan& plan) {
  if (std::ranges::any_of(plan.expressions(), has_subquery)) return false;
  if (const auto* scan = plan.as<Scan>()) {
    const auto is_equal = [&](std::size_t test) { return scan->tests[test].comparison == Comparison::equal; };
    return scan->path && scan->path->unique &&
           std::ranges::count_if(scan->search_tests, is_equal) == std::ssize(scan->path->columns);
  }
  if (const auto* given = plan.as<Values>()) return given->batches->size() == 1 && given->batches->front().rows == 1;
  const bool passes_rows_on = plan.as<Project>() != nullptr || plan.as<Filter>() != nullptr ||
                              plan.as<Limit>() != nullptr || plan.as<Lock>() != nullptr;
  return passes_rows_on && is_for_one_row(*plan.inputs.front());
}

bool must_hold_back(core::Session& session, const Plan& plan) {
  bool must = plan.locks_records;
  if (session.schema_version().dictionary()->global.rules.empty()) return must;
  for_each_node(plan, [&](const Plan& node) {
    const auto* scan = node.as<Scan>();
    must |= scan != nullptr && scan->intent.reader == nullptr && session.has_read_triggers(scan->relation);
  });
  return must;
}

void authorise(core::Session& session, const Plan& plan) {
  for_each_node(plan, [&](const Plan& node) {
    if (const auto* scan = node.as<Scan>()) core::Cursor::authorise(session, scan->relation, scan->intent);
  });
}

void authorise_explaining(core::Session& session, const Plan& plan) {
  for_each_node(plan, [&](const Plan& node) {
    const auto* scan = node.as<Scan>();
    if (scan == nullptr || session.authorizer().may({schema::object_id(scan->relation)})) return;
    throw Error(sqlstate::no_privilege, "permission denied: showing a plan takes READ on each table that it reads")
        .hint("Its estimates and counts would tell of hidden rows.");
  });
}

void PlanDependencies::add(core::Session& session, const Plan& plan) {
  for_each_node(plan, [&](const Plan& node) {
    if (const auto* scan = node.as<Scan>())
      entries_.push_back({scan->relation, scan->intent, core::Cursor::prepare(session, scan->relation, scan->intent)});
  });
}

bool PlanDependencies::still_holds(core::Session& session) const {
  constexpr std::uint64_t slack = 16;
  return std::ranges::all_of(entries_, [&](const SizedRelation& entry) {
    const std::uint64_t records = core::Cursor::prepare(session, entry.relation, entry.intent);
    return records <= 2 * entry.records + slack && entry.records <= 2 * records + slack;
  });
}

void execute(const Run& run, const PlanPointer& plan, FunctionRef<void(const Batch&)> consume) {
  constexpr std::size_t most_kept_text_bytes = 4096;
  std::shared_ptr<ExecutorState> state = run.kept != nullptr ? std::move(*run.kept) : nullptr;
  if (!state || state->plan != plan) state = std::make_shared<ExecutorState>(run, optimize(run.session, plan));
  state->context.parameters = run.parameters;
  state->root->open();
  while (const Batch* batch = state->root->next()) {
    run.session.cancellation().check();
    consume(*batch);
  }
  if (state->may_be_kept && state->context.most_text_bytes <= most_kept_text_bytes) *run.kept = std::move(state);
}

Projection::Projection(const Run& run, const std::vector<PlanColumn>& input, Exprs expressions)
    : context_{&run.session, run.parameters},
      evaluator_(context_, input),
      expressions_(std::move(expressions)),
      one_row_(types_of(input)) {}

Batch Projection::apply(const Batch& rows) {
  if (rows.rows > 1 && std::ranges::any_of(expressions_, has_side_effects)) {
    std::vector<Type> types;
    for (const Expr& value : expressions_) types.push_back(value->type);
    Batch results(types);
    for (std::size_t row = 0; row < rows.rows; ++row) results.append(apply(rows.row(row)));
    return results;
  }
  Batch result;
  evaluator_.evaluate_all(expressions_, rows, result.columns);
  result.rows = rows.rows;
  return result;
}

Row Projection::apply(const Row& row) {
  one_row_.clear();
  one_row_.append(row);
  return apply(one_row_).row(0);
}

Materialized::Materialized(core::Session& session, const PlanPointer& plan)
    : batches_(std::make_shared<std::vector<Batch>>()), types_(types_of(plan->columns)) {
  execute(session, plan, [&](const Batch& batch) { batches_->push_back(batch); });
}

// Many cursors may be open at once, so each gets only a little memory.
Spooled::Spooled(const Run& run, const PlanPointer& plan)
    : types_(types_of(plan->columns)), rows_(part_of(run.session.workspace(), 16), types_), reader_(rows_) {
  execute(run, plan, [&](const Batch& batch) { rows_.add(batch); });
  rows_.seal();
}

void Spooled::read(std::uint64_t first, std::uint64_t count, Direction direction,
                   FunctionRef<void(const Batch&)> consume) {
  Batch rows(types_);
  for (std::uint64_t done = 0; done < count; ++done) {
    const std::uint64_t number = direction == Direction::forward ? first + done : first - done;
    const std::size_t batch = rows_.batch_of(number);
    const auto row = static_cast<std::uint32_t>(number - rows_.first_row(batch));
    rows.append_from(*reader_.at(batch), std::span(&row, 1));
    if (!rows.is_full() && done + 1 < count) continue;
    consume(rows);
    rows.clear();
  }
}

}  // namespace preci::query
