// Attributes that the records' own store does not hold.

#include "layout/transformations/transformations.h"

namespace preci::layout {
namespace {

class Extended final : public RowLayer {
 public:
  Extended(StorePointer store, const RecordDescription& rows, std::vector<SideStore> side_stores)
      : RowLayer(std::move(store), rows, sources_for(rows.width, side_stores.size())),
        side_stores_(std::move(side_stores)),
        held_(rows.width - side_stores_.size()) {}

  EffectiveKey insert(const Row& row, const storage::KeyChoice& choice) override {
    const EffectiveKey record = inner_->insert(row, choice);
    side_store(record, &row);
    return record;
  }
  void place(EffectiveKey record, const Row& row) override {
    inner_->place(record, row);
    side_store(record, &row);
  }
  void replace(EffectiveKey record, const Row& row) override {
    inner_->replace(record, row);
    side_store(record, &row);
  }
  void erase(EffectiveKey record, storage::TransactionId now) override {
    inner_->erase(record, now);
    side_store(record, nullptr);
  }

  bool wants_reorganising() const override {
    const auto is_large = [&](const SideStore& each) {
      return each.store->size() >= std::max(size() / 2, storage::too_few_to_matter) || each.store->wants_reorganising();
    };
    return std::ranges::any_of(side_stores_, is_large) || inner_->wants_reorganising();
  }

  Derivation derive() const override {
    Derivation all{"attributes added since the records were placed", {inner_->derive()}};
    for (const SideStore& each : side_stores_) all.parts.push_back(each.store->derive());
    return all;
  }

 private:
  static std::vector<ColumnOrigin> sources_for(std::size_t width, std::size_t added) {
    std::vector<ColumnOrigin> sources(width - added);
    sources.resize(width, {false});
    return sources;
  }

  // A side store's rows have just the one value.
  void complete(EffectiveKey record, Row& row) override {
    row.resize(held_);
    Row own;
    for (const SideStore& each : side_stores_)
      row.push_back(each.store->fetch(record, own) ? std::move(own.front()) : Value(each.usual));
  }

  /// With no row, the record has gone.
  void side_store(EffectiveKey record, const Row* row) {
    Row own;
    for (std::size_t column = held_; const auto& [usual, store] : side_stores_) {
      const Value& value = row != nullptr ? (*row)[column++] : usual;
      const bool is_there = store->fetch(record, own);
      if (serialize(value) != serialize(usual)) {
        if (is_there) {
          store->replace(record, {value});
        } else {
          store->place(record, {value});
        }
      } else if (is_there) {
        store->erase(record, 0);
      }
    }
  }

  std::vector<SideStore> side_stores_;
  std::size_t held_;
};

}  // namespace

StorePointer extend(StorePointer store, const RecordDescription& rows, std::vector<SideStore> side_stores) {
  return std::make_shared<Extended>(std::move(store), rows, std::move(side_stores));
}

}  // namespace preci::layout
