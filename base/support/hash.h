#pragma once

#include <cstdint>
#include <string_view>

namespace preci::inline base {

/// XXH3, 64 bits. Stored in checksums and decides scattered placement, so it can never change.
std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed = 0);

/// For hash tables keyed by strings, with lookup by view.
struct BytesHash {
  using is_transparent = void;
  using is_avalanching = void;
  std::size_t operator()(std::string_view bytes) const { return hash_bytes(bytes); }
};

}  // namespace preci::inline base
