#include "storage/access/heap.h"

#include <optional>

namespace preci::storage {
namespace {

constexpr int position_bits = 16;

}  // namespace

Heap::Fragment Heap::fragment_at(HeapAddress address, Use use) {
  const std::uint64_t bits = static_cast<std::uint64_t>(address) - 1;
  segment_.require(bits >> position_bits < segment_.end(), "an address lies beyond the last page");
  Fragment fragment{{segment_.fetch(static_cast<PageNumber>(bits >> position_bits), use), 0},
                    static_cast<std::uint16_t>(bits)};
  segment_.require(fragment.page.is_live(fragment.position), "an address leads to nothing");
  return fragment;
}

HeapAddress Heap::add(std::string_view bytes) {
  const std::size_t most = RecordPage::max_body_bytes(segment_.page_bytes()) - sizeof(HeapAddress);
  HeapAddress next = HeapAddress::none;
  // From the last fragment to the first, since each names the one after it.
  do {
    const std::size_t start = bytes.empty() ? 0 : (bytes.size() - 1) / most * most;
    next = add_fragment(std::string(bytes_of(next)).append(bytes.substr(start)));
    bytes = bytes.substr(0, start);
  } while (!bytes.empty());
  return next;
}

RecordPage Heap::page_with_room(std::size_t body_bytes) {
  // The oldest roomy page refills holes; the newest is most likely to have enough.
  if (!roomy_pages_.empty()) {
    for (const PageNumber number : {*roomy_pages_.begin(), *roomy_pages_.rbegin()}) {
      RecordPage page(segment_.fetch(number, Use::data), 0);
      if (page.has_room(page.end(), body_bytes)) return page;
    }
  }
  return {segment_.allocate(Use::data), 0};
}

HeapAddress Heap::add_fragment(std::string_view body) {
  RecordPage page = page_with_room(body.size());
  std::uint32_t position = 0;
  while (page.is_live(position)) ++position;
  page.put(position, RecordPage::Kind::record, 0, body);
  used_bytes_ += RecordPage::footprint(body.size());
  note_room(page);
  return HeapAddress{(static_cast<std::uint64_t>(page.number()) << position_bits | position) + 1};
}

void Heap::note_room(const RecordPage& page) {
  if (page.end() > 0 && page.free_bytes() >= segment_.page_bytes() / 4) {
    roomy_pages_.insert(page.number());
  } else {
    roomy_pages_.erase(page.number());
  }
}

std::string Heap::read(HeapAddress address, Use use) {
  std::string bytes;
  while (address != HeapAddress::none) {
    const Fragment fragment = fragment_at(address, use);
    bytes += fragment.data();
    address = fragment.next();
  }
  return bytes;
}

void Heap::erase(HeapAddress address) {
  while (address != HeapAddress::none) {
    std::optional<PageNumber> emptied;
    {
      Fragment fragment = fragment_at(address, Use::data);
      address = fragment.next();
      used_bytes_ -= RecordPage::footprint(fragment.page.body(fragment.position).size());
      fragment.page.clear(fragment.position);
      note_room(fragment.page);
      if (fragment.page.end() == 0) emptied = fragment.page.number();
    }
    if (emptied) segment_.release(*emptied);
  }
}

void Heap::save(ImageWriter& writer) const {
  segment_.save(writer);
  writer(roomy_pages_, used_bytes_);
}

void Heap::restore(ImageReader& saved) {
  segment_.restore(saved);
  saved(roomy_pages_, used_bytes_);
}

void Heap::verify(std::uint64_t expected_bytes) {
  segment_.verify();
  std::uint64_t bytes = 0;
  for (std::uint32_t number = 0; number < segment_.end(); ++number) {
    const RecordPage page(segment_.fetch(PageNumber{number}, Use::scan), 0);
    segment_.require(page.is_consistent(), "a page's positions overlap");
    for (std::uint32_t position = 0; position < page.end(); ++position) {
      if (page.is_live(position)) bytes += Fragment{page, position}.data().size();
    }
  }
  segment_.require(bytes == expected_bytes, "it holds bytes that belong to no record");
}

}  // namespace preci::storage
