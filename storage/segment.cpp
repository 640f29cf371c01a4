#include "storage/segment.h"

#include <algorithm>

#include "base/error.h"
#include "base/hash.h"
#include "storage/pager.h"

namespace preci::storage {
namespace {

/// Smaller segments share extents, so that a database of many small relations stays small.
constexpr std::size_t pages_deserving_extents = 64;

}  // namespace

Segment::Segment(Pager& pager, const AreaSpec& area, std::string label)
    : pager_(pager), area_(pager.area(area)), initial_area_pages_(area.initial_pages), label_(std::move(label)) {
  pager_.segments_.push_back(this);
}

Segment::~Segment() {
  for (Mapping& mapping : map_) forget(mapping);
  std::erase(pager_.segments_, this);
}

void Segment::save(Writer& writer) const {
  writer(free_pages_, map_.size());
  for (const Mapping& mapping : map_) {
    writer(mapping.place);
    if (mapping.place != 0) writer.raw(bytes_of(mapping.checksum));
  }
}

void Segment::restore(Reader& saved) {
  PRECI_ASSERT(map_.empty());
  saved(free_pages_);
  map_.resize(saved.unsigned_number());
  for (Mapping& mapping : map_) {
    const auto place = saved.take<Place>();
    if (place == 0) continue;
    mapping = {place, true, load<std::uint64_t>(saved.raw(sizeof mapping.checksum).data())};
    area_.claim(place);
  }
}

Page Segment::fetch(PageNumber number, Use use) {
  if (static_cast<std::uint32_t>(number) >= map_.size()) map_.resize(static_cast<std::size_t>(number) + 1);
  Mapping& mapping = mapping_of(number);
  if (mapping.frame == nullptr) {
    Frame& frame = pager_.pool().admit(*this, number, page_bytes(), use);
    try {
      read_in(mapping, {frame.bytes.get(), frame.size});
    } catch (...) {
      pager_.pool().discard(frame);
      throw;
    }
    mapping.frame = &frame;
  }
  pager_.pool().touch(*mapping.frame, use);
  return Page(*mapping.frame);
}

Page Segment::allocate(Use use) {
  if (free_pages_.empty()) return fetch(PageNumber{end()}, use);
  Page page = fetch(free_pages_.back(), use);
  free_pages_.pop_back();
  return page;
}

void Segment::reserve(std::uint32_t pages) {
  if (pages > end()) area_.reserve_more(pages - end());
  for (std::uint32_t number = end(); number < pages; ++number) fetch(PageNumber{number}, Use::scan).edit();
}

void Segment::release(PageNumber number) {
  forget(mapping_of(number));
  free_pages_.push_back(number);
}

void Segment::forget(Mapping& mapping) {
  if (mapping.frame != nullptr) pager_.pool().discard(*mapping.frame);
  if (mapping.checkpointed) {
    area_.retire(mapping.place);
  } else if (mapping.place != 0) {
    area_.release(mapping.place);
  }
  mapping = {};
}

void Segment::read_in(const Mapping& mapping, std::span<char> bytes) {
  if (mapping.place == 0) {
    std::ranges::fill(bytes, 0);
    return;
  }
  const bool whole = area_.read(mapping.place, bytes);
  if (whole && hash_bytes({bytes.data(), bytes.size()}) == mapping.checksum) return;
  throw Error(sqlstate::damaged_data, "page {} of \"{}\" is damaged: {} (it belongs to {})", mapping.place,
              area_.path(), whole ? "its checksum is wrong" : "the file ends too soon", label_)
      .hint("Nothing was changed. Restore the database from a copy.");
}

void Segment::write_out(Frame& frame) {
  pager_.require_writable();
  Mapping& mapping = mapping_of(frame.number);
  if (mapping.place == 0 || mapping.checkpointed) {
    last_place_ = map_.size() < pages_deserving_extents ? area_.allocate() : area_.allocate_after(last_place_);
    if (mapping.checkpointed) area_.retire(mapping.place);
    mapping.place = last_place_;
    mapping.checkpointed = false;
  }
  const std::string_view bytes(frame.bytes.get(), frame.size);
  area_.write(mapping.place, bytes);
  mapping.checksum = hash_bytes(bytes);
  frame.dirty = false;
}

void Segment::evict(Frame& frame) {
  if (frame.dirty) write_out(frame);
  mapping_of(frame.number).frame = nullptr;
}

void Segment::flush() {
  for (const Mapping& mapping : map_) {
    if (mapping.frame != nullptr && mapping.frame->dirty) write_out(*mapping.frame);
  }
}

void Segment::mark_checkpointed() {
  for (Mapping& mapping : map_) mapping.checkpointed = mapping.place != 0;
}

void Segment::verify() {
  if (!area_.has_mark()) throw Error(sqlstate::damaged_data, "page 0 of \"{}\" is damaged", area_.path());
  std::string bytes(page_bytes(), '\0');
  for (const Mapping& mapping : map_) read_in(mapping, bytes);
}

void Segment::fail(std::string_view fault) const {
  throw Error(sqlstate::damaged_data, "{} in \"{}\" is inconsistent: {}", label_, area_.path(), fault);
}

}  // namespace preci::storage
