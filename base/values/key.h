#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/values/value.h"

// Key bytes: values encoded so that comparing the bytes compares the values. No encoding is a prefix of another, so
// the parts of a key can be joined, and a part can be reversed by inverting its bytes.
//
//   NULL      FF, which begins no other encoding: nulls sort last
//   integer   80 + n, then the n significant bytes, big-endian; 7F - n for negative numbers
//   floating  01, then the IEEE bits, arranged to sort
//   decimal   01, 02 or 03 for the sign; the exponent; pairs of digits; 00. Inverted if negative
//   text      the bytes, then 00. A first byte of FE or FF, which only a bytea or uuid has, gets FE before it
//   interval  its span in microseconds, as a decimal

namespace preci::inline base {

void append_null_key(std::string& key);
void append_key(std::string& key, std::int64_t integer);
void append_key(std::string& key, double floating);
void append_key(std::string& key, const Decimal& decimal);
void append_key(std::string& key, std::string_view text);
void append_key(std::string& key, const Interval& interval);
void append_key(std::string& key, const Value& value);
std::string make_key(std::span<const Value> values);
/// Takes an integer from the front of key bytes.
std::int64_t take_integer_key(std::string_view& key);

/// Reverses the order of the part of `key` that begins at `from`.
void invert_key(std::string& key, std::size_t from = 0);

/// The least byte string greater than all that begin with `prefix`; nothing if there is none.
std::optional<std::string> prefix_successor(std::string_view prefix);

/// The keys from `low` up to, but not including, `high`.
struct KeyRange {
  std::string low;
  std::optional<std::string> high;

  static KeyRange with_prefix(std::string_view prefix) { return {std::string(prefix), prefix_successor(prefix)}; }
  bool starts_after(std::string_view key) const { return compare_bytes(key, low) < 0; }
  bool ends_before(std::string_view key) const { return high && compare_bytes(key, *high) >= 0; }
  bool contains(std::string_view key) const { return !starts_after(key) && !ends_before(key); }
  /// Gives up `key` and all before it.
  void skip_through(std::string_view key) { low.assign(key).push_back('\0'); }
};

enum class Direction : std::uint8_t { forward, backward };

}  // namespace preci::inline base
