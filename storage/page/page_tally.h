#pragma once

#include <set>

#include "storage/page/buffer_pool.h"

namespace preci::storage {

/// While it lasts, counts the different pages that its thread asks for: the accesses that a cold pool would need.
class PageTally {
 public:
  PageTally() : outer_(std::exchange(current_, this)) {}
  PageTally(const PageTally&) = delete;
  PageTally& operator=(const PageTally&) = delete;
  ~PageTally() { current_ = outer_; }

  static PageTally* current() { return current_; }

  [[gnu::noinline]] void note(const Segment* segment, PageNumber number) {
    pages_.emplace(segment, number);
    if (outer_ != nullptr) outer_->note(segment, number);
  }

  std::uint64_t pages() const { return pages_.size(); }
  /// How often a page was not in memory.
  std::uint64_t misses() const { return BufferPool::thread_accesses.misses - earlier_misses_; }

 private:
  static inline thread_local PageTally* current_ = nullptr;

  PageTally* outer_;
  std::uint64_t earlier_misses_ = BufferPool::thread_accesses.misses;
  std::set<std::pair<const Segment*, PageNumber>> pages_;
};

}  // namespace preci::storage
