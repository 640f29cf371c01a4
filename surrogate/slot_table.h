#pragma once

#include <set>

#include "surrogate/slot_pages.h"

namespace preci::surrogate {

/// An effective key taken apart. The key is slot * width + place, with the highest base bit set for an overflow slot.
struct Address {
  bool overflow = false;
  SlotNumber slot = 0;
  std::uint32_t place = 0;
};

/// The home and overflow slots of one relation: which place a record gets, and what the directory says of it.
///
/// Invariant: a record whose key has home slot H lies in H, or in an overflow slot that H owns, or is counted in H's
/// `spilled`. This holds wherever a record is put, so redo and undo need only name the place.
class SlotTable {
 public:
  SlotTable(storage::Pager& pager, const storage::AreaSpec& area, const std::string& label,
            const Parameters& parameters);

  SlotPages& pages(bool overflow) { return overflow ? overflow_ : home_; }
  const SlotPages& pages(bool overflow) const { return overflow ? overflow_ : home_; }
  HomeModel& model() { return model_; }
  SlotNumber slot_count(bool overflow) const { return overflow ? overflow_slots_ : model_.slots(); }
  /// A body longer than this goes to the heap.
  std::size_t max_body_bytes() const { return std::min(home_.max_body_bytes(), overflow_.max_body_bytes()); }

  storage::EffectiveKey key_of(Address address) const;
  Address address_of(storage::EffectiveKey key) const;

  /// Opens a new home slot for a key beyond the fitted range, if the slot at that edge is as full as it should get.
  /// Returns the key's home slot.
  SlotNumber grow_for(std::string_view key, std::size_t body_bytes);
  Address choose(SlotNumber home, std::size_t body_bytes, const storage::KeyChoice& choice);
  /// Enters in the directory, or removes from it, a record at this address.
  void enter(Address address, std::string_view key, SlotNumber home);
  void remove(Address address, SlotNumber home);

  /// The overflow slots that may hold a key with this hash, the likelier first; zero is none.
  static std::array<std::uint32_t, 2> overflow_to_search(const DirectoryEntry& home, std::uint64_t key_hash);

  struct Counts {
    std::uint64_t records = 0;
    std::uint64_t overflowed = 0;
    std::uint64_t spilled = 0;

    bool operator==(const Counts&) const = default;
    static void stored_fields(auto& self, auto& archive) { archive(self.records, self.overflowed, self.spilled); }
  };
  const Counts& counts() const { return counts_; }

  /// Takes all of another table but its pages and their directory, which the caller must then copy.
  void resemble(const SlotTable& original);
  void save(storage::ImageWriter& writer) const;
  void restore(storage::ImageReader& saved);

 private:
  std::optional<Address> vacancy(bool overflow, SlotNumber slot, std::size_t body_bytes,
                                 storage::TransactionId reuse_horizon);
  SlotNumber first_slot_of_new_page() const;
  bool admits(Address address, SlotNumber home, std::size_t body_bytes, storage::TransactionId reuse_horizon);
  Address choose_unowned(bool shared, std::size_t body_bytes, storage::TransactionId reuse_horizon);
  /// Both return whether the overflow slot is `home`'s own.
  bool enter_overflow(SlotNumber slot, SlotNumber home, std::string_view key);
  bool remove_overflow(SlotNumber slot, SlotNumber home);

  std::uint32_t density_percent_;
  HomeModel model_;
  SlotPages home_;
  SlotPages overflow_;
  SlotNumber overflow_slots_ = 0;
  std::set<SlotNumber> free_slots_;
  std::set<SlotNumber> shared_slots_with_room_;  ///< Only a hint.
  Counts counts_;
};

}  // namespace preci::surrogate
