#pragma once

#include "hashtree/geometry.h"
#include "storage/page/buffer_pool.h"

namespace preci::hashtree {

enum class SlotKind : std::uint8_t { none, home, local, global };

struct __attribute__((packed)) SlotAddress {
  SlotKind kind = SlotKind::none;
  std::uint16_t number = 0;  ///< Among the slots of its kind on the page.
  storage::PageNumber page{};
};

/// One hash slot, with its page pinned: entries in key order, and the address of the overflow slot that follows it.
/// Keys here are suffixes, without the range's prefix. An overflow slot with no entries is free.
class Slot {
 public:
  Slot(const storage::Page& page, const Geometry& geometry, SlotKind kind, std::size_t number);

  SlotAddress address() const { return {kind_, number_, page_.number()}; }
  SlotKind kind() const { return kind_; }
  std::size_t number() const { return number_; }
  std::size_t width() const { return kind_ == SlotKind::home ? geometry_->home_width : geometry_->overflow_width; }
  std::size_t count() const { return load<std::uint16_t>(page_.data() + offset_); }
  std::size_t room() const { return width() - count(); }

  SlotAddress next() const { return load<SlotAddress>(page_.data() + offset_ + sizeof(std::uint16_t)); }
  bool has_next() const { return next().kind != SlotKind::none; }
  void set_next(SlotAddress next) { store(page_.edit() + offset_ + sizeof(std::uint16_t), next); }

  std::string_view key(std::size_t at) const {
    const char* start = page_.data() + entry_offset(at);
    return {start + Geometry::key_size_bytes, load<std::uint16_t>(start)};
  }
  std::string_view last_key() const { return key(count() - 1); }
  storage::IndexEntry entry(std::size_t at) const {
    return storage::IndexEntry::unpack(page_.data() + payload_offset(at), storage::IndexEntry::full_bytes);
  }
  std::size_t lower_bound(std::string_view wanted) const;

  void insert(std::size_t at, std::string_view key, storage::IndexEntry entry);
  void erase(std::size_t at, std::size_t entries = 1);
  void add_members(std::size_t at, std::int32_t change) {
    storage::IndexEntry::add_members(page_.edit() + payload_offset(at), change);
  }
  /// Moves so many entries, starting at `from`, to the end of another slot.
  void move_to(Slot& other, std::size_t from, std::size_t entries);

  /// The home slots in use on a page are its first ones, and none of them is empty.
  static std::size_t home_slots_in_use(const storage::Page& page) { return load<std::uint16_t>(page.data()); }
  static std::string_view first_key(const storage::Page& page, const Geometry& geometry, std::size_t home_slot) {
    const char* start = page.data() + Geometry::page_header_bytes +
                        home_slot * geometry.slot_bytes(geometry.home_width) + Geometry::slot_header_bytes;
    return {start + Geometry::key_size_bytes, load<std::uint16_t>(start)};
  }
  /// For a home slot: makes it an empty slot in use, or takes it out of use. Those after it shift.
  void open_home();
  void close_home();

 private:
  std::size_t entry_offset(std::size_t at) const { return offset_ + geometry_->slot_bytes(at); }
  std::size_t payload_offset(std::size_t at) const { return entry_offset(at + 1) - storage::IndexEntry::full_bytes; }
  void set_count(std::size_t count) { store(page_.edit() + offset_, static_cast<std::uint16_t>(count)); }

  storage::Page page_;
  const Geometry* geometry_;
  SlotKind kind_;
  std::uint16_t number_;
  std::size_t offset_;
};

}  // namespace preci::hashtree
