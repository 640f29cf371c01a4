// Collection: all records of a relation in one occurrence of a pointer array.

#include "layout/transformations/transformations.h"
#include "storage/access/direct_file.h"

namespace preci::layout {
namespace {

class Collected final : public StoreLayer {
 public:
  Collected(const Site& site, RecordDescription rows, StorePointer inner)
      : StoreLayer(std::move(inner)), rows_(std::move(rows)), list_(site.pager, site.area, site.label) {}

  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) override {
    return list_.step(from, direction, [](std::string_view) { return true; });
  }
  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override {
    if (!uses_only(request, [](std::size_t) { return false; })) return inner_->scan(request, position, batch);
    return list_.walk(position, [&](EffectiveKey record, std::string_view) {
      if (batch.rows >= Batch::target_rows) return false;
      request.select({}, record, batch);
      return true;
    });
  }

  EffectiveKey insert(const Row& row, const storage::KeyChoice& choice) override {
    return enlist(inner_->insert(row, choice));
  }
  void place(EffectiveKey record, const Row& row) override { inner_->place(enlist(record), row); }
  void erase(EffectiveKey record, storage::TransactionId now) override {
    inner_->erase(record, now);
    list_.erase(record);
  }

  void finish_loading(const Workspace& workspace) override {
    inner_->finish_loading(workspace);
    for_each_record(*inner_, rows_, {}, [&](EffectiveKey record, const Row&) { enlist(record); });
  }
  void copy(RecordStore& original, const Workspace& workspace) override {
    StoreLayer::copy(original, workspace);
    list_.copy(static_cast<Collected&>(original).list_, workspace);
  }
  void save(storage::ImageWriter& writer) const override {
    inner_->save(writer);
    list_.save(writer);
  }
  void restore(storage::ImageReader& saved) override {
    inner_->restore(saved);
    list_.restore(saved);
  }

  std::string verify() override {
    std::string shape = inner_->verify();
    list_.verify();
    list_.require(list_.size() == size(), "its collection has not one entry for each record");
    storage::DirectFile::Finder finder(list_, storage::Use::scan);
    for_each_record(*inner_, rows_, {}, [&](EffectiveKey record, const Row&) { finder.require(record); });
    return shape;
  }
  Derivation derive() const override { return {"collection", {inner_->derive(), list_.derive("list of all records")}}; }

 private:
  EffectiveKey enlist(EffectiveKey record) {
    list_.put(record, "*");
    return record;
  }

  RecordDescription rows_;
  storage::DirectFile list_;
};

}  // namespace

StorePointer collect(const Site& site, const RecordDescription& rows, const StoreMaker& beneath) {
  return std::make_shared<Collected>(site, rows, beneath(rows));
}

}  // namespace preci::layout
