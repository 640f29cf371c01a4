#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// A fractional key is a member's place in a set whose order is that of insertion. It is a list of integers, compared
// from the first on, so there is room between any two and no other member need move.
//
// Its bytes are the key bytes of each integer, and then 00. Runs of insertions that each follow, or each precede, the
// last make it grow with their logarithm. Only halving one gap over and over makes it grow steadily, by an integer for
// every 17 insertions; see Session::respace().

namespace preci::core {

using FractionalKey = std::vector<std::int64_t>;

/// The distance between new neighbours.
inline constexpr std::int64_t fractional_key_spacing = 1 << 16;
inline constexpr std::size_t max_fractional_key_size = 32;

/// An empty bound is no bound; `low` must be less than `high`. Any extension of the result lies between them too.
FractionalKey fractional_key_between(const FractionalKey& low, const FractionalKey& high);

std::string fractional_key_bytes(const FractionalKey& fractional_key);
/// Whether bytes from outside are just those of one fractional key.
bool is_fractional_key(std::string_view bytes);
/// Reads the fractional key with which the bytes begin.
FractionalKey read_fractional_key(std::string_view bytes);

}  // namespace preci::core
