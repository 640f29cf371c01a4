#include "hashtree/hash_tree.h"

#include <algorithm>

#include "base/support/error.h"

namespace preci::hashtree {
namespace {

using storage::IndexEntry;

/// Bounds the work of one refit.
constexpr std::uint32_t max_range_pages = 16;
/// A range that is growing gets room to grow on; IPD is for loading.
constexpr std::uint32_t refit_density_percent = 75;

std::size_t page_target(const Geometry& geometry, std::uint32_t density_percent) {
  return std::max(geometry.page_capacity() * density_percent / 100, 1U);
}

}  // namespace

std::optional<RangeAccess::Hit> HashTree::locate(std::string_view key) {
  if (ranges_.empty()) return std::nullopt;
  return RangeAccess(segment_, ranges_.piece_of(key)->second).find(key);
}

std::optional<IndexEntry> HashTree::find(std::string_view key) {
  const auto hit = locate(key);
  return hit ? std::optional(hit->slot.entry(hit->at)) : std::nullopt;
}

bool HashTree::add_members(std::string_view key, std::int32_t change) {
  auto hit = locate(key);
  if (hit) hit->slot.add_members(hit->at, change);
  return hit.has_value();
}

void HashTree::scan(const KeyRange& range, Direction direction, storage::EntryVisitor visit) {
  if (ranges_.empty() || range.ends_before(range.low)) return;
  storage::Use use = storage::Use::favoured;
  const auto goes_on = [&](Ranges::Position at) {
    return RangeAccess(segment_, at->second).scan(range, direction, visit, use);
  };
  const auto first = ranges_.piece_of(range.low);
  if (direction == Direction::forward) {
    for (auto at = first; goes_on(at) && ++at != ranges_.end() && !range.ends_before(at->first);) {
    }
  } else {
    for (auto at = range.high ? ranges_.piece_of(*range.high) : ranges_.last(); goes_on(at) && at != first;) --at;
  }
}

bool HashTree::insert(std::string_view key, IndexEntry entry) {
  PRECI_ASSERT(key.size() <= storage::max_key_bytes);
  if (ranges_.empty()) {
    const KeyedEntry first{std::string(key), entry};
    build_range(first.key, std::span(&first, 1), {refit_density_percent, 1});
  } else {
    ranges_.cover_from(key);
    const auto range = ranges_.piece_of(key);
    const bool is_last = range == ranges_.last();
    switch (RangeAccess(segment_, range->second).insert(key, entry, parameters_.global_percent, is_last)) {
      case RangeAccess::InsertOutcome::present: return false;
      case RangeAccess::InsertOutcome::inserted: break;
      case RangeAccess::InsertOutcome::beyond_last_page: open_page(range, {std::string(key), entry}); break;
      case RangeAccess::InsertOutcome::needs_refit: refit(range, {std::string(key), entry}); break;
    }
  }
  ++size_;
  return true;
}

bool HashTree::erase(std::string_view key) {
  if (ranges_.empty()) return false;
  const auto range = ranges_.piece_of(key);
  if (!RangeAccess(segment_, range->second).erase(key)) return false;
  if (range->second.entries == 0) drop(range);
  --size_;
  return true;
}

void HashTree::drop(Ranges::Position range) {
  for (const storage::PageNumber page : range->second.home_pages) segment_.release(page);
  for (const storage::PageNumber page : range->second.global_pages) segment_.release(page);
  ranges_.erase(range);
}

/// The new page continues the range's line if the keys are regular, and otherwise starts a range shaped like it.
void HashTree::open_page(Ranges::Position range, const KeyedEntry& added) {
  Range* target = &range->second;
  const auto [first, last] = RangeAccess(segment_, *target).last_page_keys();
  const bool extends = parameters_.fitted && target->home_pages.size() < max_range_pages &&
                       target->line.extend(range->first, last, added.key);
  if (!extends) {
    // The prefix that spans the last page, less a byte, is likely to span the next.
    const std::string_view prefix =
        std::string_view(first).substr(0, std::max<std::size_t>(common_prefix_size(first, added.key), 1) - 1);
    const std::size_t longest = std::max({first.size(), last.size(), added.key.size()});
    target = &ranges_.add(added.key, {});
    target->geometry = Geometry::for_keys(prefix, prefix, longest, parameters_, segment_.page_bytes());
  }
  RangeAccess(segment_, *target).add_page(std::span(&added, 1));
}

/// Splits a range by rank and fits the parts afresh. One that overflows again soon after its fit has a hot spot, and
/// is halved each time, so the cost of refitting stays in proportion to the inserts that cause it.
void HashTree::refit(Ranges::Position range, KeyedEntry added) {
  const Range& old = range->second;
  const bool is_hot = 10ULL * old.inserts_since_fit < old.entries;
  const auto halved = std::max(static_cast<std::uint32_t>(old.home_pages.size()) / 2, 1U);
  const Plan plan{refit_density_percent, is_hot ? halved : max_range_pages};

  std::vector<KeyedEntry> entries;
  entries.reserve(old.entries + 1);
  storage::Use use = storage::Use::favoured;
  const auto collect = [&](std::string_view key, IndexEntry entry) {
    entries.push_back({std::string(key), entry});
    return true;
  };
  RangeAccess(segment_, range->second).scan({}, Direction::forward, collect, use);
  const auto position = std::ranges::lower_bound(entries, added.key, {}, &KeyedEntry::key);
  entries.insert(position, std::move(added));

  const std::string boundary = range->first;
  drop(range);
  std::span<const KeyedEntry> rest = entries;
  rest = rest.subspan(build_range(boundary, rest, plan));
  while (!rest.empty()) rest = rest.subspan(build_range(rest.front().key, rest, plan));
}

void HashTree::load(storage::EntrySource next) {
  const Plan plan{parameters_.density_percent, max_range_pages};
  const std::size_t widest_range = max_range_pages * segment_.page_bytes() / Geometry().entry_bytes();
  std::vector<KeyedEntry> window;
  for (bool more = true; more;) {
    for (KeyedEntry entry; window.size() < 3 * widest_range && (more = next(entry.key, entry.entry)); ++size_) {
      window.push_back(entry);
    }
    std::span<const KeyedEntry> rest = window;
    while (rest.size() > (more ? widest_range : 0)) rest = rest.subspan(build_range(rest.front().key, rest, plan));
    window.erase(window.begin(), window.end() - std::ssize(rest));
  }
}

Geometry HashTree::geometry_for(std::span<const KeyedEntry> entries) const {
  std::size_t longest = 0;
  for (const KeyedEntry& entry : entries) longest = std::max(longest, entry.key.size());
  return Geometry::for_keys(entries.front().key, entries.back().key, longest, parameters_, segment_.page_bytes());
}

/// A geometry, and how many of the first entries it may be used for. It covers as many pages as it can without making
/// entries much wider than the first page alone would need; so one long key does not waste a whole range.
std::pair<Geometry, std::size_t> HashTree::choose_geometry(std::span<const KeyedEntry> entries,
                                                           const Plan& plan) const {
  const auto first = [&](std::size_t count) { return entries.first(std::min(count, entries.size())); };
  const auto fits_a_page = [&](std::size_t count) {
    return count <= page_target(geometry_for(first(count)), plan.density_percent);
  };
  std::size_t count = 1;
  for (std::size_t step = std::bit_floor(segment_.page_bytes() / Geometry().entry_bytes()); step > 0; step /= 2) {
    if (count + step <= entries.size() && fits_a_page(count + step)) count += step;
  }
  Geometry one_page = geometry_for(first(count));
  for (std::size_t pages = plan.max_pages; pages > 1 && count < entries.size(); pages /= 2) {
    Geometry wide = geometry_for(first(pages * count));
    if (5 * wide.page_capacity() >= 4 * one_page.page_capacity()) return {std::move(wide), first(pages * count).size()};
  }
  // What is left after the last full page is shared with it, to leave no page nearly empty.
  return {std::move(one_page), entries.size() > count && entries.size() < 2 * count ? (entries.size() + 1) / 2 : count};
}

/// Makes one range of as many of the first entries as a line serves, and returns how many that is.
std::size_t HashTree::build_range(std::string_view boundary, std::span<const KeyedEntry> entries, const Plan& plan) {
  auto [geometry, count] = choose_geometry(entries, parameters_.fitted ? plan : Plan{plan.density_percent, 1});
  std::size_t target = page_target(geometry, plan.density_percent);
  if (count == entries.size()) {
    target = divide_rounding_up(count, divide_rounding_up(count, target));
  } else if (count > target) {
    count -= count % target;
  }
  std::vector<storage::WeightedKey> keys;
  for (const KeyedEntry& entry : entries.first(count)) keys.push_back({entry.key});
  storage::Fit fit = storage::fit_piece(keys, {static_cast<double>(target), geometry.page_capacity(), plan.max_pages});

  Range& range = ranges_.add(boundary, {std::move(fit.line), std::move(geometry)});
  entries = entries.first(fit.keys);
  for (std::uint32_t page = 0; page < range.line.buckets(); ++page) {
    const auto on_page = [&](const KeyedEntry& entry) { return range.line.bucket_of(entry.key) <= page; };
    const std::size_t size = std::ranges::partition_point(entries, on_page) - entries.begin();
    RangeAccess(segment_, range).add_page(entries.first(size));
    entries = entries.subspan(size);
  }
  return fit.keys;
}

void HashTree::save(storage::ImageWriter& writer) const {
  segment_.save(writer);
  writer(ranges_, size_);
}

void HashTree::restore(storage::ImageReader& saved) {
  segment_.restore(saved);
  saved(ranges_, size_);
}

std::string HashTree::verify() {
  segment_.verify();
  RangeAccess::Tally tally;
  std::uint64_t entries = 0;
  std::uint64_t home_pages = 0;
  std::uint64_t global_pages = 0;
  for (auto range = ranges_.begin(); range != ranges_.end(); ++range) {
    KeyRange bounds{range->first};
    if (const auto next = std::next(range); next != ranges_.end()) bounds.high = next->first;
    RangeAccess(segment_, range->second).verify(bounds, tally);
    entries += range->second.entries;
    home_pages += range->second.home_pages.size();
    global_pages += range->second.global_pages.size();
  }
  segment_.require(entries == size_, "it has the wrong number of entries");
  segment_.require(home_pages + global_pages == segment_.page_count(), "it has pages that cannot be reached");
  return fmt::format(
      "hash tree, {} entries ({} in local and {} in global overflow), {} home pages, {} global pages, {} ranges", size_,
      tally.local_entries, tally.global_entries, home_pages, global_pages, ranges_.size());
}

}  // namespace preci::hashtree
