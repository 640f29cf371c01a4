#include "storage/page/pager.h"

#include <algorithm>

#include "base/support/error.h"
#include "storage/page/segment.h"

namespace preci::storage {
namespace {

/// A checkpoint syncs after this much, so that the disk never has a long queue for a commit to wait behind.
constexpr std::size_t stage_bytes = 2U << 20;

}  // namespace

Area& Pager::join(const AreaSpec& spec) {
  if (spec == AreaSpec::temporary()) return temporary_;
  const std::lock_guard guard(areas_mutex_);
  const PageImage::AreaFile file{spec.name, spec.unit, spec.folder};
  auto found = std::ranges::find(areas_, file, [](const auto& entry) { return entry.second.file; });
  if (found == areas_.end()) {
    require_writable();
    const Folder folder = folders_->open(spec.folder);
    const std::uint32_t number = next_file_number_++;
    auto area = std::make_unique<Area>(folder.create(Area::file_name(number)), number, spec.unit * block_bytes);
    area->write_mark();
    if (!spec.folder.empty()) folder.sync();  // A checkpoint syncs only the database's own.
    found = areas_.emplace(number, OpenArea{file, std::move(area)}).first;
  }
  found->second.area->reserve(spec.initial_pages);
  found->second.initial_pages.insert(spec.initial_pages);
  return *found->second.area;
}

void Pager::leave(const Area& area, std::uint32_t initial_pages) {
  if (&area == &temporary_) return;
  const std::lock_guard guard(areas_mutex_);
  areas_.at(area.file_number()).initial_pages.extract(initial_pages);
}

void Pager::restore(const PageImage& image, std::uint64_t database_id) {
  folders_.emplace(folder_, database_id);
  next_file_number_ = image.next_file_number;
  std::set<std::string> paths;
  for (const auto& [number, file] : image.areas) {
    const Folder folder = folders_->open(file.folder);
    const std::string name = Area::file_name(number);
    areas_[number] = {file, std::make_unique<Area>(folder.open(name), number, file.unit * block_bytes)};
    paths.insert(folder.path_of(name));
  }
  folders_->remove_files_except(paths);
}

PageImage Pager::cut(const std::vector<Segment*>& segments) {
  PageImage image{.maps = std::vector<PageMap>(segments.size())};
  for (std::size_t i = 0; i < segments.size(); ++i) segments[i]->cut(image.maps[i]);
  const std::lock_guard guard(areas_mutex_);
  image.next_file_number = next_file_number_;
  for (const PageMap& map : image.maps) image.areas.try_emplace(map.area_file, areas_.at(map.area_file).file);
  const auto pool_guard = pool_.lock();
  for (auto& [number, open] : areas_) open.area->note_cut();
  return image;
}

void Pager::write(const PageImage& image, const std::vector<Segment*>& segments) {
  std::size_t unsynced_bytes = 0;
  for (std::size_t i = 0; i < segments.size(); ++i) {
    for (std::uint32_t number = 0; number < image.maps[i].pages.size(); ++number) {
      if (segments[i]->write_for_checkpoint(PageNumber{number})) unsynced_bytes += segments[i]->page_bytes();
      if (unsynced_bytes < stage_bytes) continue;
      sync_areas(image);
      unsynced_bytes = 0;
    }
  }
  sync_areas(image);
}

void Pager::sync_areas(const PageImage& image) {
  for (const auto& [number, file] : image.areas) {
    std::unique_lock guard(areas_mutex_);
    Area& area = *areas_.at(number).area;
    guard.unlock();
    area.sync();
  }
}

void Pager::finish_checkpoint(const PageImage& image) {
  const std::lock_guard guard(areas_mutex_);
  for (auto next = areas_.begin(); next != areas_.end();) {
    const auto& [number, open] = *next;
    if (open.initial_pages.empty() && !image.areas.contains(number)) {
      folder_of(open.file).remove(Area::file_name(number));
      next = areas_.erase(next);
      continue;
    }
    const auto pool_guard = pool_.lock();
    open.area->release_retired();
    open.area->shrink_to(open.initial_pages.empty() ? 0 : *open.initial_pages.rbegin());
    ++next;
  }
  const auto pool_guard = pool_.lock();
  temporary_.shrink_to(0);
}

bool Pager::pack_areas(const std::vector<Segment*>& segments, FunctionRef<void()> poll) {
  std::map<const Area*, Place> limits;
  for (const Segment* segment : segments) {
    const auto guard = pool_.lock();
    if (segment->area_.is_sparse()) limits[&segment->area_] = static_cast<Place>(segment->area_.taken_places());
  }
  for (Segment* segment : segments) {
    if (limits.contains(&segment->area_)) segment->move_before(limits[&segment->area_], poll);
  }
  return !limits.empty();
}

std::vector<PageMap> Pager::share(const std::vector<Segment*>& segments) {
  std::vector<PageMap> maps(segments.size());
  critical([&] {
    for (std::size_t i = 0; i < segments.size(); ++i) {
      segments[i]->cut(maps[i]);
      for (std::uint32_t number = 0; number < maps[i].pages.size(); ++number)
        segments[i]->write_for_checkpoint(PageNumber{number});
    }
  });
  return maps;
}

void Pager::halt(std::string cause) {
  std::call_once(halting_, [&] {
    halt_cause_ = std::move(cause);
    halted_ = true;
  });
}

void Pager::fail_halted() const {
  throw Error(sqlstate::io_error, "the database stopped after a failure: {}", halt_cause_)
      .hint("Open it again. Committed work is safe.");
}

}  // namespace preci::storage
