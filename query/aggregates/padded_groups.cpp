// Grouping by char values that each carry their own padding.

#include "query/aggregates/aggregates.h"
#include "query/plan/padding.h"

namespace preci::query {
namespace {

void keep_first(Accumulator& accumulator, Arguments arguments, std::size_t row) {
  if (accumulator.count == 0) accumulator.value = arguments[0].value(row);
}

const AggregateFunction first_of_group{
    .name = "first",
    .resolve = [](Exprs& arguments) { return std::optional(arguments[0]->type); },
    .add = keep_first,
    .merge = [](Accumulator&, const Accumulator&) {},
    .finish = [](const Accumulator& accumulator, Type) { return accumulator.value; }};

}  // namespace

PlanPointer aggregate_padded(const PlanPointer& input, Aggregate node, const std::vector<PlanColumn>& columns) {
  std::vector<PlanColumn> grouped = columns;
  Exprs shown = query::columns(columns);
  for (std::size_t i = 0; i < node.groups.size(); ++i) {
    if (node.groups[i]->type != padded_type) continue;
    node.calls.push_back({&first_of_group, {node.groups[i]}});
    shown[i] = column(grouped.emplace_back(PlanColumn::fresh(padded_type)));
    node.groups[i] = without_padding(node.groups[i]);
    grouped[i] = PlanColumn::fresh(node.groups[i]->type);
  }
  return assemble(Plan{Project{std::move(shown)}, {aggregate(input, std::move(node), std::move(grouped))}, columns});
}

}  // namespace preci::query
