#pragma once

#include <cstdint>

namespace preci::surrogate {

/// How a key finds its home slot.
enum class Hashing : std::uint8_t {
  fitted,     ///< In key order, evened out by a model of the keys.
  linear,     ///< In key order, by one straight line from the least key to the greatest.
  scattered,  ///< By XXH3.
  packed,     ///< One home slot: no space is reserved, and lookups go through the primary index.
};

/// A row of the SURROGATE SECTION. A size of zero is chosen from the records.
struct Parameters {
  bool compact_directory = false;  ///< OPTION 2.
  std::uint32_t home_width = 0;
  std::uint32_t overflow_width = 0;
  Hashing hashing = Hashing::fitted;
  std::uint32_t density_percent = 90;
  std::uint32_t home_slots = 0;
  std::uint32_t overflow_slots = 0;
};

}  // namespace preci::surrogate
