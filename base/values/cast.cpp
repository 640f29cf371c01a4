#include "base/values/cast.h"

#include <charconv>
#include <cmath>

#include "base/numbers/floating.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "base/time/datetime.h"
#include "base/time/time_zone.h"
#include "base/values/array.h"
#include "base/values/binary.h"
#include "base/values/object_name.h"

namespace preci::inline base {
namespace {

[[noreturn]] void fail_syntax(std::string_view text, Type type) {
  throw Error(sqlstate::invalid_text, "invalid input syntax for type {}: \"{}\"", type.unlimited().name(),
              abbreviate(text));
}

[[noreturn]] void fail_range(std::string_view shown, Type type) {
  throw Error(sqlstate::out_of_range, "value {} is out of range for type {}", abbreviate(shown), type.name());
}

Value fit_integer(Int128 number, Type type) {
  const std::int64_t most = type.max_integer();
  const std::int64_t least = type.size > 0 ? -most : -most - 1;
  if (number < least || number > most) fail_range(Decimal(number).to_string(), type);
  return Value(static_cast<std::int64_t>(number));
}

Value fit_decimal(const Decimal& number, Type type) {
  if (type.size == 0) return Value(number);
  const Decimal fitted = number.rounded(type.scale);
  if (fitted.scale() != type.scale || fitted.digits() > static_cast<int>(type.size)) {
    fail_range(number.to_string(), type);
  }
  return Value(fitted);
}

Value fit_floating(double number, Type type) {
  if (type.id != TypeId::real) return Value(number);
  constexpr double greatest_to_round_down = 3.4028235677973362e38;
  if (std::isfinite(number) && std::abs(number) > greatest_to_round_down) fail_range(format_floating(number), type);
  const auto rounded = static_cast<float>(number);
  if (rounded == 0 && number != 0) fail_range(format_floating(number), type);
  return Value(double{rounded});
}

// A real is read as one, since going by way of a double would round twice.
template <class Floating>
Value parse_as(std::string_view text, Type type) {
  std::string_view digits = trim(text);
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.remove_prefix(1);
  Floating number = 0;
  const auto [end, fault] = std::from_chars(digits.begin(), digits.end(), number);
  if (fault == std::errc::result_out_of_range) fail_range(text, type);
  if (fault != std::errc() || end != digits.end()) fail_syntax(text, type);
  return Value(double{number});
}

Value parse_floating(std::string_view text, Type type) {
  return type.id == TypeId::real ? parse_as<float>(text, type) : parse_as<double>(text, type);
}

Value fit_text(std::string_view text, Type type, CastMode mode) {
  if (type.size > 0 && text.size() > type.size) {
    const std::size_t end = byte_offset(text, type.size);
    if (mode != CastMode::explicit_cast && !trim_trailing_spaces(text.substr(end)).empty()) {
      throw Error(sqlstate::text_too_long, "value \"{}\" is too long for type {}", abbreviate(text), type.name());
    }
    text = text.substr(0, end);
  }
  if (text.size() > max_text_bytes) {
    throw Error(sqlstate::limit_exceeded, "a text value may have at most {} bytes", max_text_bytes);
  }
  return Value(type.id == TypeId::character ? trim_trailing_spaces(text) : text);
}

/// Rounds to the digits that the type keeps of a second.
std::int64_t fit_seconds(std::int64_t microseconds, Type type) {
  if (type.size == 0) return microseconds;
  if (type.family() == Family::time) return round_timestamp(microseconds, static_cast<int>(type.size) - 1);
  const Int128 rounded = Decimal(microseconds, 6).rounded(static_cast<int>(type.size) - 1).rounded(6).units();
  return Interval::checked(0, 0, rounded).microseconds;
}

Value fit_interval(Interval interval, Type type) {
  interval.microseconds = fit_seconds(interval.microseconds, type);
  return Value(interval);
}

Value fit_bytes(std::string_view bytes) {
  if (bytes.size() > max_text_bytes)
    throw Error(sqlstate::limit_exceeded, "a bytea value may have at most {} bytes", max_text_bytes);
  return Value(pack_bytes(bytes));
}

Value from_time(std::int64_t number, Type from, Type to) {
  using enum TypeId;
  if (from.id == to.id) return Value(fit_seconds(number, to));
  if (to.id == interval) return fit_interval({0, 0, number}, to);
  std::int64_t local = number;
  if (from.id == date) {
    local = number * microseconds_per_day;
  } else if (from.id != timestamp) {
    local = TimeZone::current().to_local(number);
  }
  if (to.id == date) return Value(day_of(local));
  if (to.id == time) return Value(fit_seconds(local - day_of(local) * microseconds_per_day, to));
  return Value(fit_seconds(to.id == timestamp ? local : TimeZone::current().to_instant(local), to));
}

Value from_interval(const Interval& interval, Type to) {
  if (to.id == TypeId::interval) return fit_interval(interval, to);
  return Value(
      fit_seconds((interval.microseconds % microseconds_per_day + microseconds_per_day) % microseconds_per_day, to));
}

Value from_decimal(const Decimal& number, Type to) {
  if (to.id == TypeId::numeric) return fit_decimal(number, to);
  return to.is_integer() ? fit_integer(number.rounded(0).units(), to) : parse_floating(number.to_string(), to);
}

Value from_floating(double number, Type from, Type to, CastMode mode) {
  // Below this, a double's 15 digits run past a numeric's last place. They are given up only where rounding is
  // expected.
  constexpr double least_kept_whole = 1e-86;
  const bool may_round = to.id == TypeId::numeric && (to.size > 0 || mode == CastMode::explicit_cast);
  if (may_round && number != 0 && std::abs(number) < least_kept_whole)
    return fit_decimal(Decimal::parse(fmt::format("{:.100f}", number)).value_or(Decimal()), to);
  if (to.representation() == Representation::floating) return fit_floating(number, to);
  if (!(std::abs(number) < 1e38)) fail_range(format_value(Value(number), from), to);
  if (to.is_integer()) return fit_integer(static_cast<Int128>(std::nearbyint(number)), to);
  const std::string digits = fmt::format("{:.{}g}", number, from.id == TypeId::real ? 6 : 15);
  return fit_decimal(Decimal::parse(digits).value_or(Decimal()), to);
}

Value parse_boolean(std::string_view text) {
  const std::string word = ascii_lower(trim(text));
  const auto abbreviates = [&](std::string_view whole) { return !word.empty() && whole.starts_with(word); };
  if (abbreviates("true") || abbreviates("yes") || word == "on" || word == "1") return Value::boolean(true);
  if (abbreviates("false") || abbreviates("no") || word == "of" || word == "off" || word == "0")
    return Value::boolean(false);
  fail_syntax(text, {TypeId::boolean});
}

Value from_text(std::string_view text, Type to) {
  if (to.id == TypeId::boolean) return parse_boolean(text);
  if (to.id == TypeId::timestamp) return Value(fit_seconds(parse_timestamp(text, "timestamp"), to));
  if (to.id == TypeId::timestamp_with_zone) return Value(fit_seconds(parse_instant(text), to));
  if (to.id == TypeId::time) return Value(fit_seconds(parse_time(text), to));
  if (to.id == TypeId::interval) return fit_interval(Interval::parse(text), to);
  if (to.id == TypeId::bytea || to.id == TypeId::uuid)
    return fit_bytes(to.id == TypeId::bytea ? parse_bytea(text) : parse_uuid(text));
  if (to.id == TypeId::date) return Value(parse_date(text));
  if (to.representation() == Representation::floating) return parse_floating(text, to);
  const auto number = Decimal::parse(trim(text));
  if (const std::string word = number ? "" : ascii_lower(trim(text));
      to.id == TypeId::numeric && (word == "nan" || word.ends_with("infinity")))
    throw Error(sqlstate::not_supported, "a numeric that is {} is not supported", abbreviate(trim(text)));
  if (!number || (to.is_integer() && text.find_first_of(".eE") != std::string_view::npos)) fail_syntax(text, to);
  return from_decimal(*number, to);
}

Value from_integer(std::int64_t number, Type from, Type to) {
  if (to.id == TypeId::boolean) return Value::boolean(number != 0);
  if (to.id >= TypeId::date) return from_time(number, from, to);
  if (to.is_integer()) return fit_integer(number, to);
  if (to.id == TypeId::numeric) return fit_decimal(Decimal(number), to);
  return Value(to.id == TypeId::real ? double{static_cast<float>(number)} : static_cast<double>(number));
}

/// A name is looked up by a function, so a conversion takes only a number.
Value to_transient(const Value& value, Type from, Type to, CastMode mode) {
  if (from.is_array()) {
    Row elements = array_elements(value.text());
    for (Value& element : elements) element = cast(element, from.element(), to.element(), mode);
    return make_array(elements);
  }
  if (from.id == to.id) return value;
  if (to.id == TypeId::json && mode == CastMode::assignment) return value;  // It has come from a server.
  if (to.is_array()) return parse_array(value.text(), to, mode);
  if (to.id != TypeId::object_name)
    throw Error(sqlstate::not_supported, "reading a value of type {} is not supported", to.name());
  const std::int64_t number = from_text(value.text(), {TypeId::bigint}).integer();
  if (number < 0 || number > UINT32_MAX) fail_range(value.text(), to);
  return make_object_name(number, std::to_string(number));
}

Value cast_losslessly(const Value& value, Type from, Type to) {
  Value result = cast(value, from, to);
  const bool may_lose =
      to.id == TypeId::date || (to.family() == Family::number && to.representation() != Representation::floating);
  if (!may_lose || from.representation() == Representation::floating || from.id == TypeId::boolean) return result;
  const Type finest{to.id == TypeId::date ? TypeId::timestamp : TypeId::numeric};
  if (cast(result, to, finest) == cast(value, from, finest)) return result;
  throw Error(sqlstate::out_of_range, "value {} would lose digits as type {}", abbreviate(format_value(value, from)),
              to.name());
}

}  // namespace

bool can_cast(Type from, Type to, CastMode mode) {
  if (from.is_array() && to.is_array()) return can_cast(from.element(), to.element(), mode);
  if (from.id == TypeId::object_name && to.is_integer()) return true;
  if (from.id == TypeId::unknown || from.family() == to.family() || to.family() == Family::text) return true;
  const bool has_clock = from.id == TypeId::interval || (from.family() == Family::time && from.id != TypeId::date);
  if ((has_clock && to.id == TypeId::time) || (from.id == TypeId::time && to.id == TypeId::interval)) return true;
  const bool truth_and_number = (from.id == TypeId::boolean && to.id == TypeId::integer) ||
                                (from.id == TypeId::integer && to.id == TypeId::boolean);
  return mode == CastMode::explicit_cast && (from.family() == Family::text || truth_and_number);
}

bool holds_every_value(Type from, Type to) {
  if (from == to) return true;
  if (from.is_integer() && to.is_integer()) return from.max_integer() <= to.max_integer();
  if (from.id == TypeId::real) return to.id == TypeId::double_precision;
  const bool wide_enough = to.size == 0 || (from.size > 0 && from.size <= to.size && from.scale == to.scale);
  if (from.id == TypeId::numeric || from.has_seconds()) return to.id == from.id && wide_enough;
  const bool trims = to.id == TypeId::character && from.id != TypeId::character;
  return from.family() == Family::text && to.family() == Family::text && wide_enough && !trims;
}

Value cast(const Value& value, Type from, Type to, CastMode mode) {
  if (value.is_null()) return value;
  if (mode == CastMode::lossless) return cast_losslessly(value, from, to);
  if (to.is_text()) {
    if (from.is_text()) return fit_text(value.text(), to, mode);
    if (from.id == TypeId::boolean) return fit_text(value.integer() != 0 ? "true" : "false", to, mode);
    return fit_text(format_value(value, from), to, mode);
  }
  if (!to.is_storable()) return to_transient(value, from, to, mode);
  if (from.id == TypeId::object_name) return fit_integer(object_number(value), to);
  switch (from.representation()) {
    case Representation::integer: return from_integer(value.integer(), from, to);
    case Representation::floating: return from_floating(value.floating(), from, to, mode);
    case Representation::decimal: return from_decimal(value.decimal(), to);
    case Representation::text: return from.is_text() ? from_text(value.text(), to) : value;
    case Representation::interval: return from_interval(value.interval(), to);
  }
  PRECI_UNREACHABLE();
}

void fit_to_limits(Value& value, Type type) {
  const auto text_fits = [&](std::string_view text) {
    return text.size() <= (type.size > 0 ? type.size : max_text_bytes) &&
           (type.id != TypeId::character || !text.ends_with(' '));
  };
  if (value.is_null() || (type.is_text() && text_fits(value.text()))) return;
  if (type.is_integer() && value.integer() <= type.max_integer() && value.integer() >= -type.max_integer()) return;
  value = cast(value, type.unlimited(), type);
}

std::optional<Value> cast_exactly(const Value& value, Type from, Type to) {
  if (holds_every_value(from, to)) return value;
  try {
    Value converted = cast(value, from, to);
    if (cast(converted, to, from) == value) return converted;
    return std::nullopt;
  } catch (const Error&) {
    return std::nullopt;  // Out of range, so nothing of that type equals it.
  }
}

std::string format_value(const Value& value, Type type) {
  switch (type.id) {
    case TypeId::boolean: return value.integer() != 0 ? "t" : "f";
    case TypeId::smallint:
    case TypeId::integer:
    case TypeId::bigint: return std::to_string(value.integer());
    case TypeId::numeric: return value.decimal().to_string();
    case TypeId::real: return format_floating(static_cast<float>(value.floating()));
    case TypeId::double_precision: return format_floating(value.floating());
    case TypeId::date: return format_date(value.integer());
    case TypeId::timestamp: return format_timestamp(value.integer());
    case TypeId::timestamp_with_zone: return format_instant(value.integer());
    case TypeId::time: return format_time(value.integer());
    case TypeId::interval: return value.interval().to_string();
    case TypeId::bytea: return "\\x" + to_hex(unpack_bytes(value.text()));
    case TypeId::uuid: return format_uuid(unpack_bytes(value.text()));
    case TypeId::character: {
      const std::size_t length = character_count(value.text());
      return value.text() + std::string(type.size > length ? type.size - length : 0, ' ');
    }
    case TypeId::object_name: return object_spelling(value);
    default: return type.is_array() ? format_array(value, type) : value.text();
  }
}

TypedValue parse_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  std::int64_t integer = 0;
  const auto [end, fault] = std::from_chars(text.begin(), text.end(), integer);
  if (fault == std::errc() && end == text.end()) {
    return {Value(integer), {integer == static_cast<std::int32_t>(integer) ? TypeId::integer : TypeId::bigint}};
  }
  try {
    return {from_text(text, {TypeId::numeric}), {TypeId::numeric}};
  } catch (const Error&) {
    if (text.find_first_of("eE") == text.npos) throw;
    return {from_text(text, {TypeId::double_precision}), {TypeId::double_precision}};
  }
}

}  // namespace preci::inline base
