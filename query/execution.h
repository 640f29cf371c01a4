#pragma once

#include "query/plan.h"

// Running a plan. All of this is called inside Session::statement(), and optimizes the plan first.

namespace preci::query {

/// Hands the result to `consume` batch by batch, as it is produced.
void execute(core::Session& session, const PlanPointer& plan, FunctionRef<void(const Batch&)> consume);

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
  Spooled(core::Session& session, const PlanPointer& plan);

  std::uint64_t size() const { return size_; }
  /// Hands over `count` rows, from row `first` on or back.
  void read(std::uint64_t first, std::uint64_t count, Direction direction, FunctionRef<void(const Batch&)> consume);

 private:
  void flush(Batch& rows);
  const Row& row(std::uint64_t number);

  std::vector<Type> types_;
  storage::Spool spool_;
  std::map<std::uint64_t, storage::Spool::Position> runs_;  ///< By their first row.
  std::uint64_t size_ = 0;
  std::vector<Row> cached_;
  std::uint64_t first_cached_ = 0;
};

/// Whether running the plan locks records, and so may call for a rerun of its statement at any row.
bool locks_records(const Plan& plan);

/// The value of an expression that uses no columns.
Value evaluate(core::Session& session, const Expr& expression);

/// The plan that execute() would run, a line for each node.
std::vector<std::string> explain(core::Session& session, const PlanPointer& plan);

}  // namespace preci::query
