#include "storage/access/direct_file.h"

#include "base/support/error.h"

namespace preci::storage {

using NumberedBody = DirectPage::NumberedBody;

std::string_view DirectFile::Finder::search(EffectiveKey record) {
  const std::uint64_t number = number_of(record);
  if (number < low_ || number >= high_) {
    if (file_.directory_.empty()) return {};
    const auto next = file_.directory_.upper_bound(number);
    file_.segment_.prefetch(std::prev(next)->second, 0, 1);
    page_ = file_.page(std::prev(next), use_);
    low_ = std::prev(next)->first;
    high_ = next == file_.directory_.end() ? UINT64_MAX : next->first;
    entries_ = page_->entries();
  }
  entry_ = entries_.search(number);
  number_ = number;
  return entry_ < entries_.count() && entries_.number(entry_) == number ? entries_.body(entry_) : std::string_view();
}

std::optional<EffectiveKey> DirectFile::skip(EffectiveKey position, std::uint64_t records) {
  auto at = directory_.upper_bound(number_of(position));
  for (std::uint64_t passed = size_; passed < records * directory_.size() && at != directory_.end(); passed += size_)
    ++at;
  return at != directory_.end() ? std::optional(EffectiveKey{at->first}) : std::nullopt;
}

void DirectFile::for_each(FunctionRef<void(EffectiveKey, std::string_view)> visit) {
  for (std::optional at = EffectiveKey{}; at;)
    at = walk(*at, [&](EffectiveKey record, std::string_view body) {
      visit(record, body);
      return true;
    });
}

std::optional<EffectiveKey> DirectFile::step(std::optional<EffectiveKey> from, Direction direction, Filter is_wanted) {
  if (directory_.empty()) return std::nullopt;
  if (direction == Direction::forward) {
    bool is_found = false;
    std::optional at = EffectiveKey{from ? number_of(*from) + 1 : 0};
    while (at && !is_found)
      at = walk(*at, [&](EffectiveKey, std::string_view body) { return !(is_found = is_wanted(body)); });
    return at;
  }
  const std::uint64_t end = from ? number_of(*from) : UINT64_MAX;
  for (auto at = directory_.upper_bound(end); at != directory_.begin();) {
    const DirectPage current = page(--at, Use::scan);
    for (std::size_t entry = current.search(end); entry-- > 0;) {
      if (!current.body(entry).empty() && is_wanted(current.body(entry))) return EffectiveKey{current.number(entry)};
    }
  }
  return std::nullopt;
}

std::optional<EffectiveKey> DirectFile::pick(std::uint64_t random, Filter is_wanted) {
  if (directory_.empty()) return std::nullopt;
  const DirectPage chosen(segment_.fetch(static_cast<PageNumber>(random % segment_.end()), Use::scan));
  const std::size_t entry = random / segment_.end() % most_entries_;
  if (entry >= chosen.count() || chosen.body(entry).empty() || !is_wanted(chosen.body(entry))) return std::nullopt;
  return EffectiveKey{chosen.number(entry)};
}

void DirectFile::count_in(const DirectPage& changed) {
  size_ += changed.living();
  used_bytes_ += changed.used_bytes();
  most_entries_ = std::max<std::uint64_t>(most_entries_, changed.count());
}

void DirectFile::count_out(const DirectPage& changing) {
  size_ -= changing.living();
  used_bytes_ -= changing.used_bytes();
}

void DirectFile::add_page(std::uint64_t least, std::span<const NumberedBody> items) {
  Page fresh = segment_.allocate(Use::data);
  directory_[directory_.empty() ? 0 : least] = fresh.number();
  DirectPage added(std::move(fresh));
  added.write(items);
  count_in(added);
}

void DirectFile::put_on_new_page(EffectiveKey record, std::string_view body) {
  const NumberedBody item{number_of(record), body};
  if (!directory_.empty() && directory_.rbegin()->first >= item.number) return put(record, body);
  add_page(item.number, {&item, 1});
}

void DirectFile::put(EffectiveKey record, std::string_view body) {
  PRECI_ASSERT(!body.empty() && body.size() <= most_bytes());
  const NumberedBody item{number_of(record), body};
  if (directory_.empty()) return add_page(0, {&item, 1});
  DirectPage target = page(page_for(item.number), Use::data);
  count_out(target);
  if (!target.try_put(item)) rewrite(target, item);
  count_in(target);
}

// An item that comes after all in a full page starts the next, so that appending leaves pages full.
void DirectFile::rewrite(DirectPage& full, NumberedBody item) {
  std::string bodies;
  bodies.reserve(page_bytes());
  std::vector<NumberedBody> items;
  for (std::size_t entry = 0; entry < full.count(); ++entry) {
    const std::string_view body = full.body(entry);
    if (body.empty() || full.number(entry) == item.number) continue;
    items.push_back({full.number(entry), {bodies.data() + bodies.size(), body.size()}});
    bodies += body;
  }
  const bool is_last = items.empty() || items.back().number < item.number;
  items.insert(std::ranges::lower_bound(items, item.number, {}, &NumberedBody::number), item);
  const auto fitting = [&](std::span<const NumberedBody> rest, std::size_t count) {
    while (DirectPage::bytes_for(rest.first(count)) > page_bytes()) count = (count + 1) / 2;
    return rest.first(count);
  };
  const bool starts_page = is_last && DirectPage::bytes_for(items) > page_bytes();
  std::span<const NumberedBody> written = fitting(items, items.size() - (starts_page ? 1 : 0));
  full.write(written);
  for (auto rest = std::span<const NumberedBody>(items).subspan(written.size()); !rest.empty();
       rest = rest.subspan(written.size())) {
    const std::uint64_t least = written.back().number + 1;
    add_page(least, written = fitting(rest, rest.size()));
  }
}

void DirectFile::erase(EffectiveKey record) {
  Finder(*this, Use::data).require(record);
  const auto at = page_for(number_of(record));
  {
    DirectPage target = page(at, Use::data);
    count_out(target);
    target.try_put({number_of(record), {}});
    if (target.living() > 0) return count_in(target);
  }
  segment_.release(at->second);
  const bool was_first = at == directory_.begin();
  directory_.erase(at);
  if (!was_first || directory_.empty()) return;
  auto first = directory_.extract(directory_.begin());
  first.key() = 0;
  directory_.insert(std::move(first));
}

void DirectFile::copy(DirectFile& original, const Workspace& workspace) {
  original.for_each([&](EffectiveKey record, std::string_view body) {
    workspace.poll();
    put(record, body);
  });
}

void DirectFile::save(ImageWriter& writer) const {
  segment_.save(writer);
  writer(directory_, size_, used_bytes_, most_entries_);
}

void DirectFile::restore(ImageReader& saved) {
  segment_.restore(saved);
  saved(directory_, size_, used_bytes_, most_entries_);
}

void DirectFile::verify() {
  segment_.verify();
  require(directory_.size() == segment_.page_count(), "it has pages that cannot be reached");
  std::uint64_t living = 0;
  for (auto at = directory_.begin(); at != directory_.end(); ++at) {
    const DirectPage current = page(at, Use::scan);
    require(current.is_consistent() && current.living() > 0, "a page's entries are out of order");
    const auto next = std::next(at);
    require(current.number(0) >= at->first &&
                (next == directory_.end() || current.number(current.count() - 1) < next->first),
            "a record is on the wrong page");
    living += current.living();
  }
  require(living == size_, "it has the wrong number of records");
}

}  // namespace preci::storage
