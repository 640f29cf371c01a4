#include "storage/record/sequential_store.h"

#include "base/support/error.h"
#include "storage/record/record_selector.h"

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
  RecordSelector selector(file_->format(type_), request, Use::scan, batch);
  const auto rest =
      file_->pages().walk_pages(position, [&, end = request.end, is_shared = file_->is_shared()](
                                              EffectiveKey record, std::string_view body, const Page& page) {
        if (selector.has_filled_batch() || record >= end) return false;
        if (is_shared) body = file_->record_in(body, type_);
        if (!body.empty()) selector.add(body, record, page);
        return true;
      });
  selector.flush();
  return rest;
}

void SequentialStore::gather(const ScanRequest& request, std::span<const EffectiveKey> records, Batch& batch) {
  RecordSelector selector(file_->format(type_), request, Use::data, batch);
  DirectFile::Finder finder(file_->pages(), Use::data);
  for (const bool is_shared = file_->is_shared(); const EffectiveKey record : records) {
    const std::string_view body = finder.require(record);
    selector.add(is_shared ? file_->record_in(body, type_) : body, record, finder.page());
  }
  selector.flush();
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
