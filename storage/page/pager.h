#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/support/function_ref.h"
#include "storage/page/area.h"
#include "storage/page/area_folders.h"
#include "storage/page/buffer_pool.h"

namespace preci::storage {

/// What a checkpoint says of the pages.
struct PageImage {
  struct AreaFile {
    std::string name;
    std::uint32_t unit = 1;
    std::string folder;

    bool operator==(const AreaFile&) const = default;
    static void stored_fields(auto& self, auto& archive) { archive(self.name, self.unit, self.folder); }
  };

  std::uint32_t next_file_number = 1;
  std::map<std::uint32_t, AreaFile> areas;  ///< By file number.
  std::vector<PageMap> maps;

  static void stored_fields(auto& self, auto& archive) { archive(self.next_file_number, self.areas, self.maps); }
};

/// The areas of a database, and the pool that their segments share. It must outlive its segments.
class Pager {
 public:
  Pager(const Folder& folder, std::size_t pool_bytes) : folder_(folder), pool_(pool_bytes), temporary_(folder) {}

  BufferPool& pool() { return pool_; }
  const Folder& folder() const { return folder_; }

  /// Comes first. Opens the areas of the last checkpoint, and removes area files made since then.
  void restore(const PageImage& image, std::uint64_t database_id);
  Folder folder_of(const PageImage::AreaFile& file) const { return folders_->place_of(file.folder); }

  /// The steps of a checkpoint, in order, and one checkpoint at a time. Nothing may change the segments during cut(),
  /// which writes nothing. write() makes their pages durable while work goes on; they must last until it returns.
  /// Once the image is durable too, finish_checkpoint() frees the shadows.
  PageImage cut(const std::vector<Segment*>& segments);
  void write(const PageImage& image, const std::vector<Segment*>& segments);
  void finish_checkpoint(const PageImage& image);

  /// Between two checkpoints, moves pages of the first's segments so that the second can cut sparse files short.
  /// Returns whether any file was sparse.
  bool pack_areas(const std::vector<Segment*>& segments, FunctionRef<void()> poll);

  /// Writes out segments that no checkpoint holds, and returns maps by which others can share their pages.
  std::vector<PageMap> share(const std::vector<Segment*>& segments);

  /// Stops all writing for good, because memory and disk may no longer agree. Reopening recovers.
  void halt(std::string cause);
  bool is_halted() const { return halted_; }
  void require_writable() const {
    if (is_halted()) fail_halted();
  }

  /// Runs work that leaves memory and disk at odds if it fails; in that case nothing more is written until reopening.
  template <class Work>
  decltype(auto) critical(Work&& work) {
    require_writable();
    try {
      return std::forward<Work>(work)();
    } catch (const std::exception& failure) {
      halt(failure.what());
      throw;
    }
  }

 private:
  friend class Segment;

  struct OpenArea {
    PageImage::AreaFile file;
    std::unique_ptr<Area> area;
    std::multiset<std::uint32_t> initial_pages;  ///< What each of its segments asks for.
  };

  /// A segment's first and last acts.
  Area& join(const AreaSpec& spec);
  void leave(const Area& area, std::uint32_t initial_pages);
  void sync_areas(const PageImage& image);
  [[noreturn]] void fail_halted() const;

  Folder folder_;
  BufferPool pool_;
  Area temporary_;

  std::mutex areas_mutex_;  ///< Taken before the pool's.
  std::optional<AreaFolders> folders_;
  std::map<std::uint32_t, OpenArea> areas_;
  std::uint32_t next_file_number_ = 1;

  std::once_flag halting_;
  std::string halt_cause_;
  std::atomic<bool> halted_ = false;
};

}  // namespace preci::storage
