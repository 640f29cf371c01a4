#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace preci::storage {

/// How something abstract is made concrete: by a transformation of its parts, or at last as a file of pages.
struct Derivation {
  struct File {
    std::string area;  ///< The area's name; empty for the default.
    std::string path;
    std::uint64_t pages = 0;
    std::uint32_t page_bytes = 0;
    /// What the records and their positions take. An index does not keep count.
    std::optional<std::uint64_t> used_bytes;
    std::uint64_t overflowed = 0;  ///< Records that lie away from where their key would put them.

    std::uint64_t bytes() const { return pages * page_bytes; }
  };

  std::string step;
  std::vector<Derivation> parts;
  std::optional<File> file;

  /// Adds a part, unless it is a file with no pages.
  Derivation&& with_any(Derivation part) && {
    if (!part.file || part.file->pages > 0) parts.push_back(std::move(part));
    return std::move(*this);
  }

  template <class Visitor>
  void for_each_file(Visitor&& visit) const {
    if (file) visit(*file);
    for (const Derivation& part : parts) part.for_each_file(visit);
  }

  std::uint64_t bytes() const {
    std::uint64_t total = 0;
    for_each_file([&](const File& each) { total += each.bytes(); });
    return total;
  }
};

}  // namespace preci::storage
