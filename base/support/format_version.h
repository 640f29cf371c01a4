#pragma once

#include <cstdint>

namespace preci::inline base {

/// The version of everything stored. A release that changes any byte layout, or what restart repeats, has a new one.
/// Each is named for what it brought. storage/README.md says how to add one.
enum class FormatVersion : std::uint32_t {
  first_released = 6,
  framed = 7,  ///< Stored structs and the images of structures are preceded by their lengths.
};

/// What is written. Every version from the first that was released is read.
inline constexpr FormatVersion current_format = FormatVersion::framed;

}  // namespace preci::inline base
