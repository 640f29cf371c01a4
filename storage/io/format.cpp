#include "storage/io/format.h"

#include <algorithm>

#include "base/support/error.h"

namespace preci::storage {

bool FileMark::is_of(FileKind wanted) const {
  return kind == wanted && std::ranges::equal(magic, FileMark().magic);
}

void FileMark::require_readable(std::string_view path) const {
  if (is_readable()) return;
  const auto number = [](FormatVersion of) { return static_cast<std::uint32_t>(of); };
  if (version > current_format) {
    throw Error(sqlstate::not_supported,
                "\"{}\" was written by a newer PRECI: it has format version {}, and this one reads up to version {}",
                path, number(version), number(current_format))
        .hint("Nothing was changed. Open it with that release, or a later one.");
  }
  throw Error(sqlstate::not_supported, "\"{}\" has format version {}, which is older than the first release's, {}",
              path, number(version), number(FormatVersion::first_released))
      .hint("Dump it with the build that wrote it, and run the dump.");
}

}  // namespace preci::storage
