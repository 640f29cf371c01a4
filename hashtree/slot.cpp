#include "hashtree/slot.h"

#include "base/support/error.h"

namespace preci::hashtree {

static_assert(sizeof(std::uint16_t) + sizeof(SlotAddress) == Geometry::slot_header_bytes);

Slot::Slot(const storage::Page& page, const Geometry& geometry, SlotKind kind, std::size_t number)
    : page_(page), geometry_(&geometry), kind_(kind), number_(static_cast<std::uint16_t>(number)) {
  offset_ = Geometry::page_header_bytes + number * geometry.slot_bytes(width());
  if (kind == SlotKind::local) offset_ += geometry.home_slots * geometry.slot_bytes(geometry.home_width);
}

std::size_t Slot::lower_bound(std::string_view wanted) const {
  std::size_t low = 0;
  for (std::size_t high = count(); low < high;) {
    const std::size_t middle = (low + high) / 2;
    if (compare_bytes(key(middle), wanted) < 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

void Slot::insert(std::size_t at, std::string_view key, storage::IndexEntry entry) {
  PRECI_ASSERT(room() > 0 && key.size() <= geometry_->key_bytes);
  char* start = page_.edit() + entry_offset(at);
  std::memmove(start + geometry_->entry_bytes(), start, entry_offset(count()) - entry_offset(at));
  store(start, static_cast<std::uint16_t>(key.size()));
  key.copy(start + Geometry::key_size_bytes, key.size());
  entry.pack(page_.edit() + payload_offset(at), storage::IndexEntry::full_bytes);
  set_count(count() + 1);
}

void Slot::erase(std::size_t at, std::size_t entries) {
  char* bytes = page_.edit();
  std::memmove(bytes + entry_offset(at), bytes + entry_offset(at + entries),
               entry_offset(count()) - entry_offset(at + entries));
  set_count(count() - entries);
}

void Slot::move_to(Slot& other, std::size_t from, std::size_t entries) {
  PRECI_ASSERT(entries <= other.room());
  std::memcpy(other.page_.edit() + other.entry_offset(other.count()), page_.data() + entry_offset(from),
              entries * geometry_->entry_bytes());
  other.set_count(other.count() + entries);
  erase(from, entries);
}

void Slot::open_home() {
  const std::size_t used = home_slots_in_use(page_);
  const std::size_t size = geometry_->slot_bytes(width());
  char* bytes = page_.edit();
  std::memmove(bytes + offset_ + size, bytes + offset_, (used - number_) * size);
  std::memset(bytes + offset_, 0, Geometry::slot_header_bytes);
  store(bytes, static_cast<std::uint16_t>(used + 1));
}

void Slot::close_home() {
  const std::size_t used = home_slots_in_use(page_) - 1;
  const std::size_t size = geometry_->slot_bytes(width());
  char* bytes = page_.edit();
  std::memmove(bytes + offset_, bytes + offset_ + size, (used - number_) * size);
  store(bytes, static_cast<std::uint16_t>(used));
}

}  // namespace preci::hashtree
