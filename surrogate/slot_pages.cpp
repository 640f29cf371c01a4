#include "surrogate/slot_pages.h"

namespace preci::surrogate {

using storage::RecordPage;

SlotShape SlotShape::for_width(std::uint32_t width, std::size_t record_bytes, std::size_t page_bytes) {
  const std::size_t room = page_bytes - RecordPage::header_bytes;
  const std::size_t footprint = RecordPage::footprint(record_bytes);
  const std::size_t widest = std::max<std::size_t>((room - sizeof(DirectoryEntry)) / footprint, 1);
  if (width > widest) width = divide_rounding_up(width, divide_rounding_up(width, widest));
  const std::size_t per_page = room / (width * footprint + sizeof(DirectoryEntry));
  return {width, static_cast<std::uint32_t>(std::max<std::size_t>(per_page, 1))};
}

SlotShape SlotShape::in_pages_of(std::size_t page_bytes, std::size_t present_page_bytes) const {
  const std::size_t offered = page_bytes * per_page;
  const std::size_t needed = present_page_bytes * span;
  SlotShape shape{width, static_cast<std::uint32_t>(std::max<std::size_t>(offered / needed, 1)),
                  static_cast<std::uint32_t>(divide_rounding_up(needed, offered))};
  const auto least_bytes = [&] {
    const std::size_t places = divide_rounding_up(width, shape.span);
    return RecordPage::header_bytes + shape.per_page * (sizeof(DirectoryEntry) + places * RecordPage::footprint(0));
  };
  while (least_bytes() > page_bytes) {
    if (shape.per_page > 1) {
      --shape.per_page;
    } else {
      ++shape.span;
    }
  }
  return shape;
}

std::uint32_t Slot::end() const {
  if (shape_.span == 1) return (page_.end() + shape_.per_page - 1 - first_) / shape_.per_page;
  std::uint32_t positions = page_.end();
  for (const RecordPage& each : further_) positions = std::max(positions, each.end());
  return std::min(positions * shape_.span, shape_.width);
}

std::optional<std::uint32_t> Slot::find_tag(std::uint32_t place, std::uint8_t tag) {
  if (shape_.span == 1) {
    auto found = page_.find_tag(position(place), shape_.per_page, tag);
    while (found && !page_.is_live(*found)) found = page_.find_tag(*found + shape_.per_page, shape_.per_page, tag);
    return found ? std::optional(*found / shape_.per_page) : std::nullopt;
  }
  for (const std::uint32_t last = end(); place < last; ++place) {
    if (is_live(place) && page(place).tag(position(place)) == tag) return place;
  }
  return std::nullopt;
}

bool Slot::is_free(std::uint32_t place, storage::TransactionId reuse_horizon) {
  const RecordPage::Kind kind = page(place).kind(position(place));
  if (kind != RecordPage::Kind::deleted) return kind == RecordPage::Kind::empty;
  return load<storage::TransactionId>(page(place).body(position(place)).data()) < reuse_horizon;
}

std::optional<std::uint32_t> Slot::vacancy(std::uint32_t count, std::size_t body_bytes,
                                           storage::TransactionId reuse_horizon) {
  if (count >= shape_.width) return std::nullopt;
  // Where nothing was ever deleted, the records are the first `count` places.
  std::uint32_t place = count >= end() ? count : 0;
  while (place < shape_.width && !is_free(place, reuse_horizon)) ++place;
  if (place == shape_.width || !has_room(place, body_bytes)) return std::nullopt;
  return place;
}

SlotPages::SlotPages(storage::Pager& pager, const storage::AreaSpec& area, std::string label, bool compact_directory,
                     storage::Use lookup_use)
    : segment_(pager, area, std::move(label)), compact_directory_(compact_directory), lookup_use_(lookup_use) {}

std::size_t SlotPages::bytes_per_slot() const {
  return (segment_.page_bytes() - prefix_bytes() - RecordPage::header_bytes) / shape_.per_page;
}

std::size_t SlotPages::max_body_bytes() const {
  return RecordPage::max_body_bytes(segment_.page_bytes() - prefix_bytes());
}

Slot SlotPages::slot(SlotNumber number, storage::Use use) {
  Slot slot({page_of(number, use), prefix_bytes()}, shape_, number);
  for (std::uint32_t place = 1; place < shape_.span; ++place)
    slot.further_.emplace_back(segment_.fetch(shape_.page(number, place), use), prefix_bytes());
  return slot;
}

DirectoryEntry SlotPages::entry(SlotNumber number, storage::Use use) {
  return compact_directory_ ? compact_entry(number) : entry_in(page_of(number, use), number);
}

void SlotPages::set_entry(SlotNumber number, const DirectoryEntry& entry) {
  if (!compact_directory_) return store(page_of(number, lookup_use_).edit() + entry_offset(number), entry);
  if (number >= directory_.size()) directory_.resize(number + std::size_t{1});
  directory_[number] = entry;
}

void SlotPages::add_to_count(SlotNumber number, std::int32_t change) {
  if (compact_directory_ && number >= directory_.size()) directory_.resize(number + std::size_t{1});
  if (compact_directory_) {
    directory_[number].count += change;
    return;
  }
  storage::Page page = page_of(number, lookup_use_);
  char* const count = page.edit() + entry_offset(number) + offsetof(DirectoryEntry, count);
  store(count, load<std::uint32_t>(count) + change);
}

void SlotPages::reserve(SlotNumber slots) {
  segment_.reserve(divide_rounding_up(slots, shape_.per_page));
}

void SlotPages::save(storage::ImageWriter& writer) const {
  segment_.save(writer);
  writer(shape_, directory_);
}

void SlotPages::restore(storage::ImageReader& saved) {
  segment_.restore(saved);
  saved(shape_, directory_);
}

}  // namespace preci::surrogate
