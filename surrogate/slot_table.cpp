#include "surrogate/slot_table.h"

#include "base/support/error.h"
#include "base/support/hash.h"

namespace preci::surrogate {
namespace {

using storage::TransactionId;

constexpr std::uint64_t overflow_bit = 1ULL << (storage::base_key_bits - 1);

std::uint64_t signature_of(std::uint64_t key_hash) {
  return 1ULL << (key_hash >> 8) % 64 | 1ULL << (key_hash >> 16) % 64;
}

}  // namespace

SlotTable::SlotTable(storage::Pager& pager, const storage::AreaSpec& area, const std::string& label,
                     const Parameters& parameters)
    : density_percent_(parameters.density_percent),
      model_(parameters.hashing),
      home_(pager, area, label, parameters.compact_directory, storage::Use::data),
      overflow_(pager, area, label, parameters.compact_directory, storage::Use::favoured) {}

storage::EffectiveKey SlotTable::key_of(Address address) const {
  const std::uint64_t width = (address.overflow ? overflow_ : home_).shape().width;
  return storage::EffectiveKey{(address.overflow ? overflow_bit : 0) | (address.slot * width + address.place)};
}

Address SlotTable::address_of(storage::EffectiveKey key) const {
  const bool overflow = (static_cast<std::uint64_t>(key) & overflow_bit) != 0;
  const std::uint64_t number = static_cast<std::uint64_t>(key) & ~overflow_bit;
  const std::uint64_t width = (overflow ? overflow_ : home_).shape().width;
  return {overflow, static_cast<SlotNumber>(number / width), static_cast<std::uint32_t>(number % width)};
}

SlotNumber SlotTable::grow_for(std::string_view key, std::size_t body_bytes) {
  const SlotNumber edge = model_.home_of(key);
  if (!model_.is_beyond(key)) return edge;
  Slot slot = home_.slot(edge);
  const std::uint32_t count = home_.entry(edge, slot).count;
  const std::size_t spare_bytes = count == 0 ? 0 : home_.bytes_per_slot() * (100 - density_percent_) / 100;
  const bool enough_records = 100ULL * count >= std::uint64_t{home_.shape().width} * density_percent_;
  const bool enough_bytes = !slot.page(count).has_room(slot.position(count), body_bytes) ||
                            slot.page(count).free_bytes() < body_bytes + spare_bytes;
  if (!enough_records && !enough_bytes) return edge;
  model_.open_slot_for(key);
  return model_.home_of(key);
}

std::optional<Address> SlotTable::vacancy(bool overflow, SlotNumber slot, std::size_t body_bytes,
                                          TransactionId reuse_horizon) {
  Slot pinned = pages(overflow).slot(slot);
  const auto place = pinned.vacancy(pages(overflow).entry(slot, pinned).count, body_bytes, reuse_horizon);
  return place ? std::optional(Address{overflow, slot, *place}) : std::nullopt;
}

SlotNumber SlotTable::first_slot_of_new_page() const {
  const std::uint32_t per_page = overflow_.shape().per_page;
  return (overflow_slots_ / per_page + 1) * per_page;
}

bool SlotTable::admits(Address address, SlotNumber home, std::size_t body_bytes, TransactionId reuse_horizon) {
  const bool is_within_reach = address.overflow ? address.slot <= first_slot_of_new_page() : address.slot == home;
  if (!is_within_reach) return false;
  Slot slot = pages(address.overflow).slot(address.slot);
  return slot.is_free(address.place, reuse_horizon) && slot.has_room(address.place, body_bytes);
}

Address SlotTable::choose(SlotNumber home, std::size_t body_bytes, const storage::KeyChoice& choice) {
  const TransactionId reuse_horizon = choice.reuse_horizon;
  if (choice.preferred && admits(address_of(*choice.preferred), home, body_bytes, reuse_horizon))
    return address_of(*choice.preferred);
  if (const auto address = vacancy(false, home, body_bytes, reuse_horizon)) return *address;
  const auto owned = home_.entry(home).overflow;
  for (const std::uint32_t slot : owned) {
    if (slot == 0) continue;
    if (const auto address = vacancy(true, slot - 1, body_bytes, reuse_horizon)) return *address;
  }
  return choose_unowned(owned[0] != 0 && owned[1] != 0, body_bytes, reuse_horizon);
}

/// Looks at a few slots only, so that an insert stays cheap however many are nearly full.
Address SlotTable::choose_unowned(bool shared, std::size_t body_bytes, TransactionId reuse_horizon) {
  for (int tries = 0; shared && tries < 2 && !shared_slots_with_room_.empty(); ++tries) {
    if (const auto address = vacancy(true, *shared_slots_with_room_.begin(), body_bytes, reuse_horizon))
      return *address;
    shared_slots_with_room_.erase(shared_slots_with_room_.begin());
  }
  if (!free_slots_.empty()) {
    for (const SlotNumber slot : {*free_slots_.begin(), *free_slots_.rbegin()}) {
      if (const auto address = vacancy(true, slot, body_bytes, reuse_horizon)) return *address;
    }
  }
  if (const auto address = vacancy(true, overflow_slots_, body_bytes, reuse_horizon)) return *address;
  return {true, first_slot_of_new_page(), 0};
}

void SlotTable::enter(Address address, std::string_view key, SlotNumber home) {
  model_.note(key);
  const bool within_reach = address.overflow ? enter_overflow(address.slot, home, key) : address.slot == home;
  if (!address.overflow) home_.add_to_count(address.slot, 1);
  if (!within_reach) {
    DirectoryEntry entry = home_.entry(home);
    ++entry.spilled_or_owner;
    home_.set_entry(home, entry);
  }
  counts_ = {counts_.records + 1, counts_.overflowed + address.overflow, counts_.spilled + !within_reach};
}

bool SlotTable::enter_overflow(SlotNumber slot, SlotNumber home, std::string_view key) {
  while (overflow_slots_ <= slot) free_slots_.insert(overflow_slots_++);
  DirectoryEntry entry = overflow_.entry(slot);
  const DirectoryEntry home_before = home_.entry(home);
  DirectoryEntry home_entry = home_before;
  if (entry.count++ == 0) {
    free_slots_.erase(slot);
    auto* const unused = std::ranges::find(home_entry.overflow, 0U);
    entry.spilled_or_owner = unused != home_entry.overflow.end() ? home + 1 : DirectoryEntry::shared;
    if (unused != home_entry.overflow.end()) {
      *unused = slot + 1;
    } else {
      shared_slots_with_room_.insert(slot);
    }
  }
  if (home_entry.overflow[1] == slot + 1) home_entry.signature |= signature_of(hash_bytes(key));
  if (bytes_of(home_entry) != bytes_of(home_before)) home_.set_entry(home, home_entry);
  overflow_.set_entry(slot, entry);
  return entry.spilled_or_owner == home + 1;
}

void SlotTable::remove(Address address, SlotNumber home) {
  const bool within_reach = address.overflow ? remove_overflow(address.slot, home) : address.slot == home;
  if (!address.overflow) home_.add_to_count(address.slot, -1);
  if (!within_reach) {
    DirectoryEntry entry = home_.entry(home);
    --entry.spilled_or_owner;
    home_.set_entry(home, entry);
  }
  counts_ = {counts_.records - 1, counts_.overflowed - address.overflow, counts_.spilled - !within_reach};
}

bool SlotTable::remove_overflow(SlotNumber slot, SlotNumber home) {
  DirectoryEntry entry = overflow_.entry(slot);
  const std::uint32_t owner = entry.spilled_or_owner;
  if (owner == DirectoryEntry::shared) shared_slots_with_room_.insert(slot);
  if (--entry.count == 0) {
    if (owner != DirectoryEntry::shared) {
      DirectoryEntry owner_entry = home_.entry(owner - 1);
      if (owner_entry.overflow[1] == slot + 1) owner_entry.signature = 0;
      std::ranges::replace(owner_entry.overflow, slot + 1, 0U);
      home_.set_entry(owner - 1, owner_entry);
    }
    entry = {};
    shared_slots_with_room_.erase(slot);
    free_slots_.insert(slot);
  }
  overflow_.set_entry(slot, entry);
  return owner == home + 1;
}

std::array<std::uint32_t, 2> SlotTable::overflow_to_search(const DirectoryEntry& home, std::uint64_t key_hash) {
  const std::uint64_t bits = signature_of(key_hash);
  return {(home.signature & bits) == bits ? home.overflow[1] : 0, home.overflow[0]};
}

void SlotTable::resemble(const SlotTable& original) {
  for (const auto& [own, other] : {std::pair(&home_, &original.home_), std::pair(&overflow_, &original.overflow_)})
    own->set_shape(other->shape().in_pages_of(own->segment().page_bytes(), other->segment().page_bytes()));
  Reader(serialize(original.model_))(model_);
  std::tie(overflow_slots_, free_slots_, shared_slots_with_room_, counts_) =
      std::tie(original.overflow_slots_, original.free_slots_, original.shared_slots_with_room_, original.counts_);
}

void SlotTable::save(storage::ImageWriter& writer) const {
  home_.save(writer);
  overflow_.save(writer);
  writer(model_, overflow_slots_, free_slots_, shared_slots_with_room_, counts_);
}

void SlotTable::restore(storage::ImageReader& saved) {
  home_.restore(saved);
  overflow_.restore(saved);
  saved(model_, overflow_slots_, free_slots_, shared_slots_with_room_, counts_);
}

}  // namespace preci::surrogate
