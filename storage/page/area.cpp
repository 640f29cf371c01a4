#include "storage/page/area.h"

#include <algorithm>
#include <bit>

#include "base/support/bytes.h"
#include "base/support/error.h"
#include "base/support/hash.h"

namespace preci::storage {

namespace {

constexpr std::string_view file_prefix = "area.";

}  // namespace

Area::Area(std::unique_ptr<File> file, std::uint32_t file_number, std::uint32_t page_bytes)
    : file_(std::move(file)), path_(file_->path()), file_number_(file_number), page_bytes_(page_bytes), is_open_(true) {
  claim(0);
}

Area::Area(Folder folder)
    : temporary_folder_(std::move(folder)),
      path_(temporary_folder_.path_of("temporary")),
      page_bytes_(AreaSpec::temporary().unit * block_bytes) {
  claim(0);
}

std::string Area::file_name(std::uint32_t file_number) {
  return fmt::format("{}{}", file_prefix, file_number);
}

bool Area::is_file_name(std::string_view name) {
  return name.starts_with(file_prefix) && name.find_first_not_of("0123456789", file_prefix.size()) == name.npos;
}

File& Area::file() {
  if (is_open_) return *file_;
  const std::lock_guard opening(opening_mutex_);
  if (!file_) file_ = temporary_folder_.files->create_temporary(temporary_folder_.path);
  is_open_ = true;
  return *file_;
}

void Area::write_mark() {
  write(0, bytes_of(FileMark{.kind = FileKind::area}));
}

bool Area::has_mark() {
  char bytes[sizeof(FileMark)] = {};
  file().read(0, bytes);
  const auto mark = load<FileMark>(bytes);
  return mark.is_of(FileKind::area) && mark.is_readable();
}

void Area::read(SavedPage saved, std::span<char> page, std::string_view owner) {
  const bool whole = file().read(offset_of(saved.place), page) == page.size();
  if (whole && hash_bytes({page.data(), page.size()}) == saved.checksum) return;
  throw Error(sqlstate::damaged_data, "page {} of \"{}\" is damaged: {} (it belongs to {})", saved.place, path_,
              whole ? "its checksum is wrong" : "the file ends too soon", owner)
      .hint("Nothing was changed. An index or set can be restructured into another area; otherwise restore a backup.");
}

void Area::write(Place place, std::string_view page) {
  const std::shared_lock steady(size_latch_);
  file().write(offset_of(place), page);
  unsynced_ = true;
}

void Area::sync() {
  if (unsynced_.exchange(false)) file().sync();
}

void Area::reserve(std::uint64_t pages) {
  if (pages == 0) return;
  const std::lock_guard resizing(size_latch_);
  if (file().size() >= offset_of(pages + 1)) return;
  file().resize(offset_of(pages + 1));
  unsynced_ = true;
}

Place Area::allocate() {
  auto extent = static_cast<std::uint32_t>(extents_.size());
  if (!partial_extents_.empty()) extent = *partial_extents_.begin();
  if (!empty_extents_.empty()) extent = std::min(extent, *empty_extents_.begin());
  return take_first_free(extent, 0);
}

Place Area::allocate_after(Place previous) {
  const std::uint32_t extent = previous / extent_pages;
  const std::uint32_t position = previous % extent_pages;
  if (extent < extents_.size() && ~extents_[extent] >> position != 0) return take_first_free(extent, position);
  if (!empty_extents_.empty()) return take_first_free(*empty_extents_.begin(), 0);
  const bool fragmented = 4 * taken_places_ < 3 * extents_.size() * extent_pages;
  return fragmented ? allocate() : take_first_free(static_cast<std::uint32_t>(extents_.size()), 0);
}

Place Area::take_first_free(std::uint32_t extent, std::uint32_t from) {
  if (extent >= UINT32_MAX / extent_pages) throw Error(sqlstate::limit_exceeded, "\"{}\" has too many pages", path());
  const std::uint32_t taken = extent < extents_.size() ? extents_[extent] : 0;
  const Place place = extent * extent_pages + from + std::countr_one(taken >> from);
  claim(place);
  return place;
}

void Area::claim(Place place) {
  const std::uint32_t extent = place / extent_pages;
  while (extents_.size() <= extent) {
    empty_extents_.insert(static_cast<std::uint32_t>(extents_.size()));
    extents_.push_back(0);
  }
  const std::uint32_t bit = 1U << place % extent_pages;
  if ((extents_[extent] & bit) != 0) {
    ++further_claims_[place];
    return;
  }
  set_extent(extent, extents_[extent] | bit);
  ++taken_places_;
}

void Area::release(Place place) {
  const std::uint32_t extent = place / extent_pages;
  set_extent(extent, extents_[extent] & ~(1U << place % extent_pages));
  --taken_places_;
}

void Area::set_extent(std::uint32_t extent, std::uint32_t taken) {
  const auto list_for = [&](std::uint32_t bits) {
    return bits == 0 ? &empty_extents_ : bits == UINT32_MAX ? nullptr : &partial_extents_;
  };
  auto* const before = list_for(std::exchange(extents_[extent], taken));
  auto* const after = list_for(taken);
  if (before == after) return;
  if (before != nullptr) before->erase(extent);
  if (after != nullptr) after->insert(extent);
}

void Area::retire(Place place) {
  const auto shared = further_claims_.find(place);
  if (shared == further_claims_.end()) return retired_.push_back(place);
  if (--shared->second == 0) further_claims_.erase(shared);
}

void Area::note_cut() {
  retired_before_cut_.insert(retired_before_cut_.end(), retired_.begin(), retired_.end());
  retired_ = {};
}

void Area::release_retired() {
  for (const Place place : std::exchange(retired_before_cut_, {})) release(place);
}

void Area::shrink_to(std::uint32_t pages) {
  for (; extents_.back() == 0; extents_.pop_back())
    empty_extents_.erase(static_cast<std::uint32_t>(extents_.size() - 1));
  const std::uint64_t used = (extents_.size() - 1) * extent_pages + std::bit_width(extents_.back());
  const std::uint64_t size = offset_of(std::max<std::uint64_t>(used, pages + 1ULL));
  if (!is_open_ || file().size() <= size) return;
  const std::lock_guard resizing(size_latch_);
  file().resize(size);
}

}  // namespace preci::storage
