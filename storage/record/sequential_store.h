#pragma once

#include "storage/record/sequential_file.h"

namespace preci::storage {

/// The records of one type in a sequential file. Type 0 answers for the whole file: for saving, copying and verifying
/// it. Stores that share a file must share a latch. It can place() a record under any key.
class SequentialStore final : public RecordStore {
 public:
  SequentialStore(std::shared_ptr<SequentialFile> file, SequentialFile::Type type, RecordDescription description);

  bool fetch(EffectiveKey record, Row& row) override;
  Probe probe(std::string_view, Row*) override { return {Probe::ask_index}; }
  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction) override;
  std::optional<EffectiveKey> pick(std::uint64_t random) override;
  std::optional<EffectiveKey> scan(const ScanRequest& request, EffectiveKey position, Batch& batch) override;
  std::optional<EffectiveKey> skip(EffectiveKey position, std::uint64_t records) override {
    return file_->pages().skip(position, records);
  }
  bool may_have_long_values() const override { return file_->format(type_).has_long_values(); }
  void gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) override;

  EffectiveKey insert(const Row& row, const KeyChoice&) override { return file_->insert(type_, row); }
  void place(EffectiveKey record, const Row& row) override { file_->place(type_, record, row); }
  void replace(EffectiveKey record, const Row& row) override { file_->replace(type_, record, row); }
  void erase(EffectiveKey record, TransactionId) override { file_->erase(type_, record); }

  void load(RowSource next, const Workspace& workspace) override { file_->load(type_, next, workspace); }
  void finish_loading(const Workspace&) override { file_->finish_loading(); }
  void copy(RecordStore& original, const Workspace& workspace) override;
  bool wants_reorganising() const override { return file_->wants_reorganising(); }

  void save(ImageWriter& writer) const override;
  void restore(ImageReader& saved) override;
  std::uint64_t size() const override { return file_->size(type_); }
  std::string verify() override;
  Derivation derive() const override;

 private:
  bool is_own(std::string_view body) const { return !file_->record_in(body, type_).empty(); }

  std::shared_ptr<SequentialFile> file_;
  SequentialFile::Type type_;
};

}  // namespace preci::storage
