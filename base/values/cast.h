#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/values/value.h"

namespace preci::inline base {

/// Who asked for a conversion. An explicit cast may read a number from text, and cuts text that is too long.
/// A lossless one, as between a subschema and storage, refuses to round an exact number or to drop a time of day.
enum class CastMode : std::uint8_t { assignment, explicit_cast, lossless };

bool can_cast(Type from, Type to, CastMode mode);
/// True if every value of `from` is, unchanged, a value of `to`.
bool holds_every_value(Type from, Type to);

/// Converts a value and fits it to the limits of `to`. NULL stays NULL; a value that does not fit is an error.
Value cast(const Value& value, Type from, Type to, CastMode mode = CastMode::assignment);
/// The value of type `to` that equals `value`, if there is one.
std::optional<Value> cast_exactly(const Value& value, Type from, Type to);

/// A value that is not NULL, as PostgreSQL writes it.
std::string format_value(const Value& value, Type type);

struct TypedValue {
  Value value;
  Type type;
};

/// A numeric literal, as integer, bigint, numeric or, if it has an exponent, double precision: the first that holds it.
TypedValue parse_number(std::string_view text);

/// Holds a value of the type to its limits, as an assignment does.
void fit_to_limits(Value& value, Type type);

}  // namespace preci::inline base
