#include "storage/access/direct_page.h"

namespace preci::storage {
namespace {

std::uint8_t number_bytes_for(std::span<const DirectPage::NumberedBody> items) {
  const std::uint64_t distance = items.back().number - items.front().number;
  return distance + 1 == items.size() ? 0 : divide_rounding_up(std::bit_width(distance), 8);
}

}  // namespace

std::size_t DirectPage::bytes_for(std::span<const NumberedBody> items) {
  std::size_t bytes = sizeof(Header) + items.size() * (number_bytes_for(items) + sizeof(std::uint16_t));
  for (const NumberedBody& item : items) bytes += item.body.size();
  return bytes;
}

[[gnu::flatten]] std::size_t DirectPage::Entries::search(std::uint64_t wanted) const {
  if (wanted <= header_.first || count() == 0) return 0;
  if (header_.number_bytes == 0) return std::min<std::uint64_t>(wanted - header_.first, count());
  // Numbers come in runs, so a step by the difference from an entry of the same run lands on it.
  const auto guess_from = [&](std::size_t entry) {
    const std::size_t guess = entry + (wanted - number(entry));
    return guess < count() && number(guess) == wanted ? guess : count();
  };
  for (const std::size_t end : {std::size_t{0}, count() - 1}) {
    if (const std::size_t guess = guess_from(end); guess < count()) return guess;
  }
  std::size_t low = 0;
  for (std::size_t high = count(); low < high;) {
    const std::size_t middle = (low + high) / 2;
    if (const std::size_t guess = guess_from(middle); guess < count()) return guess;
    if (number(middle) < wanted) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

bool DirectPage::can_name(std::uint64_t wanted) const {
  const Header head = header();
  if (head.count == 0 || wanted < head.first) return false;
  const std::uint64_t distance = wanted - head.first;
  return head.number_bytes == 0 ? distance == head.count : distance >> 8 * head.number_bytes == 0;
}

bool DirectPage::try_put(NumberedBody item) {
  const std::size_t entry = search(item.number);
  const bool is_new = entry == count() || number(entry) != item.number;
  const std::size_t free_bytes = page_.size() - sizeof(Header) - used_bytes();
  if (is_new ? !can_name(item.number) || item.body.size() + entry_bytes() > free_bytes
             : item.body.size() > free_bytes + body(entry).size())
    return false;
  if (is_new) open_entry(entry, item.number);
  set_body(entry, item.body);
  return true;
}

void DirectPage::open_entry(std::size_t entry, std::uint64_t wanted) {
  Header head = header();
  const std::uint64_t distance = wanted - head.first;
  const auto depth = static_cast<std::uint16_t>(depth_before(entry));
  char* const at = page_.edit() + entry_offset(entry);
  std::memmove(at + entry_bytes(), at, (head.count++ - entry) * entry_bytes());
  std::memcpy(at, &distance, head.number_bytes);
  store(at + head.number_bytes, depth);
  store(page_.edit(), head);
}

void DirectPage::set_body(std::size_t entry, std::string_view bytes) {
  Header head = header();
  const std::size_t old_size = body(entry).size();
  const std::ptrdiff_t growth = std::ssize(bytes) - static_cast<std::ptrdiff_t>(old_size);
  char* const start = page_.edit();
  char* const end = start + page_.size();
  if (growth != 0) {
    const std::size_t deepest = depth_before(head.count);
    std::memmove(end - deepest - growth, end - deepest, deepest - depth_before(entry + 1));
    for (std::size_t later = entry + 1; later <= head.count; ++later)
      store(start + entry_offset(later) - sizeof(std::uint16_t),
            static_cast<std::uint16_t>(depth_before(later) + growth));
  }
  bytes.copy(end - depth_before(entry + 1), bytes.size());
  head.living += int{old_size == 0} - int{bytes.empty()};
  store(start, head);
}

void DirectPage::write(std::span<const NumberedBody> items) {
  store(page_.edit(), Header{items.front().number, 0, 0, number_bytes_for(items)});
  for (const NumberedBody& item : items) {
    open_entry(count(), item.number);
    set_body(count() - 1, item.body);
  }
}

bool DirectPage::is_consistent() const {
  if (header().number_bytes > 6 || entry_offset(count()) > page_.size()) return false;
  if (sizeof(Header) + used_bytes() > page_.size()) return false;
  std::size_t bodies = 0;
  for (std::size_t entry = 0; entry < count(); ++entry) {
    if (depth_before(entry + 1) < depth_before(entry) || (entry > 0 && number(entry) <= number(entry - 1)))
      return false;
    bodies += body(entry).empty() ? 0 : 1;
  }
  return bodies == living();
}

}  // namespace preci::storage
