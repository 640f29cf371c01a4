#include "query/aggregates.h"

#include <algorithm>

namespace preci::query {
namespace {

constexpr Type numeric{TypeId::numeric};

std::optional<Type> count_type(Type) {
  return Type{TypeId::bigint};
}
std::optional<Type> same_type(Type argument) {
  return argument.id == TypeId::boolean ? std::nullopt : std::optional(argument);
}
std::optional<Type> truth_type(Type argument) {
  return argument.id == TypeId::boolean ? std::optional(argument) : std::nullopt;
}

std::optional<Type> sum_type(Type argument) {
  if (argument.id == TypeId::interval) return argument.unlimited();
  if (argument.family() != Family::number) return std::nullopt;
  return argument.id < TypeId::bigint    ? Type{TypeId::bigint}
         : argument.id == TypeId::bigint ? numeric
                                         : argument.unlimited();
}

std::optional<Type> average_type(Type argument) {
  if (argument.id == TypeId::interval) return argument.unlimited();
  if (argument.family() != Family::number) return std::nullopt;
  return argument.id <= TypeId::numeric ? numeric : Type{TypeId::double_precision};
}

void add_nothing(Accumulator&, const Column&, std::size_t) {}

void add_to_sum(Accumulator& sum, const Column& values, std::size_t row) {
  if (values.representation() == Representation::floating) {
    sum.value = Value(values.get<double>(row) + (sum.count == 0 ? 0 : sum.value.floating()));
    return;
  }
  if (values.representation() == Representation::interval) {
    sum.value = Value(values.get<Interval>(row) + (sum.count == 0 ? Interval() : sum.value.interval()));
    return;
  }
  const bool is_integer = values.representation() == Representation::integer;
  const Decimal term = is_integer ? Decimal(values.get<std::int64_t>(row)) : values.get<Decimal>(row);
  sum.value = Value(sum.count == 0 ? term : sum.value.decimal() + term);
}

template <Comparison better>
void keep_extreme(Accumulator& extreme, const Column& values, std::size_t row) {
  Value value = values.value(row);
  if (extreme.count == 0 || satisfies(base::compare(value, extreme.value), better)) extreme.value = std::move(value);
}

Value finish_count(const Accumulator& accumulator, Type) {
  return Value(accumulator.count);
}
Value finish_value(const Accumulator& accumulator, Type) {
  return accumulator.value;
}

Value finish_sum(const Accumulator& sum, Type result) {
  if (result.id == TypeId::interval) return sum.value;
  return base::cast(sum.value, result.representation() == Representation::floating ? result : numeric, result);
}

Value finish_average(const Accumulator& sum, Type result) {
  if (sum.count == 0) return {};
  if (result.id == TypeId::interval) return Value(sum.value.interval().scaled(static_cast<double>(sum.count), true));
  return result == numeric ? Value(sum.value.decimal() / Decimal(sum.count))
                           : Value(sum.value.floating() / static_cast<double>(sum.count));
}

constexpr AggregateFunction functions[] = {
    {"count", count_type, add_nothing, finish_count},
    {"sum", sum_type, add_to_sum, finish_sum},
    {"avg", average_type, add_to_sum, finish_average},
    {"min", same_type, keep_extreme<Comparison::less>, finish_value},
    {"max", same_type, keep_extreme<Comparison::greater>, finish_value},
    {"bool_and", truth_type, keep_extreme<Comparison::less>, finish_value},
    {"bool_or", truth_type, keep_extreme<Comparison::greater>, finish_value},
};

}  // namespace

bool is_aggregate(std::string_view name) {
  return std::ranges::count(functions, name, &AggregateFunction::name) > 0;
}

std::pair<AggregateCall, Type> aggregate_call(std::string_view name, Expr argument, bool distinct) {
  const AggregateFunction* function = std::ranges::find(functions, name, &AggregateFunction::name);
  if (argument->type.id == TypeId::unknown) argument = cast(argument, {TypeId::text}, CastMode::assignment);
  const auto type = function->result_type(argument->type);
  if (!type)
    throw Error(sqlstate::unknown_function, "function {}({}) does not exist", name, argument->type.unlimited().name());
  return {{function, std::move(argument), distinct}, *type};
}

}  // namespace preci::query
