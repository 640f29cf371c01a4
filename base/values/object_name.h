#pragma once

#include <charconv>

#include <fmt/core.h>

#include "base/values/value.h"

// A value of regclass, regtype and their like is a number that is shown as a name. It is held as both, with the number
// first and in a fixed width, so that it sorts by that.

namespace preci::inline base {

inline constexpr std::size_t object_number_digits = 10;

inline Value make_object_name(std::uint32_t number, std::string_view name) {
  return Value(fmt::format("{:0{}}{}", number, object_number_digits, name));
}

inline std::int64_t object_number(const Value& object) {
  std::int64_t number = 0;
  std::from_chars(object.text().data(), object.text().data() + object_number_digits, number);
  return number;
}

inline std::string object_spelling(const Value& object) {
  return object.text().substr(object_number_digits);
}

}  // namespace preci::inline base
