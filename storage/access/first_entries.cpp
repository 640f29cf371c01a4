#include "storage/access/first_entries.h"

namespace preci::storage {

void FirstEntries::offer(std::string_view key, IndexEntry entry) {
  if (!may_want(key, key)) return;
  entries_.emplace(key, entry);
  if (entries_.size() <= limit_) return;
  const auto last = is_forward_ ? std::prev(entries_.end()) : entries_.begin();
  if (is_forward_) {
    range_.high = last->first;
  } else {
    range_.skip_through(last->first);
  }
  entries_.erase(last);
}

// Most readers want only a few, so the passes start small.
void FirstEntries::scan(KeyRange range, Direction direction, FunctionRef<void(FirstEntries&)> offer_all,
                        EntryVisitor visit) {
  constexpr std::size_t most_kept = 1U << 15;
  for (std::size_t limit = 32;; limit = std::min(32 * limit, most_kept)) {
    FirstEntries pass(range, direction, limit);
    offer_all(pass);
    const auto& kept = pass.entries_;
    const auto goes_on = [&](const auto& entry) { return visit(entry.first, entry.second); };
    const bool wants_more = pass.is_forward_ ? std::all_of(kept.begin(), kept.end(), goes_on)
                                             : std::all_of(kept.rbegin(), kept.rend(), goes_on);
    if (!wants_more || kept.size() < limit) return;
    if (pass.is_forward_) {
      range.skip_through(kept.rbegin()->first);
    } else {
      range.high = kept.begin()->first;
    }
  }
}

}  // namespace preci::storage
