#include "storage/access/unsorted_list.h"

#include "base/support/error.h"
#include "storage/access/first_entries.h"

namespace preci::storage {
namespace {

using Size = std::uint16_t;

std::size_t footprint(std::string_view key) {
  return sizeof(Size) + key.size() + IndexEntry::record_bytes;
}

std::size_t end_of(const Page& page) {
  return sizeof(Size) + load<Size>(page.data());
}

void set_end(Page& page, std::size_t end) {
  store(page.edit(), static_cast<Size>(end - sizeof(Size)));
}

}  // namespace

template <class Visitor>
void UnsortedList::read(const ListPage& list_page, Visitor&& visit) {
  const Page page = segment_.fetch(list_page.page, Use::data);
  for (std::size_t offset = sizeof(Size), end = end_of(page); offset < end;) {
    const std::string_view key(page.data() + offset + sizeof(Size), base::load<Size>(page.data() + offset));
    if (!visit(key, IndexEntry::unpack(key.data() + key.size(), IndexEntry::record_bytes), offset)) return;
    offset += footprint(key);
  }
}

std::optional<UnsortedList::RecordLocation> UnsortedList::locate(std::string_view key) {
  std::optional<RecordLocation> location;
  for (std::size_t list_page = list_pages_.size(); !location && list_page-- > 0;) {
    if (!list_pages_[list_page].may_hold(key)) continue;
    read(list_pages_[list_page], [&](std::string_view candidate, IndexEntry entry, std::size_t offset) {
      if (candidate == key) location = {list_page, offset, entry};
      return !location;
    });
  }
  return location;
}

std::optional<IndexEntry> UnsortedList::find(std::string_view key) {
  const auto location = locate(key);
  return location ? std::optional(location->entry) : std::nullopt;
}

void UnsortedList::scan(const KeyRange& range, Direction direction, EntryVisitor visit) {
  const auto offer_all = [&](FirstEntries& first) {
    for (std::size_t i = 0; i < list_pages_.size(); ++i) {
      const ListPage& list_page = list_pages_[direction == Direction::forward ? i : list_pages_.size() - 1 - i];
      if (!first.may_want(list_page.least, list_page.greatest)) continue;
      read(list_page, [&](std::string_view key, IndexEntry entry, std::size_t) {
        first.offer(key, entry);
        return true;
      });
    }
  };
  FirstEntries::scan(range, direction, offer_all, visit);
}

bool UnsortedList::insert(std::string_view key, IndexEntry entry) {
  if (list_pages_.empty() ||
      end_of(segment_.fetch(list_pages_.back().page, Use::data)) + footprint(key) > segment_.page_bytes())
    list_pages_.push_back({segment_.allocate(Use::data).number(), std::string(key), std::string(key)});
  ListPage& list_page = list_pages_.back();
  if (key < list_page.least) list_page.least = key;
  if (key > list_page.greatest) list_page.greatest = key;
  Page page = segment_.fetch(list_page.page, Use::data);
  char* const at = page.edit() + end_of(page);
  store(at, static_cast<Size>(key.size()));
  entry.pack(at + sizeof(Size) + key.copy(at + sizeof(Size), key.size()), IndexEntry::record_bytes);
  set_end(page, end_of(page) + footprint(key));
  ++size_;
  return true;
}

bool UnsortedList::erase(std::string_view key) {
  const auto location = locate(key);
  if (!location) return false;
  --size_;
  const PageNumber number = list_pages_[location->list_page].page;
  {
    Page page = segment_.fetch(number, Use::data);
    const std::size_t end = end_of(page) - footprint(key);
    char* const at = page.edit() + location->offset;
    std::memmove(at, at + footprint(key), end - location->offset);
    set_end(page, end);
    if (end > sizeof(Size)) return true;
  }
  segment_.release(number);
  list_pages_.erase(list_pages_.begin() + static_cast<std::ptrdiff_t>(location->list_page));
  return true;
}

bool UnsortedList::add_members(std::string_view, std::int32_t) {
  PRECI_UNREACHABLE();
}

void UnsortedList::load(EntrySource next) {
  std::string key;
  for (IndexEntry entry; next(key, entry);) insert(key, entry);
}

void UnsortedList::save(ImageWriter& writer) const {
  segment_.save(writer);
  writer(list_pages_, size_);
}

void UnsortedList::restore(ImageReader& saved) {
  segment_.restore(saved);
  saved(list_pages_, size_);
}

std::string UnsortedList::verify() {
  segment_.verify();
  std::uint64_t entries = 0;
  for (const ListPage& list_page : list_pages_) {
    read(list_page, [&](std::string_view key, IndexEntry, std::size_t) {
      segment_.require(list_page.may_hold(key), "a key lies outside its page's bounds");
      ++entries;
      return true;
    });
  }
  segment_.require(entries == size_, "it has the wrong number of entries");
  segment_.require(list_pages_.size() == segment_.page_count(), "it has pages that cannot be reached");
  return fmt::format("unsorted list, {} entries, {} pages", size_, list_pages_.size());
}

}  // namespace preci::storage
