#include "surrogate/hashed_store.h"

#include "base/support/error.h"
#include "base/support/hash.h"

namespace preci::surrogate {

using storage::EffectiveKey;
using storage::Probe;
using storage::Use;
using Kind = storage::RecordPage::Kind;

HashedStore::HashedStore(storage::Pager& pager, const storage::AreaSpec& area, const std::string& label,
                         storage::RecordDescription description, const Parameters& parameters)
    : description_(std::move(description)),
      parameters_(parameters),
      heap_(pager, area, label),
      format_(description_, &heap_),
      slots_(pager, area, label, parameters) {}

HashedStore::RecordLocation HashedStore::location_at(Address address) {
  SlotPages& pages = slots_.pages(address.overflow);
  return {pages.page(address.slot, address.place), pages.shape().position(address.slot, address.place)};
}

std::optional<HashedStore::RecordLocation> HashedStore::live_location(EffectiveKey record) {
  const Address address = slots_.address_of(record);
  if (address.slot >= slots_.slot_count(address.overflow)) return std::nullopt;
  slots_.pages(address.overflow).prefetch(address.slot, address.place);
  RecordLocation location = location_at(address);
  return location.page.is_live(location.position) ? std::optional(std::move(location)) : std::nullopt;
}

HashedStore::RecordLocation HashedStore::required_location(EffectiveKey record) {
  auto location = live_location(record);
  if (!location) slots_.pages(false).segment().fail("a surrogate leads to no record");
  return std::move(*location);
}

std::string_view HashedStore::record_at(const storage::RecordPage& page, std::uint32_t position, Use use) {
  const std::string_view body = page.body(position);
  if (page.kind(position) == Kind::record) return body;
  thread_local std::string forwarded;
  return forwarded = heap_.read(base::load<storage::HeapAddress>(body.data()), use);
}

std::string_view HashedStore::key_of(std::string_view record) {
  thread_local std::string key;
  key.clear();
  format_.append_key_of(record, description_.key_columns, key);
  if (description_.descending) invert_key(key);
  return key;
}

[[gnu::flatten]] bool HashedStore::fetch(EffectiveKey record, Row& row) {
  const auto location = live_location(record);
  if (location) format_.decode(record_at(*location, Use::data), row);
  return location.has_value();
}

std::optional<std::uint32_t> HashedStore::search(Slot& slot, std::string_view key, std::uint8_t tag, Row* row) {
  for (auto place = slot.find_tag(0, tag); place; place = slot.find_tag(*place + 1, tag)) {
    const std::string_view record = record_at(slot.page(*place), slot.position(*place), Use::data);
    __builtin_prefetch(record.end() - 1);
    if (!same_bytes(key_of(record), key)) continue;
    if (row != nullptr) format_.decode(record, *row);
    return place;
  }
  return std::nullopt;
}

[[gnu::flatten]] Probe HashedStore::probe(std::string_view key, Row* row) {
  if (slots_.model().is_above_all(key)) return {Probe::absent};
  // An overflowed record costs one access more, and a spilled one two more again. Past this, the index is cheaper.
  if (counts().overflowed + 2 * counts().spilled > counts().records) return {Probe::ask_index};

  SlotPages& homes = slots_.pages(false);
  const std::uint64_t body_bytes =
      used_bytes_[0] - storage::RecordPage::position_bytes * (size() - counts().overflowed);
  const SlotNumber home = slots_.model().home_of(key, [&](HomeModel::Home expected) {
    homes.prefetch(expected.slot);
    if (slots_.model().keeps_order())
      homes.prefetch_bodies(expected.slot, body_bytes / slots_.slot_count(false) * expected.part / 256);
  });
  const std::uint64_t hash = hash_bytes(key);
  const auto tag = static_cast<std::uint8_t>(hash);
  if (!homes.is_known_empty(home)) {
    Slot slot = homes.slot(home);
    if (const auto place = search(slot, key, tag, row)) return {Probe::found, slots_.key_of({false, home, *place})};
  }
  const DirectoryEntry entry = homes.entry(home);
  if (entry.spilled_or_owner > 0) return {Probe::ask_index};
  for (const std::uint32_t name : SlotTable::overflow_to_search(entry, hash)) {
    if (name == 0) continue;
    Slot slot = slots_.pages(true).slot(name - 1);
    if (const auto place = search(slot, key, tag, row)) return {Probe::found, slots_.key_of({true, name - 1, *place})};
  }
  return {Probe::absent};
}

template <class Visitor>
std::optional<EffectiveKey> HashedStore::walk(Address start, std::uint64_t most_places, EffectiveKey end,
                                              Visitor&& visit) {
  std::uint64_t places = 0;
  for (Address at = start;; at = {at.overflow, at.slot + 1, 0}) {
    if (!at.overflow && at.slot >= slots_.slot_count(false)) at = {.overflow = true};
    if (at.slot >= slots_.slot_count(at.overflow)) return std::nullopt;
    if (places >= most_places || slots_.key_of(at) >= end) return slots_.key_of(at);
    SlotPages& pages = slots_.pages(at.overflow);
    places += pages.shape().width;
    if (pages.is_known_empty(at.slot)) continue;

    pages.prefetch(at.slot + 2);
    Slot slot = pages.slot(at.slot, Use::scan);
    const std::uint64_t first = storage::number_of(slots_.key_of({at.overflow, at.slot, 0}));
    for (std::uint32_t place = at.place, last = slot.end(); place < last; ++place) {
      const storage::RecordPage& page = slot.page(place);
      const std::uint32_t position = slot.position(place);
      if (page.is_live(position) && !visit(EffectiveKey{first + place}, page, position))
        return EffectiveKey{first + place};
    }
  }
}

std::optional<EffectiveKey> HashedStore::last_before(Address end) {
  for (Address at = end;; at = {at.overflow, at.slot - 1, UINT32_MAX}) {
    if (at.slot < slots_.slot_count(at.overflow)) {
      Slot slot = slots_.pages(at.overflow).slot(at.slot, Use::scan);
      for (at.place = std::min(at.place, slot.end()); at.place-- > 0;) {
        if (slot.is_live(at.place)) return slots_.key_of(at);
      }
    }
    if (at.slot > 0) continue;
    if (!at.overflow) return std::nullopt;
    at = {false, slots_.slot_count(false), 0};
  }
}

std::optional<EffectiveKey> HashedStore::step(std::optional<EffectiveKey> from, Direction direction) {
  if (direction == Direction::backward) {
    return last_before(from ? slots_.address_of(*from) : Address{true, slots_.slot_count(true), 0});
  }
  Address start = from ? slots_.address_of(*from) : Address{};
  if (from) ++start.place;
  return walk(start, UINT64_MAX, EffectiveKey{UINT64_MAX},
              [](EffectiveKey, const storage::RecordPage&, std::uint32_t) { return false; });
}

std::optional<EffectiveKey> HashedStore::pick(std::uint64_t random) {
  const auto places = [&](bool overflow) {
    return std::uint64_t{slots_.slot_count(overflow)} * slots_.pages(overflow).shape().width;
  };
  std::uint64_t number = random % std::max<std::uint64_t>(places(false) + places(true), 1);
  const bool overflow = number >= places(false);
  if (overflow) number -= places(false);
  SlotPages& pages = slots_.pages(overflow);
  const Address at{overflow, static_cast<SlotNumber>(number / pages.shape().width),
                   static_cast<std::uint32_t>(number % pages.shape().width)};
  if (at.slot >= slots_.slot_count(overflow) || pages.entry(at.slot, Use::scan).count == 0) return std::nullopt;
  Slot slot = pages.slot(at.slot, Use::scan);
  if (at.place >= slot.end() || !slot.is_live(at.place)) return std::nullopt;
  return slots_.key_of(at);
}

inline void HashedStore::select(const storage::RecordPage& page, std::uint32_t position, EffectiveKey record, Use use,
                                storage::RecordSelector& selector) {
  if (page.kind(position) == Kind::record) {
    selector.add(page.body(position), record, page.page());
  } else {
    selector.add_now(record_at(page, position, use), record);
  }
}

std::optional<EffectiveKey> HashedStore::scan(const storage::ScanRequest& request, EffectiveKey position,
                                              Batch& batch) {
  constexpr std::uint64_t most_places = 4096;
  storage::RecordSelector selector(format_, request, Use::scan, batch);
  const auto take = [&](EffectiveKey record, const storage::RecordPage& page, std::uint32_t at) {
    if (selector.has_filled_batch()) return false;
    select(page, at, record, Use::scan, selector);
    return true;
  };
  const auto rest = walk(slots_.address_of(position), most_places, request.end, take);
  selector.flush();
  return rest;
}

std::optional<EffectiveKey> HashedStore::skip(EffectiveKey position, std::uint64_t records) {
  const Address at = slots_.address_of(position);
  const std::uint64_t slots = slots_.slot_count(at.overflow);
  const std::uint64_t held = at.overflow ? counts().overflowed : size() - counts().overflowed;
  const std::uint64_t slot = at.slot + records * slots / (held + 1) + 1;
  if (slot < slots) return slots_.key_of({at.overflow, static_cast<SlotNumber>(slot), 0});
  return at.overflow ? std::nullopt : std::optional(slots_.key_of({.overflow = true}));
}

void HashedStore::gather(const storage::ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) {
  constexpr std::size_t ahead = 6;
  storage::RecordSelector selector(format_, request, Use::data, batch);
  std::optional<Slot> slot;
  Address pinned;
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (i + ahead < records.size()) {
      const Address coming = slots_.address_of(records[i + ahead]);
      slots_.pages(coming.overflow).prefetch(coming.slot, coming.place);
    }
    const Address at = slots_.address_of(records[i]);
    const bool exists = at.slot < slots_.slot_count(at.overflow);
    if (exists && (!slot || at.slot != pinned.slot || at.overflow != pinned.overflow))
      slot = slots_.pages(at.overflow).slot((pinned = at).slot);
    if (!exists || !slot->is_live(at.place)) slots_.pages(false).segment().fail("a surrogate leads to no record");
    select(slot->page(at.place), slot->position(at.place), records[i], Use::data, selector);
  }
  selector.flush();
}

std::size_t HashedStore::body_bytes(std::string_view record) const {
  return record.size() <= slots_.max_body_bytes() ? record.size() : sizeof(storage::HeapAddress);
}

void HashedStore::put(Address address, std::uint8_t tag, std::string_view record) {
  RecordLocation location = location_at(address);
  if (record.size() <= slots_.max_body_bytes() && location.page.has_room(location.position, record.size())) {
    location.page.put(location.position, Kind::record, tag, record);
  } else {
    location.page.put(location.position, Kind::forward, tag, bytes_of(heap_.add(record)));
  }
  used_bytes_[address.overflow] += storage::RecordPage::footprint(location.page.body(location.position).size());
}

void HashedStore::attach(Address address, std::string_view key, SlotNumber home, std::string_view record) {
  put(address, static_cast<std::uint8_t>(hash_bytes(key)), record);
  slots_.enter(address, key, home);
}

/// Undoes attach(), but for the position itself, which the caller overwrites.
void HashedStore::detach(EffectiveKey record, const RecordLocation& location) {
  const std::string_view bytes = record_at(location, Use::data);
  const Address address = slots_.address_of(record);
  slots_.remove(address, slots_.model().home_of(key_of(bytes)));
  used_bytes_[address.overflow] -= storage::RecordPage::footprint(location.page.body(location.position).size());
  format_.release(bytes);
  if (location.page.kind(location.position) == Kind::forward) {
    heap_.erase(base::load<storage::HeapAddress>(location.page.body(location.position).data()));
  }
}

EffectiveKey HashedStore::insert(const Row& row, const storage::KeyChoice& choice) {
  const std::string key = key_of(row);
  format_.encode(row, encoded_);
  const SlotNumber home = slots_.grow_for(key, body_bytes(encoded_));
  const Address address = slots_.choose(home, body_bytes(encoded_), choice);
  attach(address, key, home, encoded_);
  return slots_.key_of(address);
}

void HashedStore::place(EffectiveKey record, const Row& row) {
  const std::string key = key_of(row);
  format_.encode(row, encoded_);
  const SlotNumber home = slots_.grow_for(key, body_bytes(encoded_));
  const Address address = slots_.address_of(record);
  const bool exists = address.overflow || address.slot < slots_.slot_count(false);
  slots_.pages(false).segment().require(exists && !live_location(record), "the log names a place that is not free");
  attach(address, key, home, encoded_);
}

void HashedStore::replace(EffectiveKey record, const Row& row) {
  detach(record, required_location(record));
  format_.encode(row, encoded_);
  const std::string key = key_of(row);
  attach(slots_.address_of(record), key, slots_.model().home_of(key), encoded_);
}

void HashedStore::erase(EffectiveKey record, storage::TransactionId now) {
  RecordLocation location = required_location(record);
  detach(record, location);
  location.page.put(location.position, Kind::deleted, 0, bytes_of(now));
  ++erased_count_;
}

// Each condition takes work in proportion to the relation's size to come true, which pays for the reorganising.
bool HashedStore::wants_reorganising() const {
  if (storage::is_mostly_waste(erased_count_, size())) return true;
  if (parameters_.hashing == Hashing::packed || size() < std::max(2 * loaded_count_, storage::too_few_to_matter))
    return false;
  const bool awaits_keys =
      loaded_count_ == 0 && (parameters_.hashing == Hashing::linear ||
                             (parameters_.hashing == Hashing::fitted && parameters_.home_slots > 0));
  return awaits_keys || storage::has_drifted(counts().overflowed + counts().spilled, size());
}

storage::Derivation HashedStore::derive() const {
  storage::Derivation overflow = slots_.pages(true).segment().derive("overflow slots", used_bytes_[1]);
  if (parameters_.hashing != Hashing::packed) overflow.file->overflowed = counts().overflowed;
  const std::string_view manner = parameters_.hashing == Hashing::scattered ? "scattered"
                                  : parameters_.hashing == Hashing::packed  ? "one home slot"
                                                                            : "ordered";
  return storage::Derivation{fmt::format("surrogate-hashed file, {}", manner),
                             {slots_.pages(false).segment().derive("home slots", used_bytes_[0])}}
      .with_any(std::move(overflow))
      .with_any(heap_.derive());
}

void HashedStore::save(storage::ImageWriter& writer) const {
  heap_.save(writer);
  slots_.save(writer);
  writer(loaded_count_, erased_count_, used_bytes_[0], used_bytes_[1]);
}

void HashedStore::restore(storage::ImageReader& saved) {
  heap_.restore(saved);
  slots_.restore(saved);
  saved(loaded_count_, erased_count_, used_bytes_[0], used_bytes_[1]);
}

}  // namespace preci::surrogate
