#include "interfaces/wire_values.h"

#include <algorithm>
#include <bit>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/time/datetime.h"
#include "base/values/array.h"
#include "base/values/binary.h"
#include "base/values/cast.h"

namespace preci::interfaces {
namespace {

struct KnownType {
  TypeId id;
  std::uint32_t oid;
  std::int16_t bytes;
  std::uint32_t array_oid;
};

constexpr KnownType known_types[] = {
    {TypeId::boolean, 16, 1, 1000},
    {TypeId::smallint, 21, 2, 1005},
    {TypeId::integer, 23, 4, 1007},
    {TypeId::bigint, 20, 8, 1016},
    {TypeId::numeric, 1700, -1, 1231},
    {TypeId::real, 700, 4, 1021},
    {TypeId::double_precision, 701, 8, 1022},
    {TypeId::character, 1042, -1, 1014},
    {TypeId::varchar, 1043, -1, 1015},
    {TypeId::text, 25, -1, 1009},
    {TypeId::date, 1082, 4, 1182},
    {TypeId::timestamp, 1114, 8, 1115},
    {TypeId::timestamp_with_zone, 1184, 8, 1185},
    {TypeId::time, 1083, 8, 1183},
    {TypeId::interval, 1186, 16, 1187},
    {TypeId::bytea, 17, -1, 1001},
    {TypeId::uuid, 2950, 16, 2951},
    {TypeId::json, 114, -1, 199},
    {TypeId::int2vector, 22, -1, 1006},
    {TypeId::unknown, 705, -2, UINT32_MAX},
    // Clients get these two as text.
    {TypeId::record, 25, -1, 1009},
    {TypeId::object_name, 25, -1, 1009},
};

/// On the wire, time is counted from 2000-01-01.
constexpr std::int64_t epoch_days = 10'957;
/// Modifiers include the size of a length word.
constexpr std::int32_t modifier_bias = 4;
constexpr std::int32_t all_interval_fields = 0x7FFF0000;
constexpr std::uint16_t negative_numeric = 0x4000;

[[noreturn]] void fail_binary(Type type) {
  throw Error(sqlstate::invalid_binary, "these bytes are not the binary form of a value of type {}", type.name());
}

/// A count of groups of four digits, the power of 10,000 of the first, a sign, the scale, and the groups.
void append_numeric(std::string& bytes, std::string_view text) {
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative);
  const std::size_t whole = std::min(text.find('.'), text.size());
  const std::string_view fraction = text.substr(std::min(whole + 1, text.size()));
  std::string digits = std::string(-whole % 4, '0').append(text.substr(0, whole)).append(fraction);
  digits.append(-fraction.size() % 4, '0');
  auto weight = static_cast<std::int16_t>((whole + 3) / 4 - 1);
  for (; digits.starts_with("0000"); --weight) digits.erase(0, 4);
  while (digits.ends_with("0000")) digits.resize(digits.size() - 4);
  append_network(bytes, static_cast<std::int16_t>(digits.size() / 4));
  append_network(bytes, static_cast<std::int16_t>(digits.empty() ? 0 : weight));
  append_network(bytes, is_negative ? negative_numeric : std::uint16_t{0});
  append_network(bytes, static_cast<std::int16_t>(fraction.size()));
  for (std::size_t at = 0; at < digits.size(); at += 4)
    append_network(bytes, static_cast<std::int16_t>(std::stoi(digits.substr(at, 4))));
}

std::string numeric_text(std::string_view bytes, Type type) {
  constexpr int most_groups = 250;
  if (bytes.size() < 8) fail_binary(type);
  const auto word = [&](std::size_t number) { return read_network<std::int16_t>(bytes.substr(2 * number)); };
  const int count = word(0);
  const int weight = word(1);
  const int scale = word(3);
  if (std::ssize(bytes) != 8 + 2 * count || (word(2) != 0 && word(2) != negative_numeric) || scale < 0)
    fail_binary(type);
  if (weight > most_groups || scale > 4 * most_groups)
    throw Error(sqlstate::out_of_range, "a numeric value has too many digits");
  const auto group = [&](int power) {
    const int number = weight - power;
    const int digits = number >= 0 && number < count ? word(4 + number) : 0;
    if (digits < 0 || digits > 9999) fail_binary(type);
    return fmt::format("{:04}", digits);
  };
  std::string text = word(2) != 0 ? "-" : "";
  for (int power = std::max(weight, 0); power >= 0; --power) text += group(power);
  std::string fraction;
  for (int power = -1; std::ssize(fraction) < scale; --power) fraction += group(power);
  return scale > 0 ? text + '.' + fraction.substr(0, scale) : text;
}

/// The number of dimensions, whether there is a NULL, the elements' type, a length and a first subscript for each
/// dimension, and the elements as fields.
void append_array(std::string& bytes, const Row& elements, Type type) {
  append_network(bytes, std::int32_t{!elements.empty()});
  append_network(bytes, std::int32_t{has_null(elements)});
  append_network(bytes, wire_type(type.element()).oid);
  if (elements.empty()) return;
  append_network(bytes, static_cast<std::int32_t>(elements.size()));
  append_network(bytes, static_cast<std::int32_t>(first_subscript(type)));
  for (const Value& element : elements) append_field(bytes, element, type.element(), true);
}

Value decode_array(std::string_view bytes, Type type) {
  const auto take = [&](std::size_t size) {
    if (size > bytes.size()) fail_binary(type);
    return std::exchange(bytes, bytes.substr(size)).substr(0, size);
  };
  const auto number = [&] { return read_network<std::uint32_t>(take(sizeof(std::uint32_t))); };
  const std::uint32_t dimensions = number();
  number();
  const Type sent = type_on_wire(number());
  if (sent.id == TypeId::unknown || !can_cast(sent, type.element(), CastMode::assignment) || sent.is_array())
    fail_binary(type);
  const std::uint32_t count = dimensions > 0 ? number() : 0;
  if (dimensions > 1 || (dimensions == 1 && number() != first_subscript(type) && count > 0))
    throw Error(sqlstate::not_supported, "an array with its own bounds, or more than one dimension, is not supported");
  Row elements;
  while (elements.size() < count) {
    const std::uint32_t size = number();
    elements.push_back(size == UINT32_MAX ? Value() : cast(decode_binary(take(size), sent), sent, type.element()));
  }
  if (!bytes.empty()) fail_binary(type);
  return make_array(elements);
}

void append_binary(std::string& bytes, const Value& value, Type type) {
  if (type.is_array()) return append_array(bytes, array_elements(value.text()), type);
  switch (type.id) {
    case TypeId::boolean: return append_network(bytes, static_cast<std::int8_t>(value.integer()));
    case TypeId::smallint: return append_network(bytes, static_cast<std::int16_t>(value.integer()));
    case TypeId::integer: return append_network(bytes, static_cast<std::int32_t>(value.integer()));
    case TypeId::bigint:
    case TypeId::time: return append_network(bytes, value.integer());
    case TypeId::real: return append_network(bytes, std::bit_cast<std::uint32_t>(static_cast<float>(value.floating())));
    case TypeId::double_precision: return append_network(bytes, std::bit_cast<std::uint64_t>(value.floating()));
    case TypeId::date: return append_network(bytes, static_cast<std::int32_t>(value.integer() - epoch_days));
    case TypeId::interval:
      append_network(bytes, value.interval().microseconds);
      append_network(bytes, value.interval().days);
      return append_network(bytes, value.interval().months);
    case TypeId::bytea:
    case TypeId::uuid: bytes += unpack_bytes(value.text()); return;
    case TypeId::timestamp_with_zone:
    case TypeId::timestamp: return append_network(bytes, value.integer() - epoch_days * microseconds_per_day);
    case TypeId::numeric: return append_numeric(bytes, format_value(value, type));
    default: bytes += format_value(value, type);
  }
}

}  // namespace

WireType wire_type(Type type) {
  if (type.is_array() && type.id != TypeId::int2vector) {
    const Type element = type.element();
    return {std::ranges::find(known_types, element.id, &KnownType::id)->array_oid, -1, wire_type(element).modifier};
  }
  const KnownType& known = *std::ranges::find(known_types, type.id, &KnownType::id);
  WireType wire{known.oid, known.bytes};
  const auto size = static_cast<std::int32_t>(type.size);
  if (size > 0 && type.family() == Family::text) wire.modifier = size + modifier_bias;
  if (size > 0 && type.id == TypeId::numeric) wire.modifier = (size << 16 | type.scale) + modifier_bias;
  if (size > 0 && type.has_seconds())
    wire.modifier = (size - 1) | (type.id == TypeId::interval ? all_interval_fields : 0);
  return wire;
}

Type type_on_wire(std::uint32_t oid, std::int32_t modifier) {
  if (const KnownType* element = std::ranges::find(known_types, oid, &KnownType::array_oid);
      element != std::end(known_types) && Type{element->id}.is_storable())
    return type_on_wire(element->oid, modifier).array();
  const KnownType* known = std::ranges::find(known_types, oid, &KnownType::oid);
  Type type{known != std::end(known_types) ? known->id : TypeId::unknown};
  if (type.has_seconds() && modifier >= 0) return {type.id, std::min(modifier & 0xFFFF, 6) + 1U};
  if (modifier < modifier_bias || (type.id != TypeId::numeric && !type.is_text())) return type;
  const auto size = static_cast<std::uint32_t>(modifier - modifier_bias);
  return type.id == TypeId::numeric ? Type{type.id, size >> 16, static_cast<std::uint8_t>(size)} : Type{type.id, size};
}

void append_field(std::string& bytes, const Value& value, Type type, bool is_binary) {
  const std::size_t start = bytes.size();
  append_network(bytes, std::int32_t{-1});
  if (value.is_null()) return;
  if (is_binary) {
    append_binary(bytes, value, type);
  } else {
    bytes += format_value(value, type);
  }
  std::string length;
  append_network(length, static_cast<std::int32_t>(bytes.size() - start - sizeof(std::int32_t)));
  bytes.replace(start, length.size(), length);
}

Value decode_binary(std::string_view bytes, Type type) {
  if (const std::int16_t size = wire_type(type).bytes; size > 0 && size != std::ssize(bytes)) fail_binary(type);
  if (type.is_array()) return decode_array(bytes, type);
  switch (type.id) {
    case TypeId::boolean: return Value::boolean(bytes[0] != 0);
    case TypeId::smallint: return Value(std::int64_t{read_network<std::int16_t>(bytes)});
    case TypeId::integer: return Value(std::int64_t{read_network<std::int32_t>(bytes)});
    case TypeId::bigint: return Value(read_network<std::int64_t>(bytes));
    case TypeId::real: return Value(double{std::bit_cast<float>(read_network<std::uint32_t>(bytes))});
    case TypeId::double_precision: return Value(std::bit_cast<double>(read_network<std::uint64_t>(bytes)));
    case TypeId::date: return Value(checked_days(read_network<std::int32_t>(bytes) + epoch_days));
    case TypeId::time: {
      const auto time = read_network<std::int64_t>(bytes);
      if (time < 0 || time > microseconds_per_day) fail_binary(type);
      return Value(time);
    }
    case TypeId::interval:
      return Value(Interval{read_network<std::int32_t>(bytes.substr(12)), read_network<std::int32_t>(bytes.substr(8)),
                            read_network<std::int64_t>(bytes)});
    case TypeId::bytea:
    case TypeId::uuid: return Value(pack_bytes(bytes));
    case TypeId::timestamp_with_zone:
    case TypeId::timestamp: {
      const auto time = std::clamp(read_network<std::int64_t>(bytes), INT64_MIN / 2, INT64_MAX / 2) +
                        epoch_days * microseconds_per_day;
      return Value(checked_timestamp(time));
    }
    case TypeId::numeric: return decode_text(numeric_text(bytes, type), type);
    default: return decode_text(bytes, type);
  }
}

void require_utf8(std::string_view text) {
  if (const auto at = std::min(find_invalid_utf8(text).value_or(text.npos), text.find('\0')); at != text.npos) {
    throw Error(sqlstate::invalid_encoding, "byte 0x{:02x} cannot stand there in UTF-8 text",
                static_cast<unsigned char>(text[at]));
  }
}

Value decode_text(std::string_view text, Type type) {
  require_utf8(text);
  Value value(text);
  if (!type.is_text()) return cast(value, {}, type);
  fit_to_limits(value, type);
  return value;
}

}  // namespace preci::interfaces
