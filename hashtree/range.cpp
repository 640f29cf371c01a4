#include "hashtree/range.h"

#include <algorithm>

namespace preci::hashtree {
namespace {

using storage::Page;
using storage::Use;

// The two bounds on lookups. A range that would pass either is refitted instead.
constexpr std::size_t max_global_slots_in_chain = 2;
constexpr std::uint32_t max_global_entry_percent = 10;

/// So many inserts in a row at the end of a range are taken for an ascending run.
constexpr std::uint32_t ascending_run = 3;

/// Inserts into a full slot, whose upper entries move to the empty slot that now follows it.
void split(Slot& full, Slot& fresh, std::size_t at, bool ascending, std::string_view suffix,
           storage::IndexEntry entry) {
  const std::size_t total = full.count() + 1;
  const std::size_t kept = total - (ascending ? 1 : std::min(fresh.width(), total / 2));
  const std::size_t from = at < kept ? kept - 1 : kept;
  full.move_to(fresh, from, full.count() - from);
  if (at < kept) {
    full.insert(at, suffix, entry);
  } else {
    fresh.insert(at - kept, suffix, entry);
  }
}

}  // namespace

/// A key outside the prefix gets a suffix below or above all that the range can hold.
std::string RangeAccess::suffix_of(std::string_view key) const {
  const Geometry& geometry = range_.geometry;
  if (key.starts_with(geometry.prefix)) return std::string(key.substr(geometry.prefix.size()));
  return std::string(key < geometry.prefix ? 0 : geometry.key_bytes + 1, '\xFF');
}

std::string RangeAccess::key_at(const Slot& slot, std::size_t at) const {
  return std::string(range_.geometry.prefix).append(slot.key(at));
}

Page RangeAccess::home_page(std::size_t index, Use use) {
  return segment_.fetch(range_.home_pages[index], use);
}

Slot RangeAccess::home_slot(const Page& page, std::size_t number) const {
  return {page, range_.geometry, SlotKind::home, number};
}

Slot RangeAccess::follow(const Slot& slot, Use use) {
  const SlotAddress next = slot.next();
  return {segment_.fetch(next.page, use), range_.geometry, next.kind, next.number};
}

/// The last home slot that starts at or below the key. The hash gives the first two tries, and bisection the rest.
std::size_t RangeAccess::home_slot_for(const Page& page, std::string_view key, std::string_view suffix) const {
  std::size_t low = 0;
  std::size_t high = Slot::home_slots_in_use(page);
  const auto narrow = [&](std::size_t slot) {
    if (slot > low && slot < high)
      (compare_bytes(Slot::first_key(page, range_.geometry, slot), suffix) <= 0 ? low : high) = slot;
  };
  if (high > 1) {
    const std::size_t hint = range_.line.part_of(key, static_cast<std::uint32_t>(high));
    narrow(hint);
    narrow(hint + 1);
  }
  while (high > low + 1) narrow((low + high) / 2);
  return low;
}

Slot RangeAccess::slot_in_chain(Slot slot, std::string_view suffix, std::optional<Slot>* prior) {
  while (slot.has_next() && compare_bytes(slot.last_key(), suffix) < 0) {
    if (prior != nullptr) *prior = slot;
    slot = follow(slot);
  }
  return slot;
}

std::optional<RangeAccess::Hit> RangeAccess::find(std::string_view key) {
  if (!range_.geometry.holds(key)) return std::nullopt;
  const std::string_view suffix = key.substr(range_.geometry.prefix.size());
  const Page page = home_page(range_.line.bucket_of(key));
  if (Slot::home_slots_in_use(page) == 0) return std::nullopt;
  const Slot slot = slot_in_chain(home_slot(page, home_slot_for(page, key, suffix)), suffix);
  const std::size_t at = slot.lower_bound(suffix);
  return at < slot.count() && slot.key(at) == suffix ? std::optional(Hit{slot, at}) : std::nullopt;
}

bool RangeAccess::scan(const KeyRange& keys, Direction direction, storage::EntryVisitor visit, Use& use) {
  const auto nth = [&](std::size_t i, std::size_t first, std::size_t end) {
    return direction == Direction::forward ? i : first + end - 1 - i;
  };
  const std::string low = suffix_of(keys.low);
  const std::size_t first_page = range_.line.bucket_of(keys.low);
  const std::size_t end_page = keys.high ? range_.line.bucket_of(*keys.high) + 1 : range_.home_pages.size();
  for (std::size_t p = first_page; p < end_page; ++p, use = Use::scan) {
    const Page page = home_page(nth(p, first_page, end_page), use);
    std::size_t end = Slot::home_slots_in_use(page);
    const std::size_t first = home_slot_for(page, keys.low, low);
    if (keys.high && direction == Direction::backward)
      end = std::min(end, home_slot_for(page, *keys.high, suffix_of(*keys.high)) + 1);
    for (std::size_t s = first; s < end; ++s) {
      if (!scan_chain(home_slot(page, nth(s, first, end)), keys, low, direction, visit, use)) return false;
    }
  }
  return true;
}

bool RangeAccess::scan_chain(const Slot& slot, const KeyRange& keys, std::string_view low, Direction direction,
                             storage::EntryVisitor visit, Use use) {
  const bool forward = direction == Direction::forward;
  const auto scan_rest = [&] {
    return !slot.has_next() || scan_chain(follow(slot, use), keys, low, direction, visit, use);
  };
  if (!forward && !scan_rest()) return false;
  char whole[storage::max_key_bytes];
  char* const suffix = copy_bytes(range_.geometry.prefix, whole);
  for (std::size_t first = slot.lower_bound(low), end = slot.count(), i = first; i < end; ++i) {
    const std::size_t at = forward ? i : first + end - 1 - i;
    const std::string_view key(whole, copy_bytes(slot.key(at), suffix));
    if (keys.ends_before(key) ? forward : !visit(key, slot.entry(at))) return false;
  }
  return !forward || scan_rest();
}

RangeAccess::InsertOutcome RangeAccess::insert(std::string_view key, storage::IndexEntry entry,
                                               std::uint32_t global_percent, bool is_last_range) {
  if (!range_.geometry.holds(key)) return InsertOutcome::needs_refit;
  const std::string_view suffix = key.substr(range_.geometry.prefix.size());
  const Page page = home_page(range_.line.bucket_of(key));
  if (Slot::home_slots_in_use(page) == 0) home_slot(page, 0).open_home();
  const Slot home = home_slot(page, home_slot_for(page, key, suffix));
  Slot slot = slot_in_chain(home, suffix);
  const std::size_t at = slot.lower_bound(suffix);
  if (at < slot.count() && same_bytes(slot.key(at), suffix)) return InsertOutcome::present;

  const bool appends = at == slot.count() && home.number() + 1 == Slot::home_slots_in_use(page) &&
                       page.number() == range_.home_pages.back();
  range_.appends_in_a_row = appends ? range_.appends_in_a_row + 1 : 0;
  const bool ascending = appends && (is_last_range || range_.appends_in_a_row >= ascending_run);
  if (slot.room() > 0) {
    slot.insert(at, suffix, entry);
  } else {
    if (ascending && home.number() + 1 == range_.geometry.home_slots) return InsertOutcome::beyond_last_page;
    auto fresh = add_slot_after(slot, home, page, global_percent);
    if (!fresh) return InsertOutcome::needs_refit;
    split(slot, *fresh, at, ascending, suffix, entry);
  }
  ++range_.entries;
  ++range_.inserts_since_fit;
  return InsertOutcome::inserted;
}

/// An unused home slot if the page has one, else a local overflow slot, else a global one.
std::optional<Slot> RangeAccess::add_slot_after(Slot& full, const Slot& home, const Page& page,
                                                std::uint32_t global_percent) {
  std::optional<Slot> fresh;
  if (Slot::home_slots_in_use(page) < range_.geometry.home_slots) {
    fresh = home_slot(page, home.number() + 1);
    fresh->open_home();
  }
  if (!fresh) fresh = free_slot(page, SlotKind::local, range_.geometry.local_slots);
  if (!fresh) fresh = free_global_slot(home, global_percent);
  if (!fresh) return std::nullopt;
  fresh->set_next(full.next());
  full.set_next(fresh->kind() == SlotKind::home ? SlotAddress{} : fresh->address());
  if (fresh->kind() == SlotKind::global) ++range_.global_slots_used;
  return fresh;
}

std::optional<Slot> RangeAccess::free_slot(const Page& page, SlotKind kind, std::size_t slots) const {
  for (std::size_t number = 0; number < slots; ++number) {
    if (Slot slot(page, range_.geometry, kind, number); slot.count() == 0) return slot;
  }
  return std::nullopt;
}

std::optional<Slot> RangeAccess::free_global_slot(const Slot& home, std::uint32_t global_percent) {
  const Geometry& geometry = range_.geometry;
  const std::uint64_t global_places = (range_.global_slots_used + 1ULL) * geometry.overflow_width;
  if (100 * global_places > std::uint64_t{max_global_entry_percent} * range_.entries) return std::nullopt;
  std::size_t in_chain = 0;
  for (Slot slot = home; slot.has_next(); slot = follow(slot)) in_chain += slot.next().kind == SlotKind::global;
  if (in_chain >= max_global_slots_in_chain) return std::nullopt;

  for (const storage::PageNumber number : range_.global_pages) {
    if (auto slot = free_slot(segment_.fetch(number, Use::favoured), SlotKind::global, geometry.global_slots))
      return slot;
  }
  const std::size_t global_pages = range_.global_pages.size() + 1;
  if (100 * global_pages > global_percent * (global_pages + range_.home_pages.size())) return std::nullopt;
  const Page page = segment_.allocate(Use::favoured);
  range_.global_pages.push_back(page.number());
  return Slot(page, geometry, SlotKind::global, 0);
}

bool RangeAccess::erase(std::string_view key) {
  if (!find(key)) return false;
  const std::string_view suffix = key.substr(range_.geometry.prefix.size());
  const Page page = home_page(range_.line.bucket_of(key));
  std::optional<Slot> prior;
  Slot slot = slot_in_chain(home_slot(page, home_slot_for(page, key, suffix)), suffix, &prior);
  slot.erase(slot.lower_bound(suffix));
  --range_.entries;
  if (prior) {
    if (slot.count() <= std::min(prior->room(), slot.width() / 2)) absorb_next(*prior);
  } else if (slot.count() == 0) {
    if (slot.has_next()) {
      absorb_next(slot);
    } else {
      slot.close_home();
    }
  }
  return true;
}

/// Takes over as many entries of the next slot as fit, and frees that slot if they were all.
void RangeAccess::absorb_next(Slot& slot) {
  Slot next = follow(slot);
  next.move_to(slot, 0, std::min(next.count(), slot.room()));
  if (next.count() > 0) return;
  slot.set_next(next.next());
  if (next.kind() == SlotKind::global) --range_.global_slots_used;
}

void RangeAccess::add_page(std::span<const KeyedEntry> entries) {
  const Page page = segment_.allocate(Use::favoured);
  range_.home_pages.push_back(page.number());
  range_.entries += entries.size();
  for (std::size_t left = std::min<std::size_t>(entries.size(), range_.geometry.home_slots); left > 0; --left) {
    Slot slot = home_slot(page, Slot::home_slots_in_use(page));
    slot.open_home();
    for (const KeyedEntry& next : entries.first(entries.size() / left)) {
      slot.insert(slot.count(), std::string_view(next.key).substr(range_.geometry.prefix.size()), next.entry);
    }
    entries = entries.subspan(slot.count());
  }
}

std::pair<std::string, std::string> RangeAccess::last_page_keys() {
  const Page page = home_page(range_.home_pages.size() - 1);
  Slot last = home_slot(page, Slot::home_slots_in_use(page) - 1);
  while (last.has_next()) last = follow(last);
  return {key_at(home_slot(page, 0), 0), key_at(last, last.count() - 1)};
}

void RangeAccess::verify(const KeyRange& bounds, Tally& tally) {
  segment_.require(range_.home_pages.size() == range_.line.buckets(), "a range has the wrong number of pages");
  KeyRange allowed = bounds;
  std::uint32_t entries = 0;
  std::uint32_t global_slots = 0;
  for (std::size_t index = 0; index < range_.home_pages.size(); ++index) {
    const Page page = home_page(index, Use::scan);
    for (std::size_t number = 0; number < Slot::home_slots_in_use(page); ++number) {
      for (Slot slot = home_slot(page, number);; slot = follow(slot, Use::scan)) {
        segment_.require(slot.count() > 0 && slot.count() <= slot.width(), "a slot's count is wrong");
        for (std::size_t at = 0; at < slot.count(); ++at) {
          const std::string key = key_at(slot, at);
          segment_.require(allowed.contains(key), "its keys are out of order");
          segment_.require(range_.line.bucket_of(key) == index, "a key is not on its home page");
          allowed.skip_through(key);
        }
        entries += slot.count();
        global_slots += slot.kind() == SlotKind::global;
        if (slot.kind() == SlotKind::local) tally.local_entries += slot.count();
        if (slot.kind() == SlotKind::global) tally.global_entries += slot.count();
        if (!slot.has_next()) break;
      }
    }
  }
  segment_.require(entries == range_.entries && global_slots == range_.global_slots_used, "a range's totals are wrong");
}

}  // namespace preci::hashtree
