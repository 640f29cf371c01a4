// Verifying a hashed store: the directory is worked out again from the records, and must come out the same.

#include <map>

#include "base/support/error.h"
#include "base/support/hash.h"
#include "surrogate/hashed_store.h"

namespace preci::surrogate {

using storage::Use;

class HashedStore::Verifier {
 public:
  explicit Verifier(HashedStore& store) : store_(store), slots_(store.slots_) {}

  void verify() {
    for (const bool overflow : {false, true}) {
      slots_.pages(overflow).segment().verify();
      for (SlotNumber slot = 0; slot < slots_.slot_count(overflow); ++slot) verify_slot(overflow, slot);
    }
    for (SlotNumber slot = 0; slot < slots_.slot_count(false); ++slot) verify_home_entry(slot);
    require(counts_ == slots_.counts(), "its totals are wrong");
    store_.heap_.verify(heap_bytes_);
  }

 private:
  void require(bool invariant, std::string_view fault) { slots_.pages(false).segment().require(invariant, fault); }

  void verify_slot(bool overflow, SlotNumber number) {
    SlotPages& pages = slots_.pages(overflow);
    Slot slot = pages.slot(number, Use::scan);
    for (std::uint32_t place = 0; place < pages.shape().span && slot.position(0) == 0; ++place)
      require(slot.page(place).is_consistent(), "a page's positions overlap");
    const std::uint64_t before = counts_.records;
    for (std::uint32_t place = 0; place < slot.end(); ++place) {
      const RecordLocation location{slot.page(place), slot.position(place)};
      if (location.page.is_live(location.position)) verify_record({overflow, number, place}, location);
    }
    require(counts_.records - before == pages.entry(number, Use::scan).count, "a slot's count is wrong");
  }

  void verify_record(Address address, const RecordLocation& location) {
    const std::string_view record = store_.record_at(location, Use::scan);
    if (location.page.kind(location.position) == storage::RecordPage::Kind::forward) heap_bytes_ += record.size();
    heap_bytes_ += store_.format_.long_bytes(record);
    const std::string key(store_.key_of(record));
    const std::uint64_t hash = hash_bytes(key);
    require(location.page.tag(location.position) == static_cast<std::uint8_t>(hash), "a record's tag is not its key's");

    const SlotNumber home = slots_.model().home_of(key);
    bool within_reach = address.slot == home;
    if (address.overflow) {
      const auto searched = SlotTable::overflow_to_search(slots_.pages(false).entry(home, Use::scan), hash);
      within_reach = std::ranges::count(searched, address.slot + 1) > 0;
    }
    if (!within_reach) ++spilled_[home];
    counts_ = {counts_.records + 1, counts_.overflowed + address.overflow, counts_.spilled + !within_reach};
  }

  void verify_home_entry(SlotNumber home) {
    const DirectoryEntry entry = slots_.pages(false).entry(home, Use::scan);
    const auto spilled = spilled_.find(home);
    require(entry.spilled_or_owner == (spilled == spilled_.end() ? 0 : spilled->second), "a spill count is wrong");
    for (const std::uint32_t slot : entry.overflow) {
      require(slot == 0 || slots_.pages(true).entry(slot - 1, Use::scan).spilled_or_owner == home + 1,
              "an overflow slot has the wrong owner");
    }
  }

  HashedStore& store_;
  SlotTable& slots_;
  SlotTable::Counts counts_;
  std::map<SlotNumber, std::uint32_t> spilled_;
  std::uint64_t heap_bytes_ = 0;
};

std::string HashedStore::verify() {
  Verifier(*this).verify();
  SlotPages& home = slots_.pages(false);
  SlotPages& overflow = slots_.pages(true);
  return fmt::format(
      "{} records ({} overflowed, {} spilled), {} home slots of {} on {} pages, {} overflow slots of {} on {} pages, "
      "{} heap pages, {} model pieces",
      size(), counts().overflowed, counts().spilled, slots_.slot_count(false), home.shape().width,
      home.segment().page_count(), slots_.slot_count(true), overflow.shape().width, overflow.segment().page_count(),
      heap_.page_count(), slots_.model().pieces());
}

}  // namespace preci::surrogate
