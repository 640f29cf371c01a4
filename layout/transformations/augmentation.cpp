// Augmentation: metadata added to each record.

#include "base/support/error.h"
#include "layout/transformations/mapping.h"
#include "layout/transformations/transformations.h"

namespace preci::layout {
namespace {

class Tagged final : public Mapping {
 public:
  Tagged(const RecordDescription& rows, schema::RelationId type, const StoreMaker& beneath)
      : Mapping(rows, with_field(rows, Representation::integer), beneath), tag_(static_cast<std::int64_t>(type)) {}

  std::string verify() override {
    std::string shape = inner_->verify();
    for_each_record(*inner_, beneath_, {rows_.width}, [&](EffectiveKey, const Row& row) { check(row); });
    return shape;
  }
  Derivation derive() const override { return {"augmentation: type tag", {inner_->derive()}}; }

 private:
  void check(const Row& row) const {
    if (row.back() != tag_) throw Error(sqlstate::damaged_data, "a record has the tag of another type");
  }
  void lower(Row& row) override { row.back() = tag_; }
  void complete(EffectiveKey, Row& row) override {
    check(row);
    row.pop_back();
  }

  Value tag_;
};

class Flagged final : public Mapping {
 public:
  Flagged(const RecordDescription& rows, const StoreMaker& beneath)
      : Mapping(rows, with_field(rows, Representation::integer), beneath) {}

  bool fetch(EffectiveKey record, Row& row) override { return inner_->fetch(record, row) && take_flag(row); }

  // A flagged record may hide a living one that has the same identifier.
  storage::Probe probe(std::string_view key, Row* wanted) override {
    Row own;
    Row& row = wanted != nullptr ? *wanted : own;
    const storage::Probe result = inner_->probe(key, &row);
    return result.outcome != storage::Probe::found || take_flag(row) ? result
                                                                     : storage::Probe{storage::Probe::ask_index};
  }

  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) override {
    for (Row row; (from = inner_->step(from, direction)) && flagged_ > 0 && !fetch(*from, row);) continue;
    return from;
  }

  std::optional<EffectiveKey> pick(std::uint64_t random) override {
    Row row;
    const auto record = inner_->pick(random);
    return record && fetch(*record, row) ? record : std::nullopt;
  }

  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override {
    ScanRequest living = request;
    living.predicates.push_back({rows_.width, Comparison::equal, Value::boolean(false)});
    return inner_->scan(flagged_ > 0 ? living : request, position, batch);
  }

  void place(EffectiveKey record, const Row& row) override {
    if (Row flagged; !inner_->fetch(record, flagged)) return Mapping::place(record, row);
    replace(record, row);
    --flagged_;
  }

  void erase(EffectiveKey record, storage::TransactionId) override {
    Row row;
    inner_->fetch(record, row);
    row.back() = Value::boolean(true);
    inner_->replace(record, row);
    ++flagged_;
  }

  void copy(RecordStore& original, const Workspace& workspace) override {
    Mapping::copy(original, workspace);
    flagged_ = static_cast<Flagged&>(original).flagged_;
  }
  bool wants_reorganising() const override {
    return storage::is_mostly_waste(flagged_, size()) || inner_->wants_reorganising();
  }
  void save(storage::ImageWriter& writer) const override {
    inner_->save(writer);
    writer(flagged_);
  }
  void restore(storage::ImageReader& saved) override {
    inner_->restore(saved);
    saved(flagged_);
  }
  std::uint64_t size() const override { return inner_->size() - flagged_; }

  std::string verify() override {
    const std::string shape = inner_->verify();
    std::uint64_t flagged = 0;
    for_each_record(*inner_, beneath_, {rows_.width},
                    [&](EffectiveKey, const Row& row) { flagged += row.back().integer(); });
    if (flagged != flagged_) throw Error(sqlstate::damaged_data, "a count of the records flagged as deleted is wrong");
    return fmt::format("{}, {} flagged as deleted", shape, flagged_);
  }
  Derivation derive() const override {
    return {fmt::format("augmentation: delete flag, set in {}", flagged_), {inner_->derive()}};
  }

 private:
  /// Returns whether the record is living.
  static bool take_flag(Row& row) {
    const bool is_living = row.back().integer() == 0;
    row.pop_back();
    return is_living;
  }
  void lower(Row& row) override { row.back() = Value::boolean(false); }
  void complete(EffectiveKey, Row& row) override { row.pop_back(); }

  std::uint64_t flagged_ = 0;
};

}  // namespace

StorePointer add_type_tag(const RecordDescription& rows, schema::RelationId type, const StoreMaker& beneath) {
  return std::make_shared<Tagged>(rows, type, beneath);
}

StorePointer add_delete_flag(const RecordDescription& rows, const StoreMaker& beneath) {
  return std::make_shared<Flagged>(rows, beneath);
}

}  // namespace preci::layout
