#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "storage/io/file_system.h"
#include "storage/io/format.h"
#include "storage/page/image.h"
#include "storage/sync/latch.h"

namespace preci::storage {

/// What a storage schema says of an area. The default area has no name.
struct AreaSpec {
  std::string name;
  std::uint32_t unit = 1;  ///< The page size, in blocks.
  std::uint32_t initial_pages = 0;
  std::string folder;  ///< An absolute path; empty for the database's own.

  /// For pages that no checkpoint holds. They go to a file with no name, and only if the pool overflows.
  static AreaSpec temporary() { return {std::string(1, '\0'), 2}; }

  bool operator==(const AreaSpec&) const = default;
  static void stored_fields(auto& self, auto& archive) {
    archive(self.name, self.unit, self.initial_pages, self.folder);
  }
};

/// A file of equal pages, which any number of segments share, and the record of which places in it are taken.
class Area {
 public:
  Area(std::unique_ptr<File> file, std::uint32_t file_number, std::uint32_t page_bytes);
  /// The temporary area.
  explicit Area(Folder folder);

  /// Files are numbered, so that no name from a schema ever becomes part of a path.
  static std::string file_name(std::uint32_t file_number);
  static bool is_file_name(std::string_view name);

  std::uint32_t file_number() const { return file_number_; }
  std::uint32_t page_bytes() const { return page_bytes_; }
  const std::string& path() const { return path_; }

  // Any thread may call these.

  void write_mark();
  bool has_mark();
  /// Refuses a page that is not as it was saved. `owner` is for the message.
  void read(SavedPage saved, std::span<char> page, std::string_view owner);
  void write(Place place, std::string_view page);
  void sync();
  /// Makes the file hold at least so many pages.
  void reserve(std::uint64_t pages);

  // These require the pool's mutex.

  std::uint64_t taken_places() const { return taken_places_; }
  /// Whether enough of the file is free for moving pages to be worth while.
  bool is_sparse() const { return extents_.size() > 2 && 8 * taken_places_ < 7 * (extents_.size() - 1) * extent_pages; }
  /// Takes the lowest free place.
  Place allocate();
  /// Takes a place after `previous` in the same extent, or starts a new extent, so that a large segment stays together.
  Place allocate_after(Place previous);
  /// Takes a given place. If it is taken already it is now shared, and stays until each who claimed it retires it.
  void claim(Place place);
  void release(Place place);
  /// Gives up a place that a checkpoint may use. It stays untouched until one that is cut after now is durable.
  void retire(Place place);
  void note_cut();
  /// Frees the places that were retired before the last cut.
  void release_retired();
  /// Cuts free places off the end of the file, but keeps room for `pages`.
  void shrink_to(std::uint32_t pages);

 private:
  static constexpr std::uint32_t extent_pages = 32;

  File& file();
  std::uint64_t offset_of(std::uint64_t place) const { return place * page_bytes_; }
  Place take_first_free(std::uint32_t extent, std::uint32_t from);
  void set_extent(std::uint32_t extent, std::uint32_t taken);

  Folder temporary_folder_;
  std::mutex opening_mutex_;
  std::unique_ptr<File> file_;
  std::string path_;
  std::uint32_t file_number_ = 0;
  std::uint32_t page_bytes_;
  Latch size_latch_;  ///< Keeps a change of size from cutting off a page that is being written past the end.
  std::atomic<bool> unsynced_ = false;
  std::atomic<bool> is_open_ = false;

  std::vector<std::uint32_t> extents_;  ///< A bit for each place that is taken.
  std::set<std::uint32_t> empty_extents_;
  std::set<std::uint32_t> partial_extents_;
  std::uint64_t taken_places_ = 0;
  std::map<Place, std::uint32_t> further_claims_;
  std::vector<Place> retired_;
  std::vector<Place> retired_before_cut_;
};

}  // namespace preci::storage
