#include "storage/page/segment.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/hash.h"
#include "storage/page/pager.h"
#include "storage/sync/unlocked.h"

namespace preci::storage {
namespace {

/// Smaller segments share extents, so that a database of many small relations stays small.
constexpr std::size_t pages_deserving_extents = 64;

}  // namespace

Segment::Segment(Pager& pager, const AreaSpec& area, std::string label)
    : pager_(pager), pool_(pager.pool()), label_(std::move(label)), spec_(area), area_(pager.join(area)) {}

Segment::~Segment() {
  for (std::uint32_t number = 0; number < end(); ++number) {
    Guard guard = pool_.lock();
    forget(guard, PageNumber{number});
  }
  pager_.leave(area_, spec_.initial_pages);
}

void Segment::save(ImageWriter& writer) const {
  writer(free_pages_);
  writer.segments.push_back(
      const_cast<Segment*>(this));  // Cutting an image changes where pages lie, not what they hold.
}

void Segment::restore(ImageReader& saved) {
  saved(free_pages_);
  const PageMap map = std::move(saved.maps.at(saved.maps_taken++));
  const auto size = static_cast<std::uint32_t>(map.pages.size());
  Guard guard = pool_.lock();
  for (std::uint32_t number = 0; number < end(); ++number) {
    forget(guard, PageNumber{number});
    if (number >= size) free_pages_.push_back(PageNumber{number});
  }
  grow_to(size);
  for (std::uint32_t number = 0; number < size; ++number) {
    if (map.pages[number].place == 0) continue;
    Mapping& mapping = map_[number];
    mapping.place = map.pages[number].place;
    mapping.checksum = map.pages[number].checksum;
    mapping.in_image = true;
    area_.claim(mapping.place);
  }
}

// Readers go by the size of the map, so that grows last.
void Segment::grow_to(std::uint32_t pages) {
  residences_.grow_to(pages);
  map_.grow_to(pages);
}

Frame& Segment::bring_in(PageNumber number, Use& use) {
  Guard guard = pool_.lock();
  grow_to(static_cast<std::uint32_t>(number) + 1);
  if (use == Use::scan && pool_.is_recent(mapping_of(number).left)) use = Use::data;
  while (true) {
    if (Frame* resident = idle_frame(guard, number); resident != nullptr && resident->try_pin()) return *resident;
    Frame& frame = pool_.take(guard, page_bytes(), use);
    if (residence_of(number).frame != nullptr) {
      pool_.give_back(frame);  // Another thread brought the page in meanwhile.
      continue;
    }
    frame.segment = this;
    frame.number = number;
    fill(guard, frame);
    return frame;
  }
}

void Segment::fill(Guard& guard, Frame& frame) {
  const Mapping& mapping = mapping_of(frame.number);
  const SavedPage saved{mapping.place, mapping.checksum};
  const std::span bytes(frame.bytes.get(), frame.size);
  Residence& residence = residence_of(frame.number);
  residence.frame = &frame;
  residence.last_bytes.store(bytes.data(), std::memory_order_relaxed);
  try {
    if (saved.place == 0) std::ranges::fill(bytes, 0);
    if (saved.place != 0) unlocked(guard, [&] { area_.read(saved, bytes, label_); });
  } catch (...) {
    residence.frame = nullptr;
    pool_.give_back(frame);
    pool_.announce();
    throw;
  }
  pool_.admit(frame);
  pool_.announce();
}

Frame* Segment::idle_frame(Guard& guard, PageNumber number) {
  while (true) {
    Frame* frame = residence_of(number).frame;
    if (frame == nullptr || (!frame->being_written && (frame->pins & Frame::closed) == 0)) return frame;
    pool_.wait(guard);
  }
}

Page Segment::allocate(Use use) {
  if (free_pages_.empty()) return fetch(PageNumber{end()}, use);
  Page page = fetch(free_pages_.back(), use);
  free_pages_.pop_back();
  return page;
}

void Segment::reserve(std::uint32_t pages) {
  if (pages <= end()) return;
  Guard guard = pool_.lock();
  const std::uint64_t taken = area_.taken_places();
  guard.unlock();
  area_.reserve(taken + pages - end());
  for (std::uint32_t number = end(); number < pages; ++number) fetch(PageNumber{number}, Use::scan).edit();
}

void Segment::release(PageNumber number) {
  write_for_checkpoint(number);
  Guard guard = pool_.lock();
  forget(guard, number);
  free_pages_.push_back(number);
}

void Segment::forget(Guard& guard, PageNumber number) {
  Mapping& mapping = mapping_of(number);
  if (Frame* frame = idle_frame(guard, number)) pool_.discard(*frame);
  if (mapping.in_image) {
    area_.retire(mapping.place);
  } else if (mapping.place != 0) {
    area_.release(mapping.place);
  }
  residence_of(number).frame = nullptr;
  mapping.place = 0;
  mapping.in_image = false;
}

void Segment::make_writable(Mapping& mapping) {
  if (mapping.place != 0 && !mapping.in_image) return;
  last_place_ = end() < pages_deserving_extents ? area_.allocate() : area_.allocate_after(last_place_);
  if (mapping.in_image) area_.retire(mapping.place);
  mapping.place = last_place_;
  mapping.in_image = false;
}

void Segment::write_out(Guard& guard, Frame& frame) {
  pager_.require_writable();
  Mapping& mapping = mapping_of(frame.number);
  SavedPage* const checkpoint_copy = frame.checkpoint_copy;
  if (checkpoint_copy == nullptr) make_writable(mapping);
  SavedPage saved{mapping.place};
  const auto finish = [&] {
    frame.being_written = false;
    pool_.announce();
  };
  frame.being_written = true;
  try {
    unlocked(guard, [&] {
      const std::string_view bytes(frame.bytes.get(), frame.size);
      saved.checksum = hash_bytes(bytes);
      area_.write(saved.place, bytes);
    });
  } catch (...) {
    finish();
    throw;
  }
  mapping.checksum = saved.checksum;
  if (checkpoint_copy != nullptr) *checkpoint_copy = saved;
  frame.dirty = false;
  frame.checkpoint_copy = nullptr;
  finish();
}

void Segment::evict(Guard& guard, Frame& frame) {
  if (frame.dirty) write_out(guard, frame);
  residence_of(frame.number).frame = nullptr;
  mapping_of(frame.number).left = pool_.now();
}

void Segment::cut(PageMap& map) {
  Guard guard = pool_.lock();
  map = {area_.file_number(), std::vector<SavedPage>(end())};
  for (std::uint32_t number = 0; number < map.pages.size(); ++number) {
    Mapping& mapping = map_[number];
    if (Frame* frame = idle_frame(guard, PageNumber{number}); frame != nullptr && frame->dirty) {
      make_writable(mapping);
      frame->checkpoint_copy = &map.pages[number];
    }
    map.pages[number] = {mapping.place, mapping.checksum};
    mapping.in_image = mapping.place != 0;
  }
}

bool Segment::write_for_checkpoint(PageNumber number) {
  Guard guard = pool_.lock();
  Frame* frame = idle_frame(guard, number);
  if (frame == nullptr || frame->checkpoint_copy == nullptr) return false;
  write_out(guard, *frame);
  return true;
}

void Segment::flush() {
  for (std::uint32_t number = 0; number < end(); ++number) {
    Guard guard = pool_.lock();
    if (Frame* frame = idle_frame(guard, PageNumber{number}); frame != nullptr && frame->dirty)
      write_out(guard, *frame);
  }
}

// The old place is a checkpoint's, so it can be read with no latch, and stays as it is until the next checkpoint.
void Segment::move_before(Place limit, FunctionRef<void()> poll) {
  std::string bytes(page_bytes(), '\0');
  for (std::uint32_t number = 0;; ++number) {
    poll();
    Guard guard = pool_.lock();
    if (number >= end()) return;
    Mapping& mapping = map_[number];
    const SavedPage saved{mapping.place, mapping.checksum};
    if (!mapping.in_image || saved.place < limit) continue;
    const Place place = area_.allocate();
    try {
      unlocked(guard, [&] {
        area_.read(saved, bytes, label_);
        if (place < saved.place) area_.write(place, bytes);
      });
    } catch (...) {
      area_.release(place);
      throw;
    }
    idle_frame(guard, PageNumber{number});
    if (place > saved.place || !mapping.in_image || mapping.place != saved.place) {
      area_.release(place);
      continue;
    }
    area_.retire(std::exchange(mapping.place, place));
    mapping.in_image = false;
  }
}

Derivation Segment::derive(std::string step, std::optional<std::uint64_t> used_bytes) const {
  const std::string area = spec_ == AreaSpec::temporary() ? "" : spec_.name;
  return {std::move(step), {}, Derivation::File{area, area_.path(), page_count(), page_bytes(), used_bytes}};
}

void Segment::verify() {
  if (!area_.has_mark()) throw Error(sqlstate::damaged_data, "page 0 of \"{}\" is damaged", area_.path());
  std::string bytes(page_bytes(), '\0');
  for (std::uint32_t number = 0; number < end(); ++number) {
    Guard guard = pool_.lock();
    const Frame* frame = idle_frame(guard, PageNumber{number});
    const SavedPage saved{map_[number].place, map_[number].checksum};
    // A changed page may move at any moment, and what the file has of it will not be read again.
    if (saved.place == 0 || (frame != nullptr && frame->dirty)) continue;
    guard.unlock();
    area_.read(saved, bytes, label_);
  }
}

void Segment::fail(std::string_view fault) const {
  throw Error(sqlstate::damaged_data, "{} in \"{}\" is inconsistent: {}", label_, area_.path(), fault);
}

}  // namespace preci::storage
