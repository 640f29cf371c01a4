#pragma once

#include <string>

#include "base/values/value.h"

// Types and values as PostgreSQL's protocol and its binary COPY spell them.

namespace preci::interfaces {

struct WireType {
  std::uint32_t oid = 0;
  std::int16_t bytes = -1;     ///< -1 if it varies.
  std::int32_t modifier = -1;  ///< The size and scale; -1 for none.
};

WireType wire_type(Type type);
/// Unknown for a type that we do not have.
Type type_on_wire(std::uint32_t oid, std::int32_t modifier = -1);

/// Appends a number of its own size, with the greatest byte first.
template <class Integer>
void append_network(std::string& bytes, Integer number) {
  for (int shift = 8 * (sizeof number - 1); shift >= 0; shift -= 8) bytes += static_cast<char>(number >> shift);
}
/// Requires enough bytes.
template <class Integer>
Integer read_network(std::string_view bytes) {
  std::uint64_t number = 0;
  for (const char byte : bytes.substr(0, sizeof(Integer))) number = number << 8 | static_cast<unsigned char>(byte);
  return static_cast<Integer>(number);
}

/// Appends the value's length, or -1 for NULL, and then its bytes.
void append_field(std::string& bytes, const Value& value, Type type, bool is_binary);
/// Each refuses what is not a value of the type.
Value decode_binary(std::string_view bytes, Type type);
Value decode_text(std::string_view text, Type type);

/// Refuses a NUL too.
void require_utf8(std::string_view text);

}  // namespace preci::interfaces
