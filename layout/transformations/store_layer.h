#pragma once

#include <functional>
#include <memory>

#include "storage/record/record_format.h"

namespace preci::layout {

using storage::Derivation;
using storage::EffectiveKey;
using storage::RecordDescription;
using storage::ScanRequest;
using storage::Workspace;

using StorePointer = std::shared_ptr<storage::RecordStore>;
/// Makes what lies beneath a layer, for the rows that the layer hands down.
using StoreMaker = std::function<StorePointer(const RecordDescription&)>;

/// Batory's null transformation: a record store that is just the one beneath it. The others override what they change.
///
/// A layer knows nothing of the log. Restart repeats the calls that changed it, and must get the same records.
class StoreLayer : public storage::RecordStore {
 public:
  explicit StoreLayer(StorePointer inner) : inner_(std::move(inner)) {}

  bool fetch(EffectiveKey record, Row& row) override { return inner_->fetch(record, row); }
  storage::Probe probe(std::string_view key, Row* row) override { return inner_->probe(key, row); }
  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) override {
    return inner_->step(from, direction);
  }
  std::optional<EffectiveKey> pick(std::uint64_t random) override { return inner_->pick(random); }
  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override {
    return inner_->scan(request, position, batch);
  }
  std::optional<EffectiveKey> skip(EffectiveKey position, std::uint64_t records) override {
    return inner_->skip(position, records);
  }
  void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override {
    inner_->gather(request, records, batch);
  }

  EffectiveKey insert(const Row& row, const storage::KeyChoice& choice) override { return inner_->insert(row, choice); }
  void place(EffectiveKey record, const Row& row) override { inner_->place(record, row); }
  void replace(EffectiveKey record, const Row& row) override { inner_->replace(record, row); }
  void erase(EffectiveKey record, storage::TransactionId now) override { inner_->erase(record, now); }

  void load(storage::RowSource next, const Workspace& workspace) override { inner_->load(next, workspace); }
  void finish_loading(const Workspace& workspace) override { inner_->finish_loading(workspace); }
  void copy(RecordStore& original, const Workspace& workspace) override {
    inner_->copy(*static_cast<StoreLayer&>(original).inner_, workspace);
  }
  bool wants_reorganising() const override { return inner_->wants_reorganising(); }

  void save(storage::ImageWriter& writer) const override { inner_->save(writer); }
  void restore(storage::ImageReader& saved) override { inner_->restore(saved); }
  std::uint64_t size() const override { return inner_->size(); }
  std::string verify() override { return inner_->verify(); }

 protected:
  StorePointer inner_;
};

/// A layer whose rows are not those of the store beneath. It completes each row that it reads from there.
class RowLayer : public StoreLayer {
 public:
  bool fetch(EffectiveKey record, Row& row) override;
  storage::Probe probe(std::string_view key, Row* row) override;
  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override;
  void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override;

 protected:
  /// Where the store beneath has a column's value.
  struct ColumnOrigin {
    bool is_plain = true;                ///< Under the same number, and as it is.
    std::optional<std::size_t> carrier;  ///< Otherwise, the column that it is made from, if any.
  };

  /// There is a source for each column.
  RowLayer(StorePointer inner, RecordDescription beneath, std::vector<ColumnOrigin> sources)
      : StoreLayer(std::move(inner)), beneath_(std::move(beneath)), sources_(std::move(sources)) {}

  /// Turns a row from beneath into one of this layer's. Columns that were not asked for are NULL.
  virtual void complete(EffectiveKey record, Row& row) = 0;

  RecordDescription beneath_;

 private:
  struct DividedRequest {
    ScanRequest beneath;  ///< The tests that the store beneath can make.
    ScanRequest own;      ///< The other tests, and all the columns.
  };

  bool is_plain(const ScanRequest& request) const;
  DividedRequest divide(const ScanRequest& request) const;

  std::vector<ColumnOrigin> sources_;
};

/// A scan in which `lister` finds the records that pass the listing's predicates, and `store` gathers them.
std::optional<EffectiveKey> scan_by_gathering(storage::RecordStore& lister, const ScanRequest& listing,
                                              storage::RecordStore& store, const ScanRequest& request,
                                              EffectiveKey position, Batch& batch);
/// Whether all the columns that the request reads or tests are chosen ones.
bool uses_only(const ScanRequest& request, FunctionRef<bool(std::size_t column)> is_chosen);

std::vector<EffectiveKey> records_in(const Batch& batch);

/// Visits every record in surrogate order. Only the chosen columns of the row are set.
void for_each_record(storage::RecordStore& store, const RecordDescription& description,
                     std::vector<std::size_t> columns, FunctionRef<void(EffectiveKey, const Row&)> visit);

/// The description with a field more, in a new last column.
RecordDescription with_field(RecordDescription description, Representation representation);

/// Bytes that sort as effective keys do, and the reverse.
std::string sort_key(EffectiveKey record);
EffectiveKey from_sort_key(std::string_view key);

}  // namespace preci::layout
