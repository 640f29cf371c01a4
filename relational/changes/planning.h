#pragma once

#include "interfaces/environment.h"
#include "relational/changes/manipulation.h"

namespace preci::relational {

/// A query or a change, bound.
struct BoundStatement {
  query::PlanPointer plan;  ///< For a change, its source.
  std::optional<query::Change> change;
  std::vector<std::string> names;
  /// The changes in its WITH, which are made first; and for one of those, where it leaves the rows that it returns.
  std::vector<BoundStatement> earlier;
  std::shared_ptr<std::vector<Batch>> returned;

  std::vector<interfaces::ResultColumn> heading;  ///< Once it is optimized: its columns(), if it has any.

  bool changes_data() const { return change || !earlier.empty(); }
  /// Nothing if it gives no rows.
  std::optional<std::vector<interfaces::ResultColumn>> columns() const;
  void optimize(core::Session& session, bool estimates_all = false);
  /// Runs the earlier changes and then itself. Returns how many records it affected itself.
  std::uint64_t perform(const query::Run& run, FunctionRef<void(const Batch&)> consume) const;
  /// Sends its rows to the output. If it changes data it returns the summary, and leaves the result open.
  std::string run(interfaces::Environment& environment, const query::Run& run) const;
};

BoundStatement bind(const Planned& statement, Binder& binder);

/// The plan of a statement that may be run again. It is made afresh when the schemas or the settings have changed, when
/// a relation has doubled or halved, and now and then in case the statistics have.
class CachedPlan {
 public:
  /// Runs the statement, as one of the core's.
  void run(const Planned& statement, interfaces::Environment& environment, Parameters& parameters);
  /// Of its last run.
  bool is_for_one_row() const { return bound_.plan && query::is_for_one_row(*bound_.plan); }

 private:
  bool is_current(interfaces::Environment& environment) const;

  layout::DictionaryPointer dictionary_;  ///< Null if there is no plan. The plan points into it.
  std::uint64_t settings_changes_ = 0;
  std::size_t runs_ = 0;
  query::PlanDependencies dependencies_;
  BoundStatement bound_;
  std::shared_ptr<query::ExecutorState> executor_state_;
};

}  // namespace preci::relational
