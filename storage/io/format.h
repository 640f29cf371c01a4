#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/support/format_version.h"

namespace preci::storage {

/// The unit of page sizes, and the most that one torn write is taken to spoil.
inline constexpr std::size_t block_bytes = 4096;

enum class FileKind : std::uint32_t { root = 1, map = 2, area = 3, log = 4, backup = 5 };

/// The first bytes of every file, and of every batch of the log. Its layout is the same in every version.
struct FileMark {
  char magic[8] = {'P', 'R', 'E', 'C', 'I', ' ', 'D', 'B'};
  FormatVersion version = current_format;
  FileKind kind{};

  /// Whether PRECI wrote it for that kind of file, in any version.
  bool is_of(FileKind wanted) const;
  bool is_readable() const { return version >= FormatVersion::first_released && version <= current_format; }
  /// Refuses a version that this release does not read. `path` is for the message.
  void require_readable(std::string_view path) const;

  bool operator==(const FileMark&) const = default;
};

}  // namespace preci::storage
