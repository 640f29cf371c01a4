#pragma once

#include "query/operators/matches.h"
#include "query/operators/operators.h"

namespace preci::query {

/// The right side of a lookup join, run for a whole batch of left rows at once.
class BatchedSearch : public Matches {
 public:
  /// Null unless that side is a search for equal values, perhaps with a filter.
  static std::unique_ptr<BatchedSearch> for_join(const Plan& join, Context& context);

  BatchedSearch(const Plan& join, const Plan& search, Context& context);

  /// As an operator's.
  void push_join_filter(ColumnId column, const JoinFilterPointer& join_filter);
  /// Returns false if these rows must be searched for one by one.
  bool run(const Batch& left);

 private:
  void divide_tests();
  bool search(const Batch& left);
  Selection passing(const Batch& left);
  Measure* measure_of(const Plan& plan) const;

  const Plan& left_;
  const Plan& right_;
  const Plan& search_;
  const Scan& scan_;
  Context& context_;
  std::size_t most_each_ = UINT32_MAX;

  storage::ScanRequest request_;
  Exprs sought_;
  Exprs compared_;                        ///< The values of the request's predicates.
  Exprs conditions_;                      ///< Those that need both rows, or that no page can test.
  std::vector<PlanColumn> pair_columns_;  ///< The request's, the effective key, and some of the left's.
  std::vector<std::size_t> left_positions_;
  Evaluator left_evaluator_;
  std::optional<Evaluator> pair_evaluator_;

  std::vector<Column> values_;
  Selection origins_;
};

}  // namespace preci::query
