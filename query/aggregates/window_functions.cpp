#include "query/aggregates/window_functions.h"

#include <algorithm>

namespace preci::query {
namespace {

bool convert_count(Expr& argument) {
  if (!argument->type.is_integer() && argument->type.id != TypeId::unknown) return false;
  argument = cast(argument, {TypeId::integer}, CastMode::assignment);
  return true;
}

template <TypeId result>
std::optional<Type> takes_nothing(Exprs& arguments) {
  return arguments.empty() ? std::optional(Type{result}) : std::nullopt;
}

std::optional<Type> takes_count(Exprs& arguments) {
  return arguments.size() == 1 && convert_count(arguments[0]) ? std::optional(arguments[0]->type) : std::nullopt;
}

template <std::size_t count>
std::optional<Type> takes_value(Exprs& arguments) {
  if (arguments.size() != count || (count > 1 && !convert_count(arguments[1]))) return std::nullopt;
  Exprs values{arguments[0], count == 3 ? arguments[2] : arguments[0]};
  if (!common_type(values[0]->type, values[1]->type)) return std::nullopt;
  const Type type = unify_results(values, "");
  arguments[0] = values[0];
  if (count == 3) arguments[2] = values[1];
  return type;
}

/// The value, how far away, and what to give if there is no such row.
std::optional<Type> takes_neighbour(Exprs& arguments) {
  if (arguments.size() == 1) arguments.push_back(constant(1));
  if (arguments.size() == 2) arguments.push_back(constant({}, arguments[0]->type));
  return takes_value<3>(arguments);
}

Value number(std::size_t count) {
  return Value(static_cast<std::int64_t>(count));
}

Value share(std::size_t part, std::size_t whole) {
  return Value(static_cast<double>(part) / static_cast<double>(std::max<std::size_t>(whole, 1)));
}

Value row_number(const WindowPlace& place, Arguments) {
  return number(place.row - place.partition.begin + 1);
}
Value rank(const WindowPlace& place, Arguments) {
  return number(place.peers.begin - place.partition.begin + 1);
}
Value dense_rank(const WindowPlace& place, Arguments) {
  return number(place.peer_group + 1);
}
Value percent_rank(const WindowPlace& place, Arguments) {
  return share(place.peers.begin - place.partition.begin, place.partition.size() - 1);
}
Value cumulative_share(const WindowPlace& place, Arguments) {
  return share(place.peers.end - place.partition.begin, place.partition.size());
}

/// The larger tiles come first.
Value tile(const WindowPlace& place, Arguments arguments) {
  if (arguments[0].is_null(place.partition.begin)) return {};
  const auto tiles = arguments[0].get<std::int64_t>(place.partition.begin);
  if (tiles <= 0) throw Error(sqlstate::invalid_ntile, "the argument of ntile must be greater than zero");
  const std::size_t small = place.partition.size() / tiles;
  const std::size_t large_tiles = place.partition.size() % tiles;
  const std::size_t row = place.row - place.partition.begin;
  return number(1 + (row < large_tiles * (small + 1) ? row / (small + 1) : (row - large_tiles) / small));
}

template <int direction>
Value neighbour(const WindowPlace& place, Arguments arguments) {
  if (arguments[1].is_null(place.row)) return {};
  const std::size_t row = place.row + direction * arguments[1].get<std::int64_t>(place.row);
  return row >= place.partition.begin && row < place.partition.end ? arguments[0].value(row)
                                                                   : arguments[2].value(place.row);
}

Value in_frame(const WindowPlace& place, const Column& values, std::size_t number) {
  for (const RowRange& piece : place.frame) {
    if (number < piece.size()) return values.value(piece.begin + number);
    number -= piece.size();
  }
  return {};
}

Value first_value(const WindowPlace& place, Arguments arguments) {
  return in_frame(place, arguments[0], 0);
}
Value last_value(const WindowPlace& place, Arguments arguments) {
  return in_frame(place, arguments[0], place.frame[0].size() + place.frame[1].size() + place.frame[2].size() - 1);
}

Value nth_value(const WindowPlace& place, Arguments arguments) {
  if (arguments[1].is_null(place.row)) return {};
  const auto nth = arguments[1].get<std::int64_t>(place.row);
  if (nth <= 0) throw Error(sqlstate::invalid_nth, "the second argument of nth_value must be greater than zero");
  return in_frame(place, arguments[0], nth - 1);
}

constexpr WindowFunction window_library[] = {
    {"row_number", takes_nothing<TypeId::bigint>, row_number},
    {"rank", takes_nothing<TypeId::bigint>, rank},
    {"dense_rank", takes_nothing<TypeId::bigint>, dense_rank},
    {"percent_rank", takes_nothing<TypeId::double_precision>, percent_rank},
    {"cume_dist", takes_nothing<TypeId::double_precision>, cumulative_share},
    {"ntile", takes_count, tile},
    {"lag", takes_neighbour, neighbour<-1>},
    {"lead", takes_neighbour, neighbour<1>},
    {"first_value", takes_value<1>, first_value},
    {"last_value", takes_value<1>, last_value},
    {"nth_value", takes_value<2>, nth_value},
};

/// The type in which a range's offset is added to its key. Integers are widened, so that this cannot overflow.
Type offset_type(Type key, Type offset) {
  const bool is_untyped = offset.id == TypeId::unknown;
  if (key.family() == Family::number && (is_untyped || offset.family() == Family::number)) {
    if (!key.is_integer()) return key.id == TypeId::numeric ? key.unlimited() : Type{TypeId::double_precision};
    if (is_untyped || offset.is_integer()) return {TypeId::numeric};
  }
  if ((key.has_seconds() || key.id == TypeId::date) && (is_untyped || offset.id == TypeId::interval))
    return {TypeId::interval};
  throw Error(sqlstate::not_supported, "RANGE with an offset of {} is not supported for an ordering by {}",
              offset.unlimited().name(), key.unlimited().name());
}

}  // namespace

const WindowFunction* find_window_function(std::string_view name) {
  const WindowFunction* found = std::ranges::find(window_library, name, &WindowFunction::name);
  return found == std::end(window_library) ? nullptr : found;
}

PlanPointer numbered(const PlanPointer& input, std::string_view function, std::vector<ColumnId> partition,
                     SortKeys order) {
  return window(input, {std::move(partition), std::move(order), {{find_window_function(function)}}},
                {PlanColumn::fresh({TypeId::bigint})});
}

Type resolve(WindowCall& call) {
  if (call.function == nullptr) return resolve(call.call);
  if (const auto type = call.function->resolve(call.call.arguments)) return *type;
  throw Error(sqlstate::unknown_function, "function {} does not take such arguments", call.function->name);
}

void set_offset(Frame::Bound& bound, Frame::Unit unit, const Value& offset, Type type, const Ordering* order) {
  const bool is_range = unit == Frame::Unit::range;
  const Type wanted = is_range ? offset_type(order->value->type, type) : Type{TypeId::bigint};
  const Expr distance = cast(constant(offset, type), wanted, CastMode::assignment);
  const Value value = base::cast(offset, type, wanted);
  if (value.is_null()) throw Error(sqlstate::null_not_allowed, "a frame's offset must not be null");
  if (std::is_lt(base::compare(value, base::cast(Value(std::string("0")), {}, wanted))))
    throw Error(sqlstate::invalid_frame_offset, "a frame's offset must not be negative");
  if (!is_range) {
    bound.count = value.integer();
    return;
  }
  // A time of day would wrap at midnight.
  const bool converts = wanted.id != TypeId::interval || order->value->type.id == TypeId::time;
  bound.key = converts ? cast(order->value, wanted, CastMode::explicit_cast) : order->value;
  bound.limit = call((bound.edge == Frame::Edge::preceding) != order->descending ? "-" : "+", {bound.key, distance});
  make_comparable(bound.key, bound.limit);
}

}  // namespace preci::query
