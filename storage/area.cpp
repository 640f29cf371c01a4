#include "storage/area.h"

#include <algorithm>
#include <bit>

#include "base/bytes.h"
#include "base/error.h"

namespace preci::storage {

Area::Area(std::unique_ptr<File> file, std::uint32_t page_bytes) : file_(std::move(file)), page_bytes_(page_bytes) {
  claim(0);
}

void Area::write_mark() {
  write(0, bytes_of(FileMark{.kind = FileKind::area}));
}

bool Area::has_mark() {
  char bytes[sizeof(FileMark)];
  return read(0, bytes) && load<FileMark>(bytes) == FileMark{.kind = FileKind::area};
}

bool Area::read(Place place, std::span<char> page) {
  return file_->read(offset_of(place), page) == page.size();
}

void Area::write(Place place, std::string_view page) {
  unsynced_ = true;
  file_->write(offset_of(place), page);
}

void Area::sync() {
  if (unsynced_) file_->sync();
  unsynced_ = false;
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
  PRECI_ASSERT((extents_[extent] & bit) == 0);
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

void Area::release_retired() {
  for (const Place place : retired_) release(place);
  retired_.clear();
}

void Area::reserve(std::uint64_t pages) {
  if (pages == 0 || file_->size() >= offset_of(pages + 1ULL)) return;
  unsynced_ = true;
  file_->resize(offset_of(pages + 1ULL));
}

void Area::shrink_to(std::uint32_t pages) {
  for (; extents_.back() == 0; extents_.pop_back())
    empty_extents_.erase(static_cast<std::uint32_t>(extents_.size() - 1));
  const std::uint64_t used = (extents_.size() - 1) * extent_pages + std::bit_width(extents_.back());
  const std::uint64_t size = offset_of(std::max<std::uint64_t>(used, pages + 1ULL));
  if (file_->size() > size) file_->resize(size);
}

}  // namespace preci::storage
