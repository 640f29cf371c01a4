#include "query/padding.h"

#include "base/text.h"
#include "query/aggregates.h"
#include "query/functions.h"

namespace preci::query {
namespace {

std::string_view unchanged_text(std::string_view text) {
  return text;
}

std::string_view unpadded_text(std::string_view text) {
  return trim_trailing_spaces(text);
}

/// The same characters under another type. A cast would trim them.
Expr relabelled(const Expr& value, Type type) {
  static const Function function{.name = "padded", .kernel = lifted<unchanged_text>};
  return call(function, {value}, type);
}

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

Expr without_padding(const Expr& value) {
  static const Function function{.name = "rtrim", .kernel = lifted<unpadded_text>};
  if (value->type.is_array() && value->type.element() == padded_type)
    return cast(value, value->type.unlimited(), CastMode::assignment);
  return value->type == padded_type ? call(function, {value}, {TypeId::character}) : value;
}

Expr with_padding(const Expr& value) {
  if (value->type == padded_type) return relabelled(value, {TypeId::text});
  if (value->type.id != TypeId::character || value->type.size == 0) return value;
  return call("rpad", {value, constant(Value(std::int64_t{value->type.size}), {TypeId::integer})});
}

Expr as_padded(const Expr& value) {
  // A parameter that has no type yet becomes a char.
  const Type type{value->inferred_type != nullptr && value->constant.is_null() ? TypeId::character : TypeId::text};
  return relabelled(cast(with_padding(value), type, CastMode::explicit_cast), padded_type);
}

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
