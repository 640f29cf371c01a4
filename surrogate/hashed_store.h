#pragma once

#include "storage/record/record_selector.h"
#include "surrogate/slot_table.h"

namespace preci::surrogate {

/// The surrogate-addressed data pages of one relation. README.md explains the scheme.
class HashedStore final : public storage::RecordStore {
 public:
  using EffectiveKey = storage::EffectiveKey;

  HashedStore(storage::Pager& pager, const storage::AreaSpec& area, const std::string& label,
              storage::RecordDescription description, const Parameters& parameters);

  bool fetch(EffectiveKey record, Row& row) override;
  storage::Probe probe(std::string_view key, Row* row) override;
  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) override;
  std::optional<EffectiveKey> pick(std::uint64_t random) override;
  std::optional<EffectiveKey> scan(const storage::ScanRequest& request, EffectiveKey position, Batch& batch) override;
  std::optional<EffectiveKey> skip(EffectiveKey position, std::uint64_t records) override;
  bool may_have_long_values() const override { return format_.has_long_values(); }
  void gather(const storage::ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override;

  EffectiveKey insert(const Row& row, const storage::KeyChoice& choice) override;
  void place(EffectiveKey record, const Row& row) override;
  void replace(EffectiveKey record, const Row& row) override;
  void erase(EffectiveKey record, storage::TransactionId now) override;

  void load(storage::RowSource next, const storage::Workspace& workspace) override;
  void copy(RecordStore& original, const storage::Workspace& workspace) override;
  bool wants_reorganising() const override;

  void save(storage::ImageWriter& writer) const override;
  void restore(storage::ImageReader& saved) override;
  std::uint64_t size() const override { return slots_.counts().records; }
  std::string verify() override;
  storage::Derivation derive() const override;

  const SlotTable::Counts& counts() const { return slots_.counts(); }

 private:
  class Loader;
  class Verifier;

  /// A record's page, pinned, and its position there.
  struct RecordLocation {
    storage::RecordPage page;
    std::uint32_t position;
  };

  RecordLocation location_at(Address address);
  std::optional<RecordLocation> live_location(EffectiveKey record);
  RecordLocation required_location(EffectiveKey record);
  /// The record's bytes, following any forwarding address. They last until this thread calls again.
  std::string_view record_at(const storage::RecordPage& page, std::uint32_t position, storage::Use use);
  std::string_view record_at(const RecordLocation& location, storage::Use use) {
    return record_at(location.page, location.position, use);
  }
  void select(const storage::RecordPage& page, std::uint32_t position, EffectiveKey record, storage::Use use,
              storage::RecordSelector& selector);
  /// Returns the place of the record that has the key.
  std::optional<std::uint32_t> search(Slot& slot, std::string_view key, std::uint8_t tag, Row* row);
  /// Calls `visit(record, page, position)` on each record from `start` on, until it returns false or the slots passed
  /// have `most_places` or reach `end`. Returns where it stopped, unless that was the end.
  template <class Visitor>
  std::optional<EffectiveKey> walk(Address start, std::uint64_t most_places, EffectiveKey end, Visitor&& visit);
  std::optional<EffectiveKey> last_before(Address end);

  std::string key_of(const Row& row) const { return description_.key_of(row); }
  /// It lasts until this thread calls again.
  std::string_view key_of(std::string_view record);
  std::size_t body_bytes(std::string_view record) const;
  void put(Address address, std::uint8_t tag, std::string_view record);
  void attach(Address address, std::string_view key, SlotNumber home, std::string_view record);
  void detach(EffectiveKey record, const RecordLocation& location);
  void copy_slots(HashedStore& original, bool overflow, SlotNumber first, SlotNumber end);

  storage::RecordDescription description_;
  Parameters parameters_;
  storage::Heap heap_;
  storage::RecordFormat format_;
  SlotTable slots_;
  std::uint64_t loaded_count_ = 0;
  std::uint64_t erased_count_ = 0;
  std::array<std::uint64_t, 2> used_bytes_{};  ///< By the records in home and in overflow slots.
  std::string encoded_;
};

}  // namespace preci::surrogate
