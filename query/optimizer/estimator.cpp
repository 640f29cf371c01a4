#include "query/optimizer/estimator.h"

#include <algorithm>

#include "query/plan/conditions.h"
#include "query/plan/evaluator.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

constexpr double unknown_distinct = 20;
constexpr double range_share = 0.2;

bool has_parameter(const Expr& expression) {
  return expression->kind == Kind::parameter || std::ranges::any_of(expression->arguments, has_parameter);
}

}  // namespace

void Estimator::note(const Scan& node, const std::vector<PlanColumn>& columns, const core::RelationProfile& profile) {
  if (columns.empty() || sources_.contains(columns.front().id)) return;
  SampledRelation& source = sources_[columns.front().id] = {node.relation, &node.intent.source(session_),
                                                            static_cast<double>(profile.records)};
  for (const core::AccessPath& path : profile.paths) {
    if (path.unique && path.columns.size() == 1) source.unique_positions.push_back(path.columns.front());
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::size_t position = node.positions[i];
    if (position == Scan::surrogate_position) continue;
    source.columns.resize(std::max(source.columns.size(), position + 1));
    source.columns[position] = columns[i];
    origins_[columns[i].id] = {&source, position};
  }
}

void Estimator::note_copy(ColumnId copy, ColumnId original) {
  if (const auto found = origins_.find(original); found != origins_.end()) origins_.emplace(copy, found->second);
}

const core::Statistics* Estimator::statistics(SampledRelation& source) {
  if (!source.statistics && uses_statistics)
    source.statistics = source.session->statistics(source.relation, core::SampleSize::if_stale);
  return source.statistics.get();
}

std::pair<Estimator::SampledRelation*, Estimator::Passes> Estimator::tried(const Expr& condition) {
  if (!uses_statistics) return {};
  const auto [entry, is_new] = tried_.try_emplace(condition);
  if (!is_new || condition->is_volatile || has_subquery(condition) || has_parameter(condition)) return entry->second;
  SampledRelation* source = nullptr;
  for (const ColumnId id : references({condition})) {
    const auto found = origins_.find(id);
    if (found == origins_.end() || (source != nullptr && source != found->second.source)) return {};
    source = found->second.source;
    if (source->columns[found->second.position].id != id) return {};
  }
  if (source == nullptr || statistics(*source)->sample.rows == 0) return {};
  const Batch& sample = source->statistics->sample;
  try {
    Context context{&session_};
    for (const std::uint32_t row :
         Evaluator(context, source->columns).select(*condition, sample, select_all(sample.rows)))
      entry->second.second.set(row);
    entry->second.first = source;
  } catch (const Error&) {
    return {};  // Another condition may keep the query from the row that failed.
  }
  return entry->second;
}

double Estimator::guessed(const Expr& condition) {
  const Exprs& operands = condition->arguments;
  switch (condition->kind) {
    case Kind::constant: return condition->constant == Value::boolean(true) ? 1 : 0;
    case Kind::compare: {
      if (condition->comparison != Comparison::equal)
        return condition->comparison == Comparison::not_equal ? 0.9 : range_share;
      const double values = std::max(distinct({operands[0]}, 0), distinct({operands[1]}, 0));
      return 1 / (values > 0 ? values : unknown_distinct);
    }
    case Kind::in_list:
      return std::min(static_cast<double>(operands.size() - 1) / distinct({operands[0]}, 2 * unknown_distinct), 1.0);
    case Kind::is_null: return 0.1;
    case Kind::negation: return std::max(1 - selectivity(operands), 0.1);
    case Kind::all_of: return selectivity(operands);
    case Kind::any_of: {
      double fails = 1;
      for (const Expr& branch : operands) fails *= 1 - guessed(branch);
      return 1 - fails;
    }
    default: return 0.5;
  }
}

double Estimator::selectivity(const Exprs& conditions) {
  struct Trial {
    Passes passes = Passes().set();
    double guess = 1;
  };
  std::map<SampledRelation*, Trial> trials;
  double share = 1;
  for (const Expr& condition : conditions) {
    const auto [source, passes] = tried(condition);
    if (source != nullptr) trials[source].passes &= passes;
    (source != nullptr ? trials[source].guess : share) *= guessed(condition);
  }
  for (const auto& [source, trial] : trials) {
    const auto size = static_cast<double>(source->statistics->sample.rows);
    const auto count = static_cast<double>(trial.passes.count());
    // So few hits say little more than that the share is small.
    share *= count > 2 || (count > 0 && size >= source->records) ? count / size
                                                                 : std::min((count + 0.5) / size, trial.guess);
  }
  return share;
}

double Estimator::distinct(const Exprs& values, double unknown) {
  std::map<SampledRelation*, double> combinations;
  for (const Expr& value : values) {
    const ColumnSet used = references({value});
    if (used.empty() && values.size() == 1) return unknown;
    for (const ColumnId id : used) {
      const auto found = origins_.find(id);
      if (found == origins_.end()) return unknown;
      const auto [source, position] = found->second;
      const bool is_unique = std::ranges::count(source->unique_positions, position) > 0;
      if (!is_unique && statistics(*source) == nullptr) return unknown;
      combinations.try_emplace(source, 1).first->second *=
          is_unique ? source->records : source->statistics->distinct[position];
    }
  }
  double total = 1;
  for (const auto& [source, count] : combinations) total *= std::max(std::min(count, source->records), 1.0);
  return total;
}

}  // namespace preci::query
