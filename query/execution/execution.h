#pragma once

#include "query/operators/row_holders.h"
#include "query/plan/evaluator.h"
#include "query/plan/plan.h"

// Running a plan. All of this is called inside Session::statement(), and optimizes the plan first if it is not already.

namespace preci::query {

/// The operators of a plan, and what they share.
struct ExecutorState;

/// What a plan is run with. A session alone will do.
struct Run {
  Run(core::Session& runner, std::span<const Value> values = {}) : session(runner), parameters(values) {}

  core::Session& session;
  std::span<const Value> parameters;
  Measures* measures = nullptr;
  /// If it is given, the operators of a plan for one row wait here for its next run, which then allocates little.
  std::shared_ptr<ExecutorState>* kept = nullptr;
};

/// With the optimizer off, the plan is left as it is.
PlanPointer optimize(core::Session& session, const PlanPointer& plan, bool estimates_all = false);
Expr optimize(core::Session& session, const Expr& expression);

/// Whether an optimized plan only finds one record by a unique key, or makes one row. It is then as good for any
/// values.
bool is_for_one_row(const Plan& plan);
/// Whether the statement may still fail or be run again after the plan has given a row, so that its rows must wait.
bool must_hold_back(core::Session& session, const Plan& plan);
/// Refuses a user who may not read all that the plan does.
void authorise(core::Session& session, const Plan& plan);
/// The same with no help from views or subschemas, for showing its estimates and counts.
void authorise_explaining(core::Session& session, const Plan& plan);

/// The relations that an optimized plan reads, with the sizes for which it was chosen.
class PlanDependencies {
 public:
  void add(core::Session& session, const Plan& plan);
  /// Whether none has since doubled or halved. It must be asked in each statement that runs the plan again, since it
  /// also takes the locks that optimizing would have.
  bool still_holds(core::Session& session) const;

 private:
  struct SizedRelation {
    schema::RelationId relation;
    core::ScanIntent intent;
    std::uint64_t records;
  };

  std::vector<SizedRelation> entries_;
};

/// Hands the result to `consume` batch by batch, as it is produced.
void execute(const Run& run, const PlanPointer& plan, FunctionRef<void(const Batch&)> consume);

/// Expressions over rows that come from no plan. It does not optimize them.
class Projection {
 public:
  Projection(const Run& run, const std::vector<PlanColumn>& input, Exprs expressions);
  Projection(const Projection&) = delete;
  Projection& operator=(const Projection&) = delete;

  Batch apply(const Batch& rows);
  Row apply(const Row& row);

 private:
  Context context_;
  Evaluator evaluator_;
  Exprs expressions_;
  Batch one_row_;
};

/// A result held in memory, which can be used in any number of later plans.
class Materialized {
 public:
  Materialized(core::Session& session, const PlanPointer& plan);

  PlanPointer plan() const { return values(batches_, types_); }

 private:
  std::shared_ptr<std::vector<Batch>> batches_;
  std::vector<Type> types_;
};

/// A result of any size, which can be read again from any row.
class Spooled {
 public:
  Spooled(const Run& run, const PlanPointer& plan);
  Spooled(const Spooled&) = delete;
  Spooled& operator=(const Spooled&) = delete;

  std::uint64_t size() const { return rows_.size(); }
  /// Hands over `count` rows, from row `first` on or back.
  void read(std::uint64_t first, std::uint64_t count, Direction direction, FunctionRef<void(const Batch&)> consume);

 private:
  std::vector<Type> types_;
  RowStore rows_;
  RowStore::Reader reader_;
};

}  // namespace preci::query
