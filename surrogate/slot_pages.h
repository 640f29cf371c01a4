#pragma once

#include <array>
#include <optional>
#include <vector>

#include "storage/access/record_page.h"
#include "storage/contract/record_store.h"
#include "storage/page/segment.h"
#include "surrogate/home_model.h"

namespace preci::surrogate {

/// One slot's entry in the surrogate directory. Slots are named by their number plus one, so that zero is none.
struct DirectoryEntry {
  static constexpr std::uint32_t shared = UINT32_MAX;

  std::uint32_t count = 0;  ///< The records in the slot: the paper's C.
  /// Home slot: how many of its keys' records lie where only the primary index can find them.
  /// Overflow slot: the home slot that owns it, `shared`, or none.
  std::uint32_t spilled_or_owner = 0;
  std::array<std::uint32_t, 2> overflow{};  ///< The home slot's own overflow slots: the paper's OS.
  std::uint64_t signature = 0;              ///< Bits of the keys that went to the second of them.

  static void fields(auto& self, auto& archive) {
    archive(self.count, self.spilled_or_owner, self.overflow[0], self.overflow[1], self.signature);
  }
};

/// How slots lie in pages.
struct SlotShape {
  std::uint32_t width = 1;
  std::uint32_t per_page = 1;
  /// Over how many pages a slot lies. It is more than one only after the pages have been made smaller.
  std::uint32_t span = 1;

  /// Slots of the declared width for records of this size. One that would not fit a page is narrowed until it does.
  static SlotShape for_width(std::uint32_t width, std::size_t record_bytes, std::size_t page_bytes);
  /// Slots as wide and about as large in pages of another size, where each place has room for a forwarding address.
  SlotShape in_pages_of(std::size_t page_bytes, std::size_t present_page_bytes) const;

  /// The slots of a page take its positions in turn, and the pages of a slot its places, so none leaves a long gap.
  storage::PageNumber page(SlotNumber slot, std::uint32_t place) const {
    return storage::PageNumber{span == 1 ? slot / per_page : slot * span + place % span};
  }
  std::uint32_t position(SlotNumber slot, std::uint32_t place) const {
    return span == 1 ? slot % per_page + place * per_page : place / span;
  }

  static void stored_fields(auto& self, auto& archive) { archive(self.width, self.per_page, self.span); }
};

/// A slot, with its pages pinned.
class Slot {
 public:
  Slot(storage::RecordPage first, SlotShape shape, SlotNumber number)
      : page_(std::move(first)), shape_(shape), first_(shape.per_page == 1 ? 0 : number % shape.per_page) {}

  storage::RecordPage& page(std::uint32_t place) {
    return shape_.span == 1 || place % shape_.span == 0 ? page_ : further_[place % shape_.span - 1];
  }
  std::uint32_t position(std::uint32_t place) const {
    return shape_.span == 1 ? first_ + place * shape_.per_page : place / shape_.span;
  }
  bool is_live(std::uint32_t place) { return page(place).is_live(position(place)); }
  /// One more than the highest place that may be in use.
  std::uint32_t end() const;

  /// The first live place from `place` on whose record has this tag.
  std::optional<std::uint32_t> find_tag(std::uint32_t place, std::uint8_t tag);
  /// Whether the place was never used, or was freed before `reuse_horizon`.
  bool is_free(std::uint32_t place, storage::TransactionId reuse_horizon);
  bool has_room(std::uint32_t place, std::size_t body_bytes) {
    return page(place).has_room(position(place), body_bytes);
  }
  /// A free place with room for a body. `count` is where to look first.
  std::optional<std::uint32_t> vacancy(std::uint32_t count, std::size_t body_bytes,
                                       storage::TransactionId reuse_horizon);

 private:
  friend class SlotPages;

  storage::RecordPage page_;
  std::vector<storage::RecordPage> further_;
  SlotShape shape_;
  std::uint32_t first_;
};

/// The home slots or the overflow slots of a relation, and their directory: at the head of each page (option 1), or
/// in memory (option 2).
class SlotPages {
 public:
  SlotPages(storage::Pager& pager, const storage::AreaSpec& area, std::string label, bool compact_directory,
            storage::Use lookup_use);

  const SlotShape& shape() const { return shape_; }
  /// Whether the directory says so without a page being read.
  bool is_known_empty(SlotNumber number) const { return compact_directory_ && compact_entry(number).count == 0; }
  /// Requires that no slot has been used.
  void set_shape(SlotShape shape) { shape_ = shape; }
  /// The bytes of each of its pages that one slot's records and positions can count on.
  std::size_t bytes_per_slot() const;
  std::size_t max_body_bytes() const;

  Slot slot(SlotNumber number) { return slot(number, lookup_use_); }
  Slot slot(SlotNumber number, storage::Use use);
  storage::RecordPage page(SlotNumber number, std::uint32_t place) {
    return {segment_.fetch(shape_.page(number, place), lookup_use_), prefix_bytes()};
  }
  DirectoryEntry entry(SlotNumber number) { return entry(number, lookup_use_); }
  DirectoryEntry entry(SlotNumber number, storage::Use use);
  DirectoryEntry entry(SlotNumber number, const Slot& pinned) const { return entry_in(pinned.page_.page(), number); }
  /// These only have the processor begin to load the slot's directory entry and positions, or one of those.
  void prefetch(SlotNumber number) const {
    constexpr std::size_t most_bytes = 384;
    const std::size_t bytes = prefix_bytes() + storage::RecordPage::position_bytes * shape_.per_page * shape_.width;
    segment_.prefetch(shape_.page(number, 0), 0, std::min(bytes, most_bytes));
  }
  void prefetch(SlotNumber number, std::uint32_t place) const {
    segment_.prefetch(shape_.page(number, place), 0,
                      prefix_bytes() + storage::RecordPage::position_bytes * (shape_.position(number, place) + 3));
  }
  /// The same for the bodies around this distance from the end of the page. A load leaves them in order of key.
  void prefetch_bodies(SlotNumber number, std::size_t depth) const {
    constexpr std::size_t bytes = 384;
    const std::size_t reach = std::max(depth + bytes / 2 + 64, bytes);
    if (shape_.per_page == 1 && shape_.span == 1 && reach <= segment_.page_bytes())
      segment_.prefetch(shape_.page(number, 0), segment_.page_bytes() - reach, bytes);
  }
  void add_to_count(SlotNumber number, std::int32_t change);
  void set_entry(SlotNumber number, const DirectoryEntry& entry);

  /// Gives the first so many slots their pages now.
  void reserve(SlotNumber slots);

  storage::Segment& segment() { return segment_; }
  const storage::Segment& segment() const { return segment_; }
  void save(storage::ImageWriter& writer) const;
  void restore(storage::ImageReader& saved);

 private:
  storage::Page page_of(SlotNumber number, storage::Use use) { return segment_.fetch(shape_.page(number, 0), use); }
  DirectoryEntry entry_in(const storage::Page& page, SlotNumber number) const {
    return compact_directory_ ? compact_entry(number) : load<DirectoryEntry>(page.data() + entry_offset(number));
  }
  DirectoryEntry compact_entry(SlotNumber number) const {
    return number < directory_.size() ? directory_[number] : DirectoryEntry{};
  }
  std::size_t prefix_bytes() const { return compact_directory_ ? 0 : shape_.per_page * sizeof(DirectoryEntry); }
  std::size_t entry_offset(SlotNumber number) const { return number % shape_.per_page * sizeof(DirectoryEntry); }

  storage::Segment segment_;
  bool compact_directory_;
  storage::Use lookup_use_;
  SlotShape shape_;
  std::vector<DirectoryEntry> directory_;
};

}  // namespace preci::surrogate
