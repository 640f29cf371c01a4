// The address converter: surrogates that stay when their records move.

#include "base/support/scope_exit.h"
#include "layout/transformations/transformations.h"
#include "storage/access/direct_file.h"

namespace preci::layout {
namespace {

using storage::DirectFile;
using storage::Use;

/// Beneath, a record has its sequence number as a last field, and an address that nobody else knows; so a freed
/// address can be used again at once.
class Converted final : public StoreLayer {
 public:
  Converted(const Site& site, RecordDescription beneath, std::vector<std::size_t> placing, const StoreMaker& make)
      : StoreLayer(make(beneath)),
        beneath_(std::move(beneath)),
        placing_(std::move(placing)),
        addresses_(site.pager, site.area, site.label) {}

  bool fetch(EffectiveKey record, Row& row) override {
    DirectFile::Finder finder(addresses_, Use::favoured);
    const std::string_view address = finder.find(record);
    if (address.empty()) return false;
    addresses_.require(inner_->fetch(deserialize<EffectiveKey>(address), row) && take_number(row) == record,
                       "an address leads to the wrong record");
    return true;
  }

  storage::Probe probe(std::string_view key, Row* wanted) override {
    Row own;
    Row& row = wanted != nullptr ? *wanted : own;
    storage::Probe result = inner_->probe(key, &row);
    if (result.outcome == storage::Probe::found) result.record = take_number(row);
    return result;
  }

  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) override {
    return addresses_.step(from, direction, [](std::string_view) { return true; });
  }
  std::optional<EffectiveKey> pick(std::uint64_t random) override {
    return addresses_.pick(random, [](std::string_view) { return true; });
  }

  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override {
    std::vector<EffectiveKey> records;
    const auto rest = addresses_.walk(position, [&](EffectiveKey record, std::string_view) {
      if (records.size() >= Batch::target_rows || record >= request.end) return false;
      records.push_back(record);
      return true;
    });
    const std::size_t used = gather_until_full(request, records, batch);
    return used < records.size() ? records[used] : rest;
  }

  std::optional<EffectiveKey> skip(EffectiveKey position, std::uint64_t records) override {
    return addresses_.skip(position, records);
  }

  // The numbers that the records hold go to the batch's column of effective keys, and the addresses to a spare one.
  void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override {
    std::vector<EffectiveKey> addresses;
    DirectFile::Finder finder(addresses_, Use::favoured);
    for (const EffectiveKey record : records) addresses.push_back(deserialize<EffectiveKey>(finder.require(record)));
    ScanRequest numbered = request;
    numbered.columns.push_back(number_column());
    batch.columns.emplace_back();
    const ScopeExit taking_back([&] { batch.columns.pop_back(); });
    inner_->gather(numbered, addresses, batch);
  }

  EffectiveKey insert(const Row& row, const storage::KeyChoice&) override {
    const EffectiveKey record{next_};
    place(record, row);
    return record;
  }
  void place(EffectiveKey record, const Row& row) override {
    next_ = std::max(next_, storage::number_of(record) + 1);
    addresses_.put(record, serialize(inner_->insert(numbered(row, record), {.reuse_horizon = UINT64_MAX})));
  }
  void replace(EffectiveKey record, const Row& row) override {
    Row before;
    const EffectiveKey address = address_of(record);
    if (!placing_.empty()) inner_->fetch(address, before);
    if (std::ranges::all_of(placing_, [&](std::size_t column) { return before[column] == row[column]; }))
      return inner_->replace(address, numbered(row, record));
    inner_->erase(address, 0);
    place(record, row);
  }
  void erase(EffectiveKey record, storage::TransactionId) override {
    inner_->erase(address_of(record), 0);
    addresses_.erase(record);
  }

  void load(storage::RowSource next, const Workspace& workspace) override {
    Row row;
    inner_->load(
        [&](Row& lower) {
          if (!next(row)) return false;
          lower = numbered(row, EffectiveKey{next_++});
          return true;
        },
        workspace);
  }
  void finish_loading(const Workspace& workspace) override {
    inner_->finish_loading(workspace);
    storage::Sorter sorter(workspace);
    for_each_record(*inner_, beneath_, {number_column()}, [&](EffectiveKey address, const Row& row) {
      sorter.add(sort_key(static_cast<EffectiveKey>(row.back().integer())), serialize(address));
    });
    while (sorter.next()) addresses_.put(from_sort_key(sorter.key()), sorter.payload());
  }
  void copy(RecordStore& original, const Workspace& workspace) override {
    StoreLayer::copy(original, workspace);
    addresses_.copy(static_cast<Converted&>(original).addresses_, workspace);
    next_ = static_cast<Converted&>(original).next_;
  }
  void save(storage::ImageWriter& writer) const override {
    inner_->save(writer);
    addresses_.save(writer);
    writer(next_);
  }
  void restore(storage::ImageReader& saved) override {
    inner_->restore(saved);
    addresses_.restore(saved);
    saved(next_);
  }

  std::string verify() override {
    std::string shape = inner_->verify();
    addresses_.verify();
    addresses_.require(addresses_.size() == size(), "its converter has not one address for each record");
    for_each_record(*inner_, beneath_, {number_column()}, [&](EffectiveKey address, const Row& row) {
      addresses_.require(address_of(static_cast<EffectiveKey>(row.back().integer())) == address,
                         "an address leads to the wrong record");
    });
    return shape;
  }
  Derivation derive() const override {
    return {"address converter", {addresses_.derive("addresses"), inner_->derive()}};
  }

 private:
  std::size_t number_column() const { return beneath_.width - 1; }

  static EffectiveKey take_number(Row& row) {
    const auto record = static_cast<EffectiveKey>(row.back().integer());
    row.pop_back();
    return record;
  }
  Row numbered(Row row, EffectiveKey record) const {
    row.resize(beneath_.width);
    row.back() = Value(static_cast<std::int64_t>(record));
    return row;
  }
  EffectiveKey address_of(EffectiveKey record) {
    return deserialize<EffectiveKey>(DirectFile::Finder(addresses_, Use::favoured).require(record));
  }

  RecordDescription beneath_;
  std::vector<std::size_t> placing_;
  DirectFile addresses_;
  std::uint64_t next_ = 0;
};

}  // namespace

StorePointer convert_addresses(const Site& site, const RecordDescription& rows, std::vector<std::size_t> placing,
                               const StoreMaker& beneath) {
  return std::make_shared<Converted>(site, with_field(rows, Representation::integer), std::move(placing), beneath);
}

}  // namespace preci::layout
