#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace preci::inline base {

static_assert(std::endian::native == std::endian::little, "stored numbers are little-endian");

using Int128 = __int128;
using UInt128 = unsigned __int128;

/// Unaligned access to a number or packed struct inside a buffer.
template <class T>
T load(const char* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

template <class T>
void store(char* at, const T& value) {
  std::memcpy(at, &value, sizeof value);
}

template <class T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

/// The first eight bytes as a big-endian number, padded with zeros.
inline std::uint64_t leading_bytes(std::string_view bytes) {
  const std::size_t size = bytes.size();
  if (size >= 8) return __builtin_bswap64(load<std::uint64_t>(bytes.data()));
  const auto four_at = [&](std::size_t at) {
    return std::uint64_t{__builtin_bswap32(load<std::uint32_t>(&bytes[at]))} << (32 - 8 * at);
  };
  const auto one_at = [&](std::size_t at) {
    return std::uint64_t{static_cast<unsigned char>(bytes[at])} << (56 - 8 * at);
  };
  if (size >= 4) return four_at(0) | four_at(size - 4);
  return size > 0 ? one_at(0) | one_at(size / 2) | one_at(size - 1) : 0;
}

// These three make no call for the short strings that most keys and values are.

/// As std::string_view::compare().
inline int compare_bytes(std::string_view a, std::string_view b) {
  const std::uint64_t first = leading_bytes(a);
  const std::uint64_t second = leading_bytes(b);
  if (first != second) return first < second ? -1 : 1;
  if (a.size() > 8 && b.size() > 8) return a.substr(8).compare(b.substr(8));
  return int{a.size() > b.size()} - int{a.size() < b.size()};
}

inline bool same_bytes(std::string_view a, std::string_view b) {
  return a.size() == b.size() && (a.size() > 8 ? a == b : leading_bytes(a) == leading_bytes(b));
}

/// Returns the end of the copy.
inline char* copy_bytes(std::string_view from, char* to) {
  const std::size_t size = from.size();
  const auto both_ends = [&]<class Word>(Word) {
    store(to, load<Word>(from.data()));
    store(to + size - sizeof(Word), load<Word>(from.data() + size - sizeof(Word)));
  };
  if (size > 16) {
    std::memcpy(to, from.data(), size);
  } else if (size >= 8) {
    both_ends(std::uint64_t{});
  } else if (size >= 4) {
    both_ends(std::uint32_t{});
  } else if (size > 0) {
    to[0] = from[0];
    to[size / 2] = from[size / 2];
    to[size - 1] = from[size - 1];
  }
  return to + size;
}

inline std::size_t common_prefix_size(std::string_view a, std::string_view b) {
  return std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
}

constexpr std::uint64_t divide_rounding_up(std::uint64_t dividend, std::uint64_t divisor) {
  return (dividend + divisor - 1) / divisor;
}

}  // namespace preci::inline base
