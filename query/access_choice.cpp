// Choosing how to read one relation.

#include <algorithm>
#include <cmath>

#include "query/optimizer.h"

namespace preci::query {
namespace {

// Costs, where reading one record in a scan is 1.
constexpr double search_cost = 12;
constexpr double fetch_cost = 2;

std::optional<ColumnTest> as_test(const Expr& condition, const Plan& plan, const Scan& node) {
  if (condition->kind != Expression::Kind::compare) return std::nullopt;
  for (const int side : {0, 1}) {
    const Expression& operand = *condition->arguments[side];
    const Expr& value = condition->arguments[1 - side];
    const auto found = std::ranges::find(plan.columns, operand.column, &PlanColumn::id);
    if (operand.kind != Expression::Kind::column || found == plan.columns.end() ||
        uses_any(value, ids_of(plan.columns)))
      continue;
    // A test's value is worked out before any record is read, so it must be one that cannot fail just for that.
    if (!value->arguments.empty() && references({value}).empty() && !has_subquery(value)) continue;
    const Comparison comparison = side == 0 ? condition->comparison : mirrored(condition->comparison);
    return ColumnTest{node.positions[found - plan.columns.begin()], comparison, value};
  }
  return std::nullopt;
}

struct Candidate {
  std::vector<std::size_t> tests;
  double rows = 0;
};

Candidate match(const core::AccessPath& path, const std::vector<ColumnTest>& tests, double records) {
  Candidate candidate;
  const auto use = [&](std::size_t column, Comparison one, Comparison other) {
    const auto found = std::ranges::find_if(tests, [&](const ColumnTest& test) {
      return test.position == column && (test.comparison == one || test.comparison == other);
    });
    if (found != tests.end()) candidate.tests.push_back(found - tests.begin());
    return found != tests.end();
  };
  std::size_t equal = 0;
  while (equal < path.columns.size() && use(path.columns[equal], Comparison::equal, Comparison::equal)) ++equal;
  // Each column is taken to do an equal share of the narrowing.
  const double share = static_cast<double>(equal) / static_cast<double>(path.columns.size());
  candidate.rows = std::pow(records, 1 - share) * std::pow(path.records_per_value, share);
  if (equal == path.columns.size()) return candidate;
  if (path.set) return {};
  if (use(path.columns[equal], Comparison::greater, Comparison::greater_or_equal)) candidate.rows /= 3;
  if (use(path.columns[equal], Comparison::less, Comparison::less_or_equal)) candidate.rows /= 3;
  return candidate;
}

}  // namespace

PlanPointer Optimizer::rewrite(const Scan& node, const PlanPointer& plan, const Demand& demand) {
  Scan chosen{.relation = node.relation, .name = node.name, .purpose = node.purpose};
  Demand rest{{}, demand.columns};
  std::vector<double> shares;
  for (const Expr& condition : demand.conditions) {
    const auto test = as_test(condition, *plan, node);
    test ? chosen.tests.push_back(*test) : rest.conditions.push_back(condition);
    if (test) shares.push_back(selectivity(condition));
  }

  const core::RelationProfile profile = core::Cursor::profile(session_, node.relation, node.purpose);
  const auto records = static_cast<double>(profile.records);
  double rows = records;
  for (const core::AccessPath& path : profile.paths) {
    Candidate candidate = match(path, chosen.tests, records);
    if (candidate.tests.empty() || (chosen.path && candidate.rows >= rows)) continue;
    chosen.path = path;
    chosen.search_tests = std::move(candidate.tests);
    rows = candidate.rows;
  }
  const double cost = chosen.path ? search_cost + fetch_cost * rows : records;
  for (const std::size_t served : chosen.search_tests) shares[served] = 1;
  for (const double share : shares) rows *= share;

  const ColumnSet wanted = rest.columns_with_conditions();
  std::vector<PlanColumn> columns;
  for (std::size_t i = 0; i < plan->columns.size(); ++i) {
    if (!wanted.contains(plan->columns[i].id)) continue;
    columns.push_back(plan->columns[i]);
    chosen.positions.push_back(node.positions[i]);
  }
  return filtered(assemble(Plan{std::move(chosen), {}, std::move(columns), rows, cost}), rest.conditions);
}

}  // namespace preci::query
