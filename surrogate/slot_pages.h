#pragma once

#include <array>
#include <optional>
#include <vector>

#include <boost/container/small_vector.hpp>

#include "storage/record_page.h"
#include "storage/record_store.h"
#include "storage/segment.h"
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

  static void fields(auto& self, auto& archive) { archive(self.width, self.per_page, self.span); }
};

/// A slot, with its pages pinned.
class Slot {
 public:
  using Pages = boost::container::small_vector<storage::RecordPage, 1>;

  Slot(Pages pages, SlotShape shape, SlotNumber number)
      : pages_(std::move(pages)), shape_(shape), first_(number % shape.per_page) {}

  storage::RecordPage& page(std::uint32_t place) { return pages_[shape_.span == 1 ? 0 : place % shape_.span]; }
  std::uint32_t position(std::uint32_t place) const {
    return shape_.span == 1 ? first_ + place * shape_.per_page : place / shape_.span;
  }
  bool is_live(std::uint32_t place) { return page(place).is_live(position(place)); }
  /// One more than the highest place that may be in use.
  std::uint32_t end() const;

  /// A place with room for a body, never used or freed before `oldest_holder`. `count` is where to look first.
  std::optional<std::uint32_t> vacancy(std::uint32_t count, std::size_t body_bytes, storage::Stamp oldest_holder);

 private:
  Pages pages_;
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
  void set_entry(SlotNumber number, const DirectoryEntry& entry);

  /// Gives the first so many slots their pages now.
  void reserve(SlotNumber slots);

  storage::Segment& segment() { return segment_; }
  const storage::Segment& segment() const { return segment_; }
  void save(storage::ImageWriter& writer) const;
  void restore(storage::ImageReader& saved);

 private:
  storage::Page page_of(SlotNumber number, storage::Use use) { return segment_.fetch(shape_.page(number, 0), use); }
  std::size_t prefix_bytes() const { return compact_directory_ ? 0 : shape_.per_page * sizeof(DirectoryEntry); }
  std::size_t entry_offset(SlotNumber number) const { return number % shape_.per_page * sizeof(DirectoryEntry); }

  storage::Segment segment_;
  bool compact_directory_;
  storage::Use lookup_use_;
  SlotShape shape_;
  std::vector<DirectoryEntry> directory_;
};

}  // namespace preci::surrogate
