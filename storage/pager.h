#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/archive.h"
#include "storage/area.h"
#include "storage/buffer_pool.h"

namespace preci::storage {

/// The areas of a database, the segments in them and the pool that they share. It must outlive its segments.
class Pager {
 public:
  Pager(Folder folder, std::size_t pool_bytes) : folder_(std::move(folder)), pool_(pool_bytes) {}

  BufferPool& pool() { return pool_; }
  const Folder& folder() const { return folder_; }

  /// Opens the areas that save() listed, and removes area files made since then.
  void restore(Reader& saved);

  /// The steps of a checkpoint, in order. flush() makes every page durable; once what save() wrote is durable too,
  /// finish_checkpoint() frees the shadows.
  void flush();
  void save(Writer& writer) const;
  void finish_checkpoint();

  /// Stops all writing for good, because memory and disk may no longer agree. Reopening recovers.
  void halt(std::string cause);
  bool is_halted() const { return !halt_cause_.empty(); }
  void require_writable() const;

 private:
  friend class Segment;

  using AreaName = std::pair<std::string, std::uint32_t>;  ///< With the unit, which restructuring may change.
  struct OpenArea {
    std::uint32_t file_number = 0;
    std::unique_ptr<Area> area;
  };

  Area& area(const AreaSpec& spec);
  /// The areas that hold a segment, each with the initial size that its segments ask for.
  std::map<const Area*, std::uint32_t> areas_in_use() const;

  Folder folder_;
  BufferPool pool_;
  std::map<AreaName, OpenArea> areas_;
  std::uint32_t next_file_number_ = 1;
  bool folder_unsynced_ = false;
  std::vector<Segment*> segments_;
  std::string halt_cause_;
};

}  // namespace preci::storage
