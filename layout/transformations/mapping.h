#pragma once

#include "layout/transformations/store_layer.h"

namespace preci::layout {

/// A layer that stores each row as one other row, under the same effective key.
class Mapping : public RowLayer {
 public:
  EffectiveKey insert(const Row& row, const storage::KeyChoice& choice) override {
    return inner_->insert(lowered(row), choice);
  }
  void place(EffectiveKey record, const Row& row) override { inner_->place(record, lowered(row)); }
  void replace(EffectiveKey record, const Row& row) override { inner_->replace(record, lowered(row)); }
  void load(storage::RowSource next, const Workspace& workspace) override {
    Row row;
    inner_->load(
        [&](Row& lower_row) {
          if (!next(row)) return false;
          lower_row = lowered(row);
          return true;
        },
        workspace);
  }

 protected:
  /// The `changed` columns of `rows` are made from the column `carrier` of what is `beneath`.
  Mapping(const RecordDescription& rows, const RecordDescription& beneath, const StoreMaker& make,
          std::span<const std::size_t> changed = {}, std::size_t carrier = 0)
      : RowLayer(make(beneath), beneath, sources_for(rows.width, changed, carrier)), rows_(rows) {}

  /// The reverse of complete(). The row is already as wide as both descriptions.
  virtual void lower(Row& row) = 0;

  RecordDescription rows_;

 private:
  static std::vector<ColumnOrigin> sources_for(std::size_t width, std::span<const std::size_t> changed,
                                               std::size_t carrier) {
    std::vector<ColumnOrigin> sources(width);
    for (const std::size_t column : changed) sources[column] = {false, carrier};
    return sources;
  }

  const Row& lowered(const Row& row) {
    lowered_.resize(beneath_.width);
    for (const storage::Field& field : rows_.fields) lowered_[field.column] = row[field.column];
    lower(lowered_);
    return lowered_;
  }

  Row lowered_;
};

/// A mapping of the string of bytes that pack() has made.
class Recoding : public Mapping {
 protected:
  Recoding(const RecordDescription& rows, const StoreMaker& make)
      : Mapping(rows, rows, make, std::array{rows.width - 1}, rows.width - 1) {}

  virtual std::string encode(std::string_view bytes) = 0;
  virtual std::string decode(std::string_view bytes) = 0;

 private:
  void lower(Row& row) final { row.back() = Value(encode(row.back().text())); }
  void complete(EffectiveKey, Row& row) final { row.back() = Value(decode(row.back().text())); }
};

}  // namespace preci::layout
