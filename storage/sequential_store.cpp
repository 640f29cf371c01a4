#include "storage/sequential_store.h"

#include "base/error.h"

namespace preci::storage {

SequentialStore::SequentialStore(std::shared_ptr<SequentialFile> file, SequentialFile::Type type,
                                 RecordDescription description)
    : file_(std::move(file)), type_(type) {
  file_->describe(type_, std::move(description));
}

bool SequentialStore::fetch(EffectiveKey record, Row& row) {
  DirectFile::Finder finder(file_->pages(), Use::data);
  const std::string_view bytes = file_->record_in(finder.find(record), type_);
  if (!bytes.empty()) file_->format(type_).decode(bytes, row);
  return !bytes.empty();
}

std::optional<EffectiveKey> SequentialStore::step(std::optional<EffectiveKey> from, Direction direction) {
  return file_->pages().step(from, direction, [&](std::string_view body) { return is_own(body); });
}

std::optional<EffectiveKey> SequentialStore::pick(std::uint64_t random) {
  return file_->pages().pick(random, [&](std::string_view body) { return is_own(body); });
}

std::optional<EffectiveKey> SequentialStore::scan(const ScanRequest& request, EffectiveKey position, Batch& batch) {
  RecordFormat& format = file_->format(type_);
  if (format.is_whole_column(request)) {
    Column& column = batch.columns.front();
    return file_->pages().walk(position, [&](EffectiveKey record, std::string_view body) {
      if (batch.rows >= Batch::target_rows || column.text_bytes() >= Batch::target_text_bytes) return false;
      if (!is_own(body)) return true;
      format.append_only_field(file_->record_in(body, type_), Use::scan, column);
      batch.columns.back().append(static_cast<std::int64_t>(record));
      return ++batch.rows, true;
    });
  }
  bool full = false;
  return file_->pages().walk(position, [&](EffectiveKey record, std::string_view body) {
    if (full) return false;
    const std::size_t rows = batch.rows;
    if (is_own(body)) format.select(file_->record_in(body, type_), record, request, Use::scan, batch);
    full = batch.rows > rows && batch.is_full();
    return true;
  });
}

void SequentialStore::gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) {
  RecordFormat& format = file_->format(type_);
  DirectFile::Finder finder(file_->pages(), Use::data);
  if (!format.is_whole_column(request)) {
    for (const EffectiveKey record : records)
      format.select(file_->record_in(finder.require(record), type_), record, request, Use::data, batch);
    return;
  }
  for (const EffectiveKey record : records) {
    format.append_only_field(file_->record_in(finder.require(record), type_), Use::data, batch.columns.front());
    batch.columns.back().append(static_cast<std::int64_t>(record));
  }
  batch.rows += records.size();
}

void SequentialStore::copy(RecordStore& original, const Workspace& workspace) {
  if (type_ == 0) file_->copy(*static_cast<SequentialStore&>(original).file_, workspace);
}

void SequentialStore::save(ImageWriter& writer) const {
  if (type_ == 0) file_->save(writer);
}

void SequentialStore::restore(ImageReader& saved) {
  if (type_ == 0) file_->restore(saved);
}

std::string SequentialStore::verify() {
  return type_ == 0 ? file_->verify() : fmt::format("{} records on their owners' pages", size());
}

Derivation SequentialStore::derive() const {
  return type_ == 0 ? file_->derive() : Derivation{fmt::format("on the owner's pages, with type tag {}", type_)};
}

}  // namespace preci::storage
