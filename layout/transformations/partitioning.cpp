// Horizontal partitioning, by ranges of a column's values or by their hash.

#include "base/support/error.h"
#include "base/support/hash.h"
#include "layout/transformations/transformations.h"
#include "storage/access/direct_file.h"

namespace preci::layout {
namespace {

using storage::base_key_bits;
using storage::Probe;

/// An effective key is a partition's number and then a key of its store. So a record cannot change its partition: one
/// whose value calls for that becomes a stray, and is listed. Of a partition that a scan has no use for, it reads just
/// the strays.
class Partitioned final : public storage::RecordStore {
 public:
  Partitioned(const Site& site, RecordDescription rows, Partitions partitions)
      : rows_(std::move(rows)),
        partitions_(std::move(partitions)),
        stores_(partitions_.stores),
        strays_(site.pager, site.area, site.label) {
    for (const Value& bound : partitions_.rule.bounds) bounds_.push_back(make_key({&bound, 1}));
  }

  bool fetch(EffectiveKey record, Row& row) override { return store_of(record).fetch(within(record), row); }

  Probe probe(std::string_view key, Row* row) override {
    if (!partitions_.is_by_identifier) return {Probe::ask_index};
    std::string value(key);
    if (rows_.descending) invert_key(value);
    const std::size_t number = partition_for(value);
    const Probe result = stores_[number]->probe(key, row);
    if (result.outcome == Probe::found) return {Probe::found, key_in(number, result.record)};
    return strays_.size() > 0 ? Probe{Probe::ask_index} : result;
  }

  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) override {
    const bool forward = direction == Direction::forward;
    std::size_t number = from ? partition_of(*from) : forward ? 0 : stores_.size() - 1;
    for (auto start = from ? std::optional(within(*from)) : from; number < stores_.size(); start.reset()) {
      if (const auto next = stores_[number]->step(start, direction)) return key_in(number, *next);
      if (forward) {
        ++number;
      } else {
        --number;
      }
    }
    return std::nullopt;
  }

  std::optional<EffectiveKey> pick(std::uint64_t random) override {
    std::uint64_t rank = hash_bytes(bytes_of(random)) % std::max<std::uint64_t>(size(), 1);
    std::size_t number = 0;
    while (number + 1 < stores_.size() && rank >= stores_[number]->size()) rank -= stores_[number++]->size();
    const auto record = stores_[number]->pick(random);
    return record ? std::optional(key_in(number, *record)) : std::nullopt;
  }

  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override {
    const std::size_t number = partition_of(position);
    std::optional<EffectiveKey> rest;
    if (may_pass(number, request)) {
      ScanRequest own = request;
      if (partition_of(request.end) == number) own.end = within(request.end);
      read_partition(number, batch, [&] { rest = stores_[number]->scan(own, within(position), batch); });
      if (rest) rest = key_in(number, *rest);
    } else {
      rest = scan_strays(request, position, batch);
    }
    if (rest && partition_of(*rest) == number) return rest;
    return number + 1 < stores_.size() ? std::optional(key_in(number + 1, {})) : std::nullopt;
  }

  std::optional<EffectiveKey> skip(EffectiveKey position, std::uint64_t records) override {
    const std::size_t number = partition_of(position);
    if (const auto later = stores_[number]->skip(within(position), records)) return key_in(number, *later);
    return number + 1 < stores_.size() ? std::optional(key_in(number + 1, {})) : std::nullopt;
  }

  void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override {
    std::vector<EffectiveKey> run;
    for (std::size_t i = 0; i < records.size(); run.clear()) {
      const std::size_t number = partition_of(records[i]);
      for (; i < records.size() && partition_of(records[i]) == number; ++i) run.push_back(within(records[i]));
      if (strays_.size() > 0 || may_pass(number, request))
        read_partition(number, batch, [&] { stores_[number]->gather(request, run, batch); });
    }
  }

  EffectiveKey insert(const Row& row, const storage::KeyChoice& choice) override {
    const std::size_t number = partition_for(row);
    storage::KeyChoice inner{choice.reuse_horizon};
    if (choice.preferred) inner.preferred = within(*choice.preferred);
    return key_in(number, stores_[number]->insert(row, inner));
  }
  void place(EffectiveKey record, const Row& row) override {
    store_of(record).place(within(record), row);
    set_stray(record, partition_for(row) != partition_of(record));
  }
  void replace(EffectiveKey record, const Row& row) override {
    store_of(record).replace(within(record), row);
    set_stray(record, partition_for(row) != partition_of(record));
  }
  void erase(EffectiveKey record, storage::TransactionId now) override {
    store_of(record).erase(within(record), now);
    set_stray(record, false);
  }

  void load(storage::RowSource next, const Workspace& workspace) override {
    storage::Sorter sorter(workspace);
    for (Row row; next(row);) sorter.add(std::string(1, static_cast<char>(partition_for(row))), serialize(row));
    bool has_row = sorter.next();
    for (std::size_t number = 0; number < stores_.size(); ++number) {
      const auto next_of_partition = [&](Row& row) {
        if (!has_row || sorter.key().front() != static_cast<char>(number)) return false;
        Reader(sorter.payload())(row);
        has_row = sorter.next();
        return true;
      };
      stores_[number]->load(next_of_partition, workspace);
      stores_[number]->finish_loading(workspace);
    }
  }
  void copy(RecordStore& original, const Workspace& workspace) override {
    auto& from = static_cast<Partitioned&>(original);
    for (std::size_t number = 0; number < stores_.size(); ++number)
      stores_[number]->copy(*from.stores_[number], workspace);
    strays_.copy(from.strays_, workspace);
  }

  // All are reorganised together, so those that want it must be worth the rest.
  bool wants_reorganising() const override {
    std::uint64_t wanting = 0;
    bool is_wanted = false;
    for (const StorePointer& store : stores_) {
      if (!store->wants_reorganising()) continue;
      wanting += store->size();
      is_wanted = true;
    }
    return (is_wanted && 2 * wanting >= size()) || storage::has_drifted(strays_.size(), size());
  }

  void save(storage::ImageWriter& writer) const override {
    for (const StorePointer& store : stores_) store->save(writer);
    strays_.save(writer);
  }
  void restore(storage::ImageReader& saved) override {
    for (const StorePointer& store : stores_) store->restore(saved);
    strays_.restore(saved);
  }
  std::uint64_t size() const override {
    std::uint64_t records = 0;
    for (const StorePointer& store : stores_) records += store->size();
    return records;
  }

  std::string verify() override {
    for (const StorePointer& store : stores_) store->verify();
    strays_.verify();
    std::uint64_t strays = 0;
    for_each_record(*this, rows_, {partitions_.column}, [&](EffectiveKey record, const Row& row) {
      if (partition_for(row) == partition_of(record)) return;
      strays_.require(is_stray(record), "a record in the wrong partition is not listed");
      ++strays;
    });
    strays_.require(strays == strays_.size(), "a record that is listed as a stray is none");
    return fmt::format("{} records in {} partitions, {} strays", size(), stores_.size(), strays);
  }
  Derivation derive() const override {
    Derivation all{"horizontal partitioning by " + partitions_.description};
    for (const StorePointer& store : stores_)
      all.parts.push_back(
          {fmt::format("partition {}, {} records", all.parts.size() + 1, store->size()), {store->derive()}});
    Derivation strays = strays_.derive("list of strays");
    strays.file->overflowed = strays_.size();
    return std::move(all).with_any(std::move(strays));
  }

 private:
  static std::size_t partition_of(EffectiveKey record) { return storage::number_of(record) >> base_key_bits; }
  static EffectiveKey within(EffectiveKey record) {
    return EffectiveKey{storage::number_of(record) % (1ULL << base_key_bits)};
  }
  static EffectiveKey key_in(std::size_t number, EffectiveKey inner) {
    return EffectiveKey{std::uint64_t{number} << base_key_bits | storage::number_of(inner)};
  }
  RecordStore& store_of(EffectiveKey record) { return *stores_[partition_of(record)]; }

  // The seed keeps a partition's records from all having like hashes, by which a scattered file would place them.
  std::size_t partition_for(std::string_view value) const {
    if (bounds_.empty()) return hash_bytes(value, 1) % stores_.size();
    return std::ranges::upper_bound(bounds_, value) - bounds_.begin();
  }
  std::size_t partition_for(const Row& row) const { return partition_for(make_key({&row[partitions_.column], 1})); }

  /// Whether a record that belongs in the partition could pass the predicates.
  bool may_pass(std::size_t number, const ScanRequest& request) const {
    return std::ranges::all_of(request.predicates, [&](const storage::Predicate& predicate) {
      const auto& [column, comparison, value] = predicate;
      if (column != partitions_.column || comparison == Comparison::not_equal) return true;
      const std::string key = make_key({&value, 1});
      const std::size_t own = partition_for(key);
      if (comparison == Comparison::equal) return number == own;
      if (bounds_.empty()) return true;
      if (comparison == Comparison::less) return number == 0 || bounds_[number - 1] < key;
      return comparison == Comparison::less_or_equal ? number <= own : number >= own;
    });
  }

  /// Runs a read of one partition's store, and makes the effective keys that it appends this layer's.
  static void read_partition(std::size_t number, Batch& batch, FunctionRef<void()> read) {
    Column keys = std::exchange(batch.columns.back(), Column());
    read();
    const Column& added = batch.columns.back();
    for (std::size_t row = 0; row < added.size(); ++row)
      keys.append(static_cast<std::int64_t>(key_in(number, storage::record_in(batch, row))));
    batch.columns.back() = std::move(keys);
  }

  std::optional<EffectiveKey> scan_strays(const ScanRequest& request, EffectiveKey position, Batch& batch) {
    std::vector<EffectiveKey> records;
    const auto rest = strays_.walk(position, [&](EffectiveKey record, std::string_view) {
      if (partition_of(record) != partition_of(position)) return false;
      records.push_back(record);
      return true;
    });
    const std::size_t used = gather_until_full(request, records, batch);
    return used < records.size() ? records[used] : rest;
  }

  bool is_stray(EffectiveKey record) {
    return !storage::DirectFile::Finder(strays_, storage::Use::data).find(record).empty();
  }
  void set_stray(EffectiveKey record, bool strays) {
    if (strays != is_stray(record)) {
      if (strays) {
        strays_.put(record, "*");
      } else {
        strays_.erase(record);
      }
    }
  }

  RecordDescription rows_;
  Partitions partitions_;
  const std::vector<StorePointer>& stores_;
  std::vector<std::string> bounds_;  ///< As key bytes.
  storage::DirectFile strays_;
};

}  // namespace

StorePointer partition(const Site& site, const RecordDescription& rows, Partitions partitions) {
  return std::make_shared<Partitioned>(site, rows, std::move(partitions));
}

}  // namespace preci::layout
