#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "storage/file_system.h"
#include "storage/format.h"

namespace preci::storage {

/// What a storage schema says of an area. The default area has no name.
struct AreaSpec {
  std::string name;
  std::uint32_t unit = 1;  ///< The page size, in blocks.
  std::uint32_t initial_pages = 0;

  bool operator==(const AreaSpec&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.name, self.unit, self.initial_pages); }
};

/// Where a page lies in its area's file. Place 0 holds the file's mark, and so stands for "nowhere".
using Place = std::uint32_t;

/// A file of equal pages, which any number of segments share, and the record of which places in it are taken.
class Area {
 public:
  Area(std::unique_ptr<File> file, std::uint32_t page_bytes);

  std::uint32_t page_bytes() const { return page_bytes_; }
  const std::string& path() const { return file_->path(); }

  void write_mark();
  bool has_mark();
  /// False if the file ends before the page does.
  bool read(Place place, std::span<char> page);
  void write(Place place, std::string_view page);
  void sync();

  /// Takes the lowest free place.
  Place allocate();
  /// Takes a place after `previous` in the same extent, or starts a new extent, so that a large segment stays together.
  Place allocate_after(Place previous);
  /// Takes a given place, as the page map is read.
  void claim(Place place);
  void release(Place place);
  /// Gives up a place that the last checkpoint uses. It stays untouched until release_retired().
  void retire(Place place) { retired_.push_back(place); }
  void release_retired();

  /// Makes the file hold at least so many pages.
  void reserve(std::uint64_t pages);
  /// Makes it hold so many more than are taken.
  void reserve_more(std::uint64_t pages) { reserve(taken_places_ + pages); }
  /// Cuts free places off the end of the file, but keeps room for `pages`.
  void shrink_to(std::uint32_t pages);

 private:
  static constexpr std::uint32_t extent_pages = 32;

  std::uint64_t offset_of(std::uint64_t place) const { return place * page_bytes_; }
  Place take_first_free(std::uint32_t extent, std::uint32_t from);
  void set_extent(std::uint32_t extent, std::uint32_t taken);

  std::unique_ptr<File> file_;
  std::uint32_t page_bytes_;
  bool unsynced_ = false;
  std::vector<std::uint32_t> extents_;  ///< A bit for each place that is taken.
  std::set<std::uint32_t> empty_extents_;
  std::set<std::uint32_t> partial_extents_;
  std::uint64_t taken_places_ = 0;
  std::vector<Place> retired_;
};

}  // namespace preci::storage
