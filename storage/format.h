#pragma once

#include <cstddef>
#include <cstdint>

namespace preci::storage {

/// The version of everything stored. A change to any byte layout, or to what restart repeats, needs a new one.
inline constexpr std::uint32_t format_version = 6;

/// The unit of page sizes, and the most that one torn write is taken to spoil.
inline constexpr std::size_t block_bytes = 4096;

enum class FileKind : std::uint32_t { root = 1, map = 2, area = 3, log = 4, backup = 5 };

/// The first bytes of every file.
struct FileMark {
  char magic[8] = {'P', 'R', 'E', 'C', 'I', ' ', 'D', 'B'};
  std::uint32_t version = format_version;
  FileKind kind{};

  bool operator==(const FileMark&) const = default;
};

}  // namespace preci::storage
