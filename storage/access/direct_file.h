#pragma once

#include <map>

#include "base/values/key.h"
#include "storage/access/direct_page.h"
#include "storage/contract/structure.h"
#include "storage/page/segment.h"
#include "storage/work/sorter.h"

namespace preci::storage {

/// Byte strings under effective keys that the caller chooses, packed in order of key. A directory in memory has the
/// least key of each page, so finding one takes one access, and it can move or grow without leaving an address behind.
class DirectFile {
 public:
  DirectFile(Pager& pager, const AreaSpec& area, std::string label) : segment_(pager, area, std::move(label)) {}

  /// A body has from one byte to this many.
  std::size_t most_bytes() const { return page_bytes() / 3; }
  std::uint32_t page_bytes() const { return segment_.page_bytes(); }
  std::uint64_t size() const { return size_; }

  /// Keeps its place, so that near keys cost little. The file must not change meanwhile.
  class Finder {
   public:
    Finder(DirectFile& file, Use use) : file_(file), use_(use) {}

    /// Empty if there is none. It lasts until the next call.
    std::string_view find(EffectiveKey record) {
      // Where numbers run on, the distance between them is that between their entries.
      const std::size_t guess = entry_ + (number_of(record) - number_);
      if (guess >= entries_.count() || entries_.number(guess) != number_of(record)) return search(record);
      return entries_.body(guess);
    }
    std::string_view require(EffectiveKey record) {
      const std::string_view body = find(record);
      file_.require(!body.empty(), "a surrogate leads to no record");
      return body;
    }
    /// That of the body last found.
    const Page& page() const { return page_->page(); }

   private:
    std::string_view search(EffectiveKey record);

    DirectFile& file_;
    Use use_;
    std::optional<DirectPage> page_;
    std::uint64_t low_ = 0;
    std::uint64_t high_ = 0;
    DirectPage::Entries entries_;
    std::size_t entry_ = 0;  ///< That last searched for, and its number.
    std::uint64_t number_ = 0;
  };

  /// Calls `visit(record, body)` from `start` on, until it returns false or a few thousand entries have been passed.
  /// Returns where it stopped, unless that was the end.
  template <class Visitor>
  std::optional<EffectiveKey> walk(EffectiveKey start, Visitor&& visit) {
    return walk_pages(start,
                      [&](EffectiveKey record, std::string_view body, const Page&) { return visit(record, body); });
  }
  /// The same, with the body's page as a third argument.
  template <class Visitor>
  std::optional<EffectiveKey> walk_pages(EffectiveKey start, Visitor&& visit);
  /// As in RecordStore.
  std::optional<EffectiveKey> skip(EffectiveKey position, std::uint64_t records);
  /// As walk(), to the end.
  void for_each(FunctionRef<void(EffectiveKey, std::string_view)> visit);
  /// As in RecordStore, among the bodies that are wanted.
  using Filter = FunctionRef<bool(std::string_view)>;
  std::optional<EffectiveKey> step(std::optional<EffectiveKey> from, Direction direction, Filter is_wanted);
  std::optional<EffectiveKey> pick(std::uint64_t random, Filter is_wanted);

  /// Adds or replaces one.
  void put(EffectiveKey record, std::string_view body);
  /// The same for a key above all others, which begins a page.
  void put_on_new_page(EffectiveKey record, std::string_view body);
  void erase(EffectiveKey record);

  /// Fills a file that has never been used.
  void copy(DirectFile& original, const Workspace& workspace);
  void save(ImageWriter& writer) const;
  void restore(ImageReader& saved);
  void verify();
  void require(bool invariant, std::string_view fault) const { segment_.require(invariant, fault); }
  Derivation derive(std::string step) const { return segment_.derive(std::move(step), used_bytes_); }

 private:
  /// By the least key that each may hold, which for the first is zero. No page is empty.
  using Directory = std::map<std::uint64_t, PageNumber>;

  Directory::iterator page_for(std::uint64_t number) { return std::prev(directory_.upper_bound(number)); }
  DirectPage page(Directory::iterator at, Use use) { return DirectPage(segment_.fetch(at->second, use)); }
  void add_page(std::uint64_t least, std::span<const DirectPage::NumberedBody> items);
  void rewrite(DirectPage& full, DirectPage::NumberedBody item);
  void count_in(const DirectPage& changed);
  void count_out(const DirectPage& changing);

  Segment segment_;
  Directory directory_;
  std::uint64_t size_ = 0;
  std::uint64_t used_bytes_ = 0;
  std::uint64_t most_entries_ = 1;  ///< That any page has had.
};

template <class Visitor>
std::optional<EffectiveKey> DirectFile::walk_pages(EffectiveKey start, Visitor&& visit) {
  constexpr std::size_t most_entries = 4096;
  if (directory_.empty()) return std::nullopt;
  std::size_t passed = 0;
  for (auto at = page_for(number_of(start)); at != directory_.end(); ++at) {
    if (passed >= most_entries) return EffectiveKey{at->first};
    const DirectPage current = page(at, Use::scan);
    const DirectPage::Entries entries = current.entries();
    for (std::size_t entry = entries.search(number_of(start)); entry < entries.count(); ++entry, ++passed) {
      const EffectiveKey record{entries.number(entry)};
      if (const std::string_view body = entries.body(entry); !body.empty() && !visit(record, body, current.page()))
        return record;
    }
  }
  return std::nullopt;
}

}  // namespace preci::storage
