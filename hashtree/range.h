#pragma once

#include <optional>
#include <vector>

#include "hashtree/slot.h"
#include "storage/access/key_model.h"
#include "storage/page/segment.h"

namespace preci::hashtree {

/// One piece of the key model, and the pages that hold its keys.
struct Range {
  storage::LinearModel line;  ///< From keys to home pages.
  Geometry geometry;
  std::vector<storage::PageNumber> home_pages;
  std::vector<storage::PageNumber> global_pages;
  std::uint32_t entries = 0;
  std::uint32_t global_slots_used = 0;
  std::uint32_t inserts_since_fit = 0;
  std::uint32_t appends_in_a_row = 0;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.line, self.geometry, self.home_pages, self.global_pages, self.entries, self.global_slots_used,
            self.inserts_since_fit, self.appends_in_a_row);
  }
};

struct KeyedEntry {
  std::string key;
  storage::IndexEntry entry;
};

/// Works on the slots of one range. It never changes the range's line or geometry: where an insert needs that, it
/// says so and leaves everything as it was.
class RangeAccess {
 public:
  RangeAccess(storage::Segment& segment, Range& range) : segment_(segment), range_(range) {}

  struct Hit {
    Slot slot;
    std::size_t at;
  };
  std::optional<Hit> find(std::string_view key);
  /// Returns whether further ranges may have keys to visit.
  bool scan(const KeyRange& keys, Direction direction, storage::EntryVisitor visit, storage::Use& use);
  bool erase(std::string_view key);

  enum class InsertOutcome : std::uint8_t {
    inserted,
    present,
    beyond_last_page,  ///< Keys are arriving in ascending order, and the last page is full.
    needs_refit,
  };
  InsertOutcome insert(std::string_view key, storage::IndexEntry entry, std::uint32_t global_percent,
                       bool is_last_range);

  /// Adds a home page, with these entries spread evenly over its home slots.
  void add_page(std::span<const KeyedEntry> entries);
  /// The least and the greatest key of the last home page, which must not be empty.
  std::pair<std::string, std::string> last_page_keys();

  struct Tally {
    std::uint64_t local_entries = 0;
    std::uint64_t global_entries = 0;
  };
  /// Tests that the keys ascend within `bounds`, each on the page that the line gives it.
  void verify(const KeyRange& bounds, Tally& tally);

 private:
  std::string suffix_of(std::string_view key) const;
  std::string key_at(const Slot& slot, std::size_t at) const;
  storage::Page home_page(std::size_t index, storage::Use use = storage::Use::favoured);
  Slot home_slot(const storage::Page& page, std::size_t number) const;
  Slot follow(const Slot& slot, storage::Use use = storage::Use::favoured);
  std::size_t home_slot_for(const storage::Page& page, std::string_view key, std::string_view suffix) const;
  Slot slot_in_chain(Slot slot, std::string_view suffix, std::optional<Slot>* prior = nullptr);
  /// `low` is the suffix_of() the least of the keys.
  bool scan_chain(const Slot& slot, const KeyRange& keys, std::string_view low, Direction direction,
                  storage::EntryVisitor visit, storage::Use use);

  std::optional<Slot> add_slot_after(Slot& full, const Slot& home, const storage::Page& page,
                                     std::uint32_t global_percent);
  std::optional<Slot> free_slot(const storage::Page& page, SlotKind kind, std::size_t slots) const;
  std::optional<Slot> free_global_slot(const Slot& home, std::uint32_t global_percent);
  void absorb_next(Slot& slot);

  storage::Segment& segment_;
  Range& range_;
};

}  // namespace preci::hashtree
