#include "base/values/type.h"

#include <algorithm>
#include <limits>

#include "base/numbers/decimal.h"
#include "base/support/error.h"

namespace preci::inline base {
namespace {

struct TypeName {
  std::string_view name;
  TypeId id;
};

/// The first name of each type is the one that messages use, and the last is its short name.
constexpr TypeName type_names[] = {
    {"boolean", TypeId::boolean},
    {"bool", TypeId::boolean},
    {"smallint", TypeId::smallint},
    {"int2", TypeId::smallint},
    {"integer", TypeId::integer},
    {"int", TypeId::integer},
    {"int4", TypeId::integer},
    {"bigint", TypeId::bigint},
    {"int8", TypeId::bigint},
    {"numeric", TypeId::numeric},
    {"decimal", TypeId::numeric},
    {"dec", TypeId::numeric},
    {"numeric", TypeId::numeric},
    {"real", TypeId::real},
    {"float4", TypeId::real},
    {"double precision", TypeId::double_precision},
    {"float", TypeId::double_precision},
    {"float8", TypeId::double_precision},
    {"character", TypeId::character},
    {"char", TypeId::character},
    {"bpchar", TypeId::character},
    {"character varying", TypeId::varchar},
    {"char varying", TypeId::varchar},
    {"varchar", TypeId::varchar},
    {"text", TypeId::text},
    {"date", TypeId::date},
    {"timestamp without time zone", TypeId::timestamp},
    {"timestamp", TypeId::timestamp},
    {"timestamp with time zone", TypeId::timestamp_with_zone},
    {"timestamptz", TypeId::timestamp_with_zone},
    {"time without time zone", TypeId::time},
    {"time", TypeId::time},
    {"interval", TypeId::interval},
    {"bytea", TypeId::bytea},
    {"uuid", TypeId::uuid},
    {"json", TypeId::json},
    {"record", TypeId::record},
    {"regclass", TypeId::object_name},
    {"int2vector", TypeId::int2vector},
};

std::uint32_t checked_size(std::string_view what, std::uint32_t size, std::uint32_t least, std::uint32_t most) {
  if (size < least || size > most) {
    throw Error(sqlstate::invalid_parameter, "{} must be between {} and {}, not {}", what, least, most, size);
  }
  return size;
}

}  // namespace

Type Type::with_digits(std::uint32_t digits) {
  checked_size("the number of digits", digits, 1, Decimal::max_digits);
  if (digits <= 9) return {TypeId::integer, digits};
  return {digits <= 18 ? TypeId::bigint : TypeId::numeric, digits};
}

std::optional<Type> Type::named(std::string_view name, std::span<const std::uint32_t> modifiers) {
  const auto* found = std::ranges::find(type_names, name, &TypeName::name);
  if (found == std::end(type_names) || !Type{found->id}.is_storable()) return std::nullopt;
  Type type{found->id, found->id == TypeId::character ? 1U : 0U};
  if (modifiers.empty()) return name == "bpchar" ? Type{TypeId::text} : type;
  if (type.id == TypeId::numeric && modifiers.size() <= 2) {
    type.size = checked_size("the precision", modifiers[0], 1, Decimal::max_digits);
    if (modifiers.size() == 2) type.scale = checked_size("the scale", modifiers[1], 0, type.size);
  } else if ((type.id == TypeId::character || type.id == TypeId::varchar) && modifiers.size() == 1) {
    type.size = checked_size("the length", modifiers[0], 1, 10U << 20);
  } else if (type.has_seconds() && modifiers.size() == 1) {
    type.size = std::min(modifiers[0], 6U) + 1;
  } else if (name == "float" && modifiers.size() == 1) {
    if (checked_size("the precision", modifiers[0], 1, 53) <= 24) type.id = TypeId::real;
  } else {
    throw Error(sqlstate::syntax_error, "type {} cannot have this size", found->name);
  }
  return type;
}

Family Type::family() const {
  if (id == TypeId::unknown) return Family::unknown;
  if (id == TypeId::boolean) return Family::boolean;
  if (id <= TypeId::double_precision) return Family::number;
  if (id <= TypeId::text) return Family::text;
  if (id <= TypeId::timestamp_with_zone) return Family::time;
  switch (id) {
    case TypeId::time: return Family::time_of_day;
    case TypeId::interval: return Family::interval;
    case TypeId::bytea: return Family::bytes;
    case TypeId::uuid: return Family::uuid;
    case TypeId::json: return Family::json;
    case TypeId::record: return Family::record;
    case TypeId::object_name: return Family::object_name;
    default: return Family::array;
  }
}

Type Type::array() const {
  if (is_array()) throw Error(sqlstate::not_supported, "an array of more than one dimension is not supported");
  const TypeId elements = id == TypeId::unknown ? TypeId::text : id;
  return {static_cast<TypeId>(static_cast<int>(TypeId::any_array) + static_cast<int>(elements)), size, scale};
}

Type Type::element() const {
  if (id == TypeId::int2vector) return {TypeId::smallint};
  return {static_cast<TypeId>(static_cast<int>(id) - static_cast<int>(TypeId::any_array)), size, scale};
}

std::int64_t Type::max_integer() const {
  if (size > 0) return static_cast<std::int64_t>(Decimal(1).rounded(static_cast<int>(size)).units() - 1);
  if (id == TypeId::smallint) return std::numeric_limits<std::int16_t>::max();
  return id == TypeId::integer ? std::numeric_limits<std::int32_t>::max() : std::numeric_limits<std::int64_t>::max();
}

std::string Type::name() const {
  if (id == TypeId::unknown) return "unknown";
  if (is_array() && id != TypeId::int2vector) return element().name() + "[]";
  const std::string_view base_name = std::ranges::find(type_names, id, &TypeName::id)->name;
  if (size == 0) return std::string(base_name);
  if (is_integer()) return fmt::format("INTE {}", size);
  if (has_seconds())
    return std::string(base_name).insert(std::min(base_name.find(' '), base_name.size()),
                                         fmt::format("({})", size - 1));
  return id == TypeId::numeric ? fmt::format("numeric({},{})", size, scale) : fmt::format("{}({})", base_name, size);
}

std::string_view Type::short_name() const {
  if (is_array() && id != TypeId::int2vector) return element().short_name();
  return std::ranges::find(std::rbegin(type_names), std::rend(type_names), id, &TypeName::id)->name;
}

std::optional<Type> common_type(Type a, Type b) {
  if (a == b) return a;
  if (a.id == TypeId::unknown) return b.unlimited();
  if (b.id == TypeId::unknown) return a.unlimited();
  if ((a.id == TypeId::object_name && b.is_integer()) || (b.id == TypeId::object_name && a.is_integer()))
    return Type{TypeId::bigint};
  if (a.family() != b.family()) return std::nullopt;
  if (a.is_array()) {
    const auto elements = common_type(a.element(), b.element());
    return elements ? std::optional(elements->array()) : std::nullopt;
  }
  const auto [narrow, wide] = std::minmax(a.id, b.id);
  if (wide == TypeId::real && narrow != wide) return Type{TypeId::double_precision};
  if (narrow == TypeId::character && wide == TypeId::varchar) return Type{narrow};
  return Type{wide};
}

}  // namespace preci::inline base
