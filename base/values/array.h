#pragma once

#include "base/values/cast.h"

// Arrays of one dimension. One is held like a text: a zero byte, which no other such value has; the packed key bytes of
// its elements; and then the elements themselves. Whatever compares, sorts or hashes values goes by the key bytes
// alone. No array is stored, so the form may change.

namespace preci::inline base {

Value make_array(std::span<const Value> elements);
/// Whether a value that is held like a text is an array.
inline bool is_held_array(std::string_view held) {
  return held.starts_with('\0');
}
Row array_elements(std::string_view array);
/// The part that is the same for equal arrays, even if their elements are spelt differently, as 1.0 and 1.00 are.
std::string_view array_key(std::string_view array);
inline std::int64_t first_subscript(Type array) {
  return array.id == TypeId::int2vector ? 0 : 1;
}

/// In PostgreSQL's spelling, such as {1,NULL,"a b"}.
Value parse_array(std::string_view text, Type type, CastMode mode);
std::string format_array(const Value& array, Type type);

}  // namespace preci::inline base
