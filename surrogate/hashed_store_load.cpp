// Filling a hashed store. A load sorts the records, shapes the slots to them, fits the model, and places them; a copy
// puts each where it was.

#include <cmath>
#include <deque>

#include "base/support/hash.h"
#include "surrogate/hashed_store.h"

namespace preci::surrogate {

class HashedStore::Loader {
 public:
  Loader(HashedStore& store, const storage::Workspace& workspace)
      : store_(store), slots_(store.slots_), parameters_(store.parameters_), sorter_(workspace), repeated_(workspace) {}

  void load(storage::RowSource next) {
    for (Row row; next(row);) add(row);
    shape_slots();
    if (parameters_.hashing == Hashing::fitted) {
      place_by_pieces();
    } else {
      place_by_formula();
    }
    while (repeated_.next()) place({std::string(repeated_.key()), std::string(repeated_.payload())});
    slots_.pages(false).reserve(declared_home_slots_);
    slots_.pages(true).reserve(parameters_.overflow_slots);
    store_.loaded_count_ = store_.size();
  }

 private:
  static constexpr std::uint32_t max_piece_slots = 64;
  static constexpr std::size_t page_overhead = 64;

  struct LoadedRecord {
    std::string key;
    std::string bytes;
  };

  /// Scattered records are sorted by hash, so that they too are placed from the first page to the last.
  std::size_t hash_prefix_bytes() const { return parameters_.hashing == Hashing::scattered ? 8 : 0; }

  void add(const Row& row) {
    std::string key = store_.key_of(row);
    if (sorter_.size() == 0 || key < least_) least_ = key;
    if (key > greatest_) greatest_ = key;
    if (hash_prefix_bytes() > 0) key.insert(0, bytes_of(__builtin_bswap64(hash_bytes(key))));
    store_.format_.encode(row, store_.encoded_);
    total_bytes_ += store_.body_bytes(store_.encoded_);
    sorter_.add(key, store_.encoded_);
  }

  bool read(LoadedRecord& record) {
    while (sorter_.next()) {
      record.key = sorter_.key().substr(hash_prefix_bytes());
      record.bytes = sorter_.payload();
      if (std::exchange(previous_key_, record.key) != record.key) return true;
      repeated_.add(record.key, record.bytes);
    }
    return false;
  }

  std::size_t mean_bytes() const {
    return sorter_.size() == 0 ? store_.description_.typical_bytes : divide_rounding_up(total_bytes_, sorter_.size());
  }

  void shape_slots() {
    const std::size_t page_bytes = store_.heap_.page_bytes();
    // An undeclared home slot is a page, with a place for as many of the smallest records as could fit.
    const auto page_width = static_cast<std::uint32_t>(std::max<std::size_t>(
        (page_bytes - page_overhead) / storage::RecordPage::footprint(store_.format_.least_bytes()), 2));
    const auto declared = [&](std::uint32_t width) { return SlotShape::for_width(width, mean_bytes(), page_bytes); };
    const SlotShape home = parameters_.home_width > 0 ? declared(parameters_.home_width) : SlotShape{page_width, 1};
    const std::uint32_t parts = parameters_.hashing == Hashing::packed ? 1 : 2;
    slots_.pages(false).set_shape(home);
    slots_.pages(true).set_shape(parameters_.overflow_width > 0 ? declared(parameters_.overflow_width)
                                 : parameters_.home_width > 0   ? declared(divide_rounding_up(home.width, parts))
                                                                : SlotShape{page_width / parts, parts});
    // Slots that were narrowed to fit a page are made up for in number.
    declared_home_slots_ = parameters_.home_slots;
    if (parameters_.hashing != Hashing::packed && parameters_.home_width > home.width) {
      const std::uint64_t slots = declared_home_slots_ * divide_rounding_up(parameters_.home_width, home.width);
      declared_home_slots_ = static_cast<SlotNumber>(std::min<std::uint64_t>(slots, INT32_MAX));
    }
  }

  // A slot is full when its places or its bytes are used up. Weights are scaled so that one number covers both.
  std::uint64_t slot_capacity() { return slots_.pages(false).bytes_per_slot() * slots_.pages(false).shape().width; }

  std::uint32_t weight_of(std::size_t body_bytes) {
    const SlotPages& home = slots_.pages(false);
    return std::max(storage::RecordPage::footprint(body_bytes) * home.shape().width, home.bytes_per_slot());
  }

  double total_weight() { return static_cast<double>(sorter_.size()) * weight_of(mean_bytes()); }

  double target_weight() {
    const double dense = static_cast<double>(slot_capacity()) * parameters_.density_percent / 100;
    return declared_home_slots_ > 0 && sorter_.size() > 0 ? std::min(dense, total_weight() / declared_home_slots_)
                                                          : dense;
  }

  void place(const LoadedRecord& record) {
    const SlotNumber home = slots_.model().home_of(record.key);
    store_.attach(slots_.choose(home, store_.body_bytes(record.bytes), {}), record.key, home, record.bytes);
  }

  void place_by_formula() {
    const auto needed = static_cast<SlotNumber>(std::ceil(total_weight() / target_weight() - 1e-6));
    const SlotNumber slots = std::max({needed, declared_home_slots_, 1U});
    if (parameters_.hashing == Hashing::scattered) slots_.model().scatter_over(slots);
    if (parameters_.hashing == Hashing::linear && sorter_.size() > 0) {
      slots_.model().add_piece(least_, storage::LinearModel(least_, greatest_, slots));
    }
    for (LoadedRecord record; read(record);) place(record);
  }

  void place_by_pieces() {
    const storage::FitLimits limits{target_weight(), slot_capacity(), max_piece_slots};
    std::deque<LoadedRecord> window;  // Its elements never move, so `keys` may point into them.
    std::vector<storage::WeightedKey> keys;
    double weight = 0;
    for (std::size_t first = 0;;) {
      for (LoadedRecord record; weight <= limits.target * max_piece_slots && read(record);
           weight += keys.back().weight) {
        window.push_back(std::move(record));
        keys.push_back({window.back().key, weight_of(store_.body_bytes(window.back().bytes))});
      }
      if (window.empty()) return;
      storage::Fit fit = storage::fit_piece(std::span(keys).subspan(first), limits);
      slots_.model().add_piece(window.front().key, std::move(fit.line));
      for (; fit.keys > 0; --fit.keys, window.pop_front()) {
        place(window.front());
        weight -= keys[first++].weight;
      }
      if (first > window.size()) keys.erase(keys.begin(), keys.begin() + std::ptrdiff_t(std::exchange(first, 0)));
    }
  }

  HashedStore& store_;
  SlotTable& slots_;
  const Parameters& parameters_;
  storage::Sorter sorter_;
  storage::Sorter repeated_;  ///< The model is fitted without them. The primary index will refuse them.
  std::uint64_t total_bytes_ = 0;
  std::string least_;
  std::string greatest_;
  SlotNumber declared_home_slots_ = 0;
  std::string previous_key_;
};

void HashedStore::load(storage::RowSource next, const storage::Workspace& workspace) {
  Loader(*this, workspace).load(next);
}

// Every place is first given room for a forwarding address, so that all records fit, however the pages have shrunk.
// One that was freed keeps its transaction id.
void HashedStore::copy_slots(HashedStore& original, bool overflow, SlotNumber first, SlotNumber end) {
  using Kind = storage::RecordPage::Kind;
  SlotPages& from = original.slots_.pages(overflow);
  const auto for_each_place = [&](FunctionRef<void(Address, const RecordLocation&)> visit) {
    for (SlotNumber number = first; number < end; ++number) {
      Slot slot = from.slot(number, storage::Use::scan);
      for (std::uint32_t place = 0, places = slot.end(); place < places; ++place) {
        const RecordLocation location{slot.page(place), slot.position(place)};
        if (location.page.kind(location.position) != Kind::empty) visit({overflow, number, place}, location);
      }
    }
  };
  for (SlotNumber number = first; number < end; ++number)
    slots_.pages(overflow).set_entry(number, from.entry(number, storage::Use::scan));
  for_each_place([&](Address address, const RecordLocation& old) {
    RecordLocation location = location_at(address);
    location.page.put(location.position, Kind::deleted, 0,
                      old.page.body(old.position).substr(0, sizeof(storage::TransactionId)));
  });
  Row row;
  for_each_place([&](Address address, const RecordLocation& old) {
    if (!old.page.is_live(old.position)) return;
    original.format_.decode(original.record_at(old, storage::Use::scan), row);
    format_.encode(row, encoded_);
    put(address, old.page.tag(old.position), encoded_);
  });
}

void HashedStore::copy(RecordStore& original, const storage::Workspace& workspace) {
  auto& from = static_cast<HashedStore&>(original);
  slots_.resemble(from.slots_);
  for (const bool overflow : {false, true}) {
    const SlotNumber slots = slots_.slot_count(overflow);
    for (SlotNumber first = 0, together = slots_.pages(overflow).shape().per_page; first < slots; first += together) {
      workspace.poll();
      copy_slots(from, overflow, first, std::min(first + together, slots));
    }
  }
  loaded_count_ = from.loaded_count_;
  erased_count_ = from.erased_count_;
}

}  // namespace preci::surrogate
