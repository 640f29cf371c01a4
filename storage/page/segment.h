#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/support/function_ref.h"
#include "storage/page/area.h"
#include "storage/page/buffer_pool.h"
#include "storage/page/derivation.h"
#include "storage/page/page_tally.h"
#include "storage/sync/stable_array.h"

namespace preci::storage {

class Pager;

/// The pages of one structure, and their page map: where in the area each lies, and its checksum.
/// Many threads may fetch and read pages at once; one that changes anything must be alone.
///
/// Invariants:
/// 1. A place that an image uses is never written again. A changed page goes to a fresh place, its shadow staying
///    behind until no checkpoint needs it.
/// 2. A page that was never written, or was released, reads as zeros and takes no space.
/// 3. Destroying a segment gives all its pages up, by rule 1 without harm to the last checkpoint.
class Segment {
 public:
  /// `label` names the segment's owner in error messages.
  Segment(Pager& pager, const AreaSpec& area, std::string label);
  Segment(const Segment&) = delete;
  Segment& operator=(const Segment&) = delete;
  ~Segment();

  void save(ImageWriter& writer) const;
  /// Takes the pages of an image in place of its own.
  void restore(ImageReader& saved);

  std::uint32_t page_bytes() const { return area_.page_bytes(); }
  const std::string& path() const { return area_.path(); }
  /// How many page numbers are in use.
  std::uint64_t page_count() const { return map_.size() - free_pages_.size(); }
  /// One more than the highest page number.
  std::uint32_t end() const { return map_.size(); }

  /// Any page number may be asked for; the segment grows to hold it.
  Page fetch(PageNumber number, Use use) {
    Frame* frame = pin_if_resident(number);
    if (frame == nullptr) frame = &bring_in(number, use);
    ++BufferPool::thread_accesses.pages;
    if (PageTally* tally = PageTally::current()) tally->note(this, number);
    pool_.touch(*frame, use);
    return Page(*frame);
  }
  /// Has the processor begin to load a part of the page, if that is in memory.
  void prefetch(PageNumber number, std::size_t offset, std::size_t bytes) const {
    constexpr std::size_t line_bytes = 64;
    if (static_cast<std::uint32_t>(number) >= end()) return;
    const Residence& residence = residence_of(number);
    const char* const page = residence.last_bytes.load(std::memory_order_relaxed);
    __builtin_prefetch(residence.frame.load(std::memory_order_relaxed), 1);
    for (std::size_t at = 0; page != nullptr && at < bytes; at += line_bytes) __builtin_prefetch(page + offset + at);
  }
  /// A page of zeros, for structures that do not compute their page numbers.
  Page allocate(Use use);
  /// Adds pages of zeros, which take space, until there are so many. If there is no room, it fails before writing any.
  void reserve(std::uint32_t pages);
  /// Requires that the page is not pinned.
  void release(PageNumber number);

  /// Writes out the changed pages, so that a disk without room for them is found out now.
  void flush();
  /// Moves the pages that a checkpoint has at or after this place of the area to its first free places. No checkpoint
  /// may be under way; but others may be using the segment.
  void move_before(Place limit, FunctionRef<void()> poll);

  Derivation derive(std::string step, std::optional<std::uint64_t> used_bytes = {}) const;
  /// Reads every written page from the file, and tests its checksum.
  void verify();
  /// Reports that the contents of this segment break an invariant.
  [[noreturn]] void fail(std::string_view fault) const;
  void require(bool invariant, std::string_view fault) const {
    if (!invariant) fail(fault);
  }

 private:
  friend class BufferPool;
  friend class Page;
  friend class Pager;

  using Guard = BufferPool::Guard;

  struct Mapping {
    Place place = 0;
    bool in_image = false;
    BufferPool::Tick left = 0;  ///< When it was last evicted.
    std::uint64_t checksum = 0;
  };
  /// It is kept apart from the mapping, so that what each fetch needs takes little of the processor's cache.
  struct Residence {
    std::atomic<Frame*> frame = nullptr;
    std::atomic<const char*> last_bytes = nullptr;  ///< Its frame's, for prefetching without a pin.
  };

  Mapping& mapping_of(PageNumber number) { return map_[static_cast<std::uint32_t>(number)]; }
  Residence& residence_of(PageNumber number) const { return residences_[static_cast<std::uint32_t>(number)]; }
  void grow_to(std::uint32_t pages);
  /// This and the next return the frame pinned.
  Frame* pin_if_resident(PageNumber number) {
    if (static_cast<std::uint32_t>(number) >= end()) return nullptr;
    const std::atomic<Frame*>& entry = residence_of(number).frame;
    Frame* frame = entry.load(std::memory_order_acquire);
    if (frame == nullptr || !frame->try_pin()) return nullptr;
    if (entry.load(std::memory_order_acquire) == frame) return frame;
    frame->unpin();
    return nullptr;
  }
  /// A scan's use of a page that has only just left becomes that of data.
  Frame& bring_in(PageNumber number, Use& use);
  void fill(Guard& guard, Frame& frame);
  /// The page's frame, if it has one, once it is neither being read nor written.
  Frame* idle_frame(Guard& guard, PageNumber number);
  void make_writable(Mapping& mapping);
  void write_out(Guard& guard, Frame& frame);
  void evict(Guard& guard, Frame& frame);
  void forget(Guard& guard, PageNumber number);

  /// Fixes the present contents as an image's. Changed pages get their places now, and are pinned by the checkpoint
  /// until written; `map` must stay where it is until then.
  void cut(PageMap& map);
  /// Returns whether the page was still pinned by the checkpoint.
  bool write_for_checkpoint(PageNumber number);

  Pager& pager_;
  BufferPool& pool_;
  std::string label_;
  AreaSpec spec_;
  Area& area_;
  StableArray<Mapping> map_;
  StableArray<Residence> residences_;
  std::vector<PageNumber> free_pages_;
  Place last_place_ = 0;
};

}  // namespace preci::storage
