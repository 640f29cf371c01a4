#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace preci::inline base {

/// These numbers are stored. Within a family, a later type can hold every value of an earlier one.
enum class TypeId : std::uint8_t {
  unknown = 0,  ///< A NULL or quoted literal that has not met a context yet.
  boolean = 1,
  smallint = 10,
  integer = 11,
  bigint = 12,
  numeric = 13,
  real = 14,
  double_precision = 15,
  character = 20,  ///< Held without its padding, which is added when it is shown.
  varchar = 21,
  text = 22,
  date = 30,                 ///< Days since 1970-01-01.
  timestamp = 31,            ///< Microseconds since 1970-01-01, with no zone.
  timestamp_with_zone = 32,  ///< The same in UTC. It is read and written in the session's zone.
  time = 40,                 ///< Microseconds since midnight.
  interval = 50,
  bytea = 60,  ///< Held packed, as is the next (binary.h).
  uuid = 70,
  // No attribute has any of the rest.
  json = 80,         ///< Held as its text, as is the next.
  record = 81,       ///< "(element,number)": one entry of a catalog's array.
  object_name = 82,  ///< regclass and its like (object_name.h).
  any_array = 128,   ///< Plus the type of the elements (array.h).
  int2vector = 255,  ///< An array of smallint that counts from 0, and is written without braces.
};

/// Types of one family convert to each other unasked.
enum class Family : std::uint8_t {
  unknown,
  boolean,
  number,
  text,
  time,
  time_of_day,
  interval,
  bytes,
  uuid,
  json,
  record,
  object_name,
  array,
};

/// How a type's values are held in memory.
enum class Representation : std::uint8_t { integer, floating, decimal, text, interval };

struct Type {
  TypeId id = TypeId::unknown;
  std::uint32_t size =
      0;  ///< The most characters or digits; for times, one more than the digits of the fraction. 0 for no limit.
  std::uint8_t scale = 0;

  /// The type of `INTE digits`: the narrowest that holds so many digits, limited to them.
  static Type with_digits(std::uint32_t digits);
  /// A type by its SQL name, such as "varchar" or "double precision", checking the numbers written after the name.
  static std::optional<Type> named(std::string_view name, std::span<const std::uint32_t> modifiers);

  Family family() const;
  Representation representation() const {
    if (id == TypeId::numeric) return Representation::decimal;
    if (id == TypeId::real || id == TypeId::double_precision) return Representation::floating;
    if (id == TypeId::interval) return Representation::interval;
    return is_text() || id >= TypeId::bytea ? Representation::text : Representation::integer;
  }
  /// A literal that has no type yet counts as text.
  bool is_text() const { return id == TypeId::unknown || (id >= TypeId::character && id <= TypeId::text); }
  bool has_seconds() const { return id >= TypeId::timestamp && id <= TypeId::interval; }
  bool is_integer() const { return id >= TypeId::smallint && id <= TypeId::bigint; }
  bool is_storable() const { return id < TypeId::json; }
  bool is_array() const { return id >= TypeId::any_array; }
  /// An array's limits are those of its elements. An array of arrays is refused.
  Type array() const;
  Type element() const;
  /// For an integer type, its greatest value.
  std::int64_t max_integer() const;
  Type unlimited() const { return {id}; }
  /// The name in messages, as PostgreSQL spells it.
  std::string name() const;
  /// Its one-word name there, such as "int4".
  std::string_view short_name() const;

  bool operator==(const Type&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.id, self.size, self.scale); }
};

inline constexpr std::uint32_t max_text_bytes = 64U << 20;

/// The type to which values of both convert, for comparing or mixing them; nothing if there is none.
std::optional<Type> common_type(Type a, Type b);

}  // namespace preci::inline base
