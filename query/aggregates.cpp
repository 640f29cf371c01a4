#include "query/aggregates.h"

#include <algorithm>
#include <cmath>

#include "base/archive.h"
#include "base/array.h"
#include "base/text.h"
#include "query/expression_walk.h"
#include "query/functions.h"

namespace preci::query {
namespace {

constexpr Type numeric{TypeId::numeric};

std::optional<Type> count_type(Exprs&) {
  return Type{TypeId::bigint};
}

std::optional<Type> extreme_type(Exprs& arguments) {
  if (arguments[0]->type.id == TypeId::unknown || arguments[0]->type.id == TypeId::varchar)
    arguments[0] = cast(arguments[0], {TypeId::text}, CastMode::assignment);
  return arguments[0]->type.id == TypeId::boolean ? std::nullopt : std::optional(arguments[0]->type);
}

std::optional<Type> truth_type(Exprs& arguments) {
  if (arguments[0]->type.id == TypeId::unknown) arguments[0] = condition(arguments[0], "");
  return arguments[0]->type.id == TypeId::boolean ? std::optional(arguments[0]->type) : std::nullopt;
}

std::optional<Type> integer_type(Exprs& arguments) {
  return arguments[0]->type.is_integer() ? std::optional(arguments[0]->type.unlimited()) : std::nullopt;
}

std::optional<Type> sum_type(Exprs& arguments) {
  const Type type = arguments[0]->type.unlimited();
  if (type.family() != Family::number && type.id != TypeId::interval) return std::nullopt;
  return type.id < TypeId::bigint ? Type{TypeId::bigint} : type.id == TypeId::bigint ? numeric : type;
}

std::optional<Type> average_type(Exprs& arguments) {
  const auto type = sum_type(arguments);
  if (!type || type->id == TypeId::interval) return type;
  return type->id <= TypeId::numeric ? numeric : Type{TypeId::double_precision};
}

std::optional<Type> joined_type(Exprs& arguments) {
  for (Expr& argument : arguments) {
    if (!argument->type.is_text()) return std::nullopt;
    argument = cast(argument, {TypeId::text}, CastMode::assignment);
  }
  return Type{TypeId::text};
}

std::optional<Type> array_type(Exprs& arguments) {
  return arguments[0]->type.array();
}

void add_nothing(Accumulator&, Arguments, std::size_t) {}
void merge_nothing(Accumulator&, const Accumulator&) {}

/// For the functions whose state is one value, which `fold` combines with the next.
template <void (*fold)(Value&, const Value&)>
void add_by(Accumulator& accumulator, Arguments arguments, std::size_t row) {
  accumulator.count == 0 ? void(accumulator.value = arguments[0].value(row))
                         : fold(accumulator.value, arguments[0].value(row));
}

template <void (*fold)(Value&, const Value&)>
void merge_by(Accumulator& accumulator, const Accumulator& later) {
  fold(accumulator.value, later.value);
}

void fold_sum(Value& sum, const Value& term) {
  if (term.representation() == Representation::decimal) return void(sum = Value(sum.decimal() + term.decimal()));
  if (term.representation() == Representation::interval) return void(sum = Value(sum.interval() + term.interval()));
  const double total = sum.floating() + term.floating();
  if (std::isinf(total) && std::isfinite(sum.floating()) && std::isfinite(term.floating()))
    throw Error(sqlstate::out_of_range, "double precision out of range");
  sum = Value(total);
}

/// Integers are summed as decimals, which they cannot overflow.
void add_to_sum(Accumulator& sum, Arguments arguments, std::size_t row) {
  if (arguments[0].representation() != Representation::integer) return add_by<fold_sum>(sum, arguments, row);
  sum.value = Value(Decimal((sum.count == 0 ? 0 : sum.value.decimal().units()) + arguments[0].get<std::int64_t>(row)));
}

template <Comparison better>
void fold_extreme(Value& extreme, const Value& next) {
  if (satisfies(base::compare(next, extreme), better)) extreme = next;
}

template <Comparison better>
void fold_ebcdic_extreme(Value& extreme, const Value& next) {
  const auto bytes = [](const Value& text) { return collation_bytes(text.text(), Collation::ebcdic); };
  if (satisfies(bytes(next) <=> bytes(extreme), better)) extreme = next;
}

template <class Operation>
void fold_bits(Value& bits, const Value& next) {
  bits = Value(Operation()(bits.integer(), next.integer()));
}

/// Every text has its separator before it. The value is the size of the first, which is not shown.
void add_text(Accumulator& joined, Arguments arguments, std::size_t row) {
  const auto separator = arguments[1].get<std::string_view>(row);
  if (joined.count == 0) joined.value = Value(std::int64_t{std::ssize(separator)});
  check_text_size(joined.bytes.append(separator).append(arguments[0].get<std::string_view>(row)).size());
}

void merge_text(Accumulator& joined, const Accumulator& later) {
  check_text_size(joined.bytes.append(later.bytes).size());
}

void add_element(Accumulator& array, Arguments arguments, std::size_t row) {
  check_text_size(array.bytes.append(serialize(arguments[0].value(row))).size());
}

Value finish_array(const Accumulator& array, Type) {
  Row elements;
  for (Reader reader(array.bytes); !reader.at_end();) elements.push_back(reader.take<Value>());
  return elements.empty() ? Value() : make_array(elements);
}

Value finish_text(const Accumulator& joined, Type) {
  return joined.count == 0 ? Value() : Value(joined.bytes.substr(joined.value.integer()));
}
Value finish_count(const Accumulator& accumulator, Type) {
  return Value(accumulator.count);
}
Value finish_value(const Accumulator& accumulator, Type) {
  return accumulator.value;
}

Value finish_sum(const Accumulator& sum, Type result) {
  if (result.id == TypeId::interval) return sum.value;
  return base::cast(sum.value,
                    result.representation() == Representation::floating ? Type{TypeId::double_precision} : numeric,
                    result);
}

Value finish_average(const Accumulator& sum, Type result) {
  if (sum.count == 0) return {};
  if (result.id == TypeId::interval) return Value(sum.value.interval().scaled(static_cast<double>(sum.count), true));
  return result == numeric ? Value(sum.value.decimal() / Decimal(sum.count))
                           : Value(sum.value.floating() / static_cast<double>(sum.count));
}

template <void (*fold)(Value&, const Value&)>
constexpr AggregateFunction folding(std::string_view name, std::optional<Type> (*resolve)(Exprs&)) {
  return {name, resolve, add_by<fold>, merge_by<fold>, finish_value};
}

constexpr AggregateFunction functions[] = {
    {"count", count_type, add_nothing, merge_nothing, finish_count},
    {"sum", sum_type, add_to_sum, merge_by<fold_sum>, finish_sum},
    {"avg", average_type, add_to_sum, merge_by<fold_sum>, finish_average},
    {"string_agg", joined_type, add_text, merge_text, finish_text, 2},
    {"array_agg", array_type, add_element, merge_text, finish_array, 1, 0},
    folding<fold_extreme<Comparison::less>>("min", extreme_type),
    folding<fold_extreme<Comparison::greater>>("max", extreme_type),
    folding<fold_ebcdic_extreme<Comparison::less>>("min as EBCDIC", extreme_type),
    folding<fold_ebcdic_extreme<Comparison::greater>>("max as EBCDIC", extreme_type),
    folding<fold_extreme<Comparison::less>>("bool_and", truth_type),
    folding<fold_extreme<Comparison::less>>("every", truth_type),
    folding<fold_extreme<Comparison::greater>>("bool_or", truth_type),
    folding<fold_bits<std::bit_and<>>>("bit_and", integer_type),
    folding<fold_bits<std::bit_or<>>>("bit_or", integer_type),
    folding<fold_bits<std::bit_xor<>>>("bit_xor", integer_type),
};

}  // namespace

void AggregateFunction::combine(Accumulator& accumulator, const Accumulator& later) const {
  if (accumulator.count == 0) return void(accumulator = later);
  if (later.count > 0) merge(accumulator, later);
  accumulator.count += later.count;
}

const AggregateFunction* find_aggregate(std::string_view name) {
  for (const auto list : {std::span<const AggregateFunction>(functions), statistical_aggregates()}) {
    if (const auto found = std::ranges::find(list, name, &AggregateFunction::name); found != list.end()) return &*found;
  }
  return nullptr;
}

Type resolve(AggregateCall& call) {
  std::vector<std::string> types;
  for (const Expr& argument : call.arguments) types.push_back(argument->type.unlimited().name());
  const bool fits = types.size() == call.function->arguments || call.function->name == "count";
  const auto type = fits ? call.function->resolve(call.arguments) : std::nullopt;
  for (Ordering& ordering : call.order) ordering.value = collated(ordering.value);
  if (type && type->is_text() && current_collation() == Collation::ebcdic) {
    if (const AggregateFunction* variant = find_aggregate(fmt::format("{} as EBCDIC", call.function->name)))
      call.function = variant;
  }
  if (type) return *type;
  throw Error(sqlstate::unknown_function, "function {}({}) does not exist", call.function->name,
              base::join(types, ", "));
}

bool same_order(const std::vector<Ordering>& a, const std::vector<Ordering>& b) {
  return std::ranges::equal(a, b, [](const Ordering& x, const Ordering& y) {
    return x.descending == y.descending && x.nulls_first == y.nulls_first && same_expression(x.value, y.value);
  });
}

bool same_call(const AggregateCall& a, const AggregateCall& b) {
  return a.function == b.function && a.distinct == b.distinct &&
         std::ranges::equal(a.arguments, b.arguments, same_expression) && same_order(a.order, b.order) &&
         (a.filter && b.filter ? same_expression(a.filter, b.filter) : a.filter == b.filter);
}

}  // namespace preci::query
