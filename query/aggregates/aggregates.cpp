#include "query/aggregates/aggregates.h"

#include <algorithm>
#include <cmath>

#include "base/numbers/wide_decimal.h"
#include "base/support/archive.h"
#include "base/support/text.h"
#include "base/values/array.h"
#include "query/functions/functions.h"
#include "query/plan/expression_walk.h"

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
  if (accumulator.count > 0) return fold(accumulator.value, arguments[0].value(row));
  accumulator.value = arguments[0].value(row);
}

template <void (*fold)(Value&, const Value&)>
void merge_by(Accumulator& accumulator, const Accumulator& later) {
  fold(accumulator.value, later.value);
}

template <class Floating>
void fold_floating_sum(Value& sum, const Value& term) {
  const Floating total = static_cast<Floating>(sum.floating()) + static_cast<Floating>(term.floating());
  if (std::isinf(total) && std::isfinite(sum.floating()) && std::isfinite(term.floating()))
    throw Error(sqlstate::out_of_range, "a floating-point sum is out of range");
  sum = Value(double{total});
}

void add_lost_digits(Accumulator& sum, const WideDecimal& lost) {
  sum.set_state(sum.state<WideDecimal>() += lost);
}

/// A sum of decimals keeps in its bytes whatever rounding has taken from its value, so that it is rounded only once.
void add_term(Accumulator& sum, const Value& term) {
  if (term.representation() == Representation::floating) return fold_floating_sum<double>(sum.value, term);
  if (term.representation() == Representation::interval)
    return sum.value.assign(sum.value.interval() + term.interval());
  const Decimal before = sum.value.decimal();
  const Decimal after = before + term.decimal();
  if (is_rounded_sum(after, before, term.decimal())) add_lost_digits(sum, lost_from_sum(after, before, term.decimal()));
  sum.value.assign(after);
}

/// Integers are summed as decimals, which they cannot overflow.
void add_to_sum(Accumulator& sum, Arguments arguments, std::size_t row) {
  if (arguments[0].representation() == Representation::integer) {
    const Int128 before = sum.count == 0 ? 0 : sum.value.decimal().units();
    sum.value = Value(Decimal(before + arguments[0].get<std::int64_t>(row)));
  } else if (sum.count == 0) {
    sum.value = arguments[0].value(row);
  } else {
    add_term(sum, arguments[0].value(row));
  }
}

void merge_sums(Accumulator& sum, const Accumulator& later) {
  add_term(sum, later.value);
  if (!later.bytes.empty()) add_lost_digits(sum, later.state<WideDecimal>());
}

WideDecimal exact_sum(const Accumulator& sum) {
  return sum.state<WideDecimal>() += WideDecimal::of(sum.value.decimal());
}

/// Of equal values, such as 1.0 and 1.00, PostgreSQL keeps the later.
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
  if (!sum.bytes.empty()) return Value(exact_sum(sum).narrowed());
  return result.is_integer() ? base::cast(sum.value, numeric, result) : sum.value;
}

Value finish_average(const Accumulator& sum, Type result) {
  if (sum.count == 0) return {};
  if (result.id == TypeId::interval) return Value(sum.value.interval().scaled(static_cast<double>(sum.count), true));
  if (result == numeric) return Value(exact_sum(sum).divided_by({sum.count}));
  // PostgreSQL starts this sum from zero, so it is never -0.
  return Value((0.0 + sum.value.floating()) / static_cast<double>(sum.count));
}

template <void (*fold)(Value&, const Value&)>
constexpr AggregateFunction folding(std::string_view name, std::optional<Type> (*resolve)(Exprs&)) {
  return {name, resolve, add_by<fold>, merge_by<fold>, finish_value};
}

constexpr AggregateFunction functions[] = {
    {"count", count_type, add_nothing, merge_nothing, finish_count},
    {"sum", sum_type, add_to_sum, merge_sums, finish_sum},
    folding<fold_floating_sum<float>>("sum of reals", sum_type),
    {"avg", average_type, add_to_sum, merge_sums, finish_average},
    {"string_agg", joined_type, add_text, merge_text, finish_text, 2},
    {"array_agg", array_type, add_element, merge_text, finish_array, 1, 0},
    folding<fold_extreme<Comparison::less_or_equal>>("min", extreme_type),
    folding<fold_extreme<Comparison::greater_or_equal>>("max", extreme_type),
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
  if (accumulator.count == 0) {
    accumulator = later;
    return;
  }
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
  if (type && type->id == TypeId::real && call.function->name == "sum") call.function = find_aggregate("sum of reals");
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
