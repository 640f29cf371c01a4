#pragma once

#include <bitset>

#include "query/plan/expression_walk.h"
#include "query/plan/plan.h"

namespace preci::query {

/// Says how many rows to expect. Conditions on one relation are tried on its sample, all together, so that any function
/// and any correlation between columns counts. Others go by the numbers of distinct values, or by fixed shares.
class Estimator {
 public:
  explicit Estimator(core::Session& session) : session_(session) {}

  /// Until this is set no sample is taken, so that a plan with no choices costs nothing.
  bool uses_statistics = false;

  /// Makes the scan's columns known.
  void note(const Scan& node, const std::vector<PlanColumn>& columns, const core::RelationProfile& profile);
  /// Says that a column has the values of another.
  void note_copy(ColumnId copy, ColumnId original);

  /// The share of rows that pass them all.
  double selectivity(const Exprs& conditions);
  /// How many combinations of these values there are, at most, before any condition. `unknown` is the answer if some
  /// value is not from a relation.
  double distinct(const Exprs& values, double unknown);

 private:
  using Passes = std::bitset<1024>;

  struct SampledRelation {
    schema::RelationId relation{};
    core::Session* session = nullptr;
    double records = 0;
    std::vector<std::size_t> unique_positions;
    std::vector<PlanColumn> columns;  ///< By position. Those that the scan lacks have no id.
    std::shared_ptr<const core::Statistics> statistics;
  };
  struct Origin {
    SampledRelation* source = nullptr;
    std::size_t position = 0;
  };

  const core::Statistics* statistics(SampledRelation& source);
  /// The source on whose sample the condition can be tried, and the rows that pass.
  std::pair<SampledRelation*, Passes> tried(const Expr& condition);
  double guessed(const Expr& condition);

  core::Session& session_;
  std::map<ColumnId, SampledRelation> sources_;  ///< By their first column.
  std::map<ColumnId, Origin> origins_;
  std::map<Expr, std::pair<SampledRelation*, Passes>> tried_;
};

}  // namespace preci::query
