#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include <boost/intrusive/list.hpp>

#include "storage/page/page_arena.h"
#include "storage/sync/unlocked.h"

namespace preci::storage {

class Segment;
struct SavedPage;

/// A page's number within its segment. It never changes, wherever the page is written.
enum class PageNumber : std::uint32_t {};

/// Why a page is wanted, which decides how long the pool keeps it.
enum class Use : std::uint8_t {
  scan,      ///< Read in passing, and not expected again.
  data,      ///< A home data page.
  favoured,  ///< An index or overflow page, which many lookups share.
};

/// Room for one page in memory. Frames are reused but never freed, so a thread may try to pin one through a pointer
/// that has just gone stale, and check afterwards that it got the right page.
struct alignas(64) Frame : boost::intrusive::list_base_hook<> {
  /// Added to `pins` while the frame is unused, being filled or being emptied. It changes only under the pool's mutex.
  static constexpr std::uint32_t closed = 1U << 31;

  bool try_pin() {
    if ((pins.fetch_add(1, std::memory_order_acquire) & closed) == 0) return true;
    unpin();
    return false;
  }
  void unpin() { pins.fetch_sub(1, std::memory_order_release); }
  bool try_close() {
    std::uint32_t none = 0;
    return pins.compare_exchange_strong(none, closed, std::memory_order_acquire);
  }
  void open() { pins.fetch_sub(closed, std::memory_order_release); }

  Segment* segment = nullptr;
  PageNumber number{};
  std::uint32_t size = 0;
  PageArena::Bytes bytes;
  std::atomic<std::uint32_t> pins = closed;
  std::atomic<std::uint8_t> credit = 0;  ///< How many more passes of the clock it survives.
  std::atomic<bool> only_scanned = true;
  std::atomic<bool> dirty = false;
  bool being_written = false;
  std::uint32_t place_on_clock = 0;
  /// Its entry in a checkpoint's image, if these bytes belong there and have not been written yet.
  std::atomic<SavedPage*> checkpoint_copy = nullptr;
};

/// Keeps a page in memory while it is in use. Its structure's latch guards the bytes.
class Page {
 public:
  /// Takes over a pin.
  explicit Page(Frame& frame) : frame_(&frame), bytes_(frame.bytes.get()), size_(frame.size) {}
  Page(const Page& other) : Page(*other.frame_) { frame_->pins.fetch_add(1, std::memory_order_relaxed); }
  Page(Page&& other) noexcept
      : frame_(std::exchange(other.frame_, nullptr)), bytes_(other.bytes_), size_(other.size_) {}
  Page& operator=(Page other) noexcept {
    std::swap(frame_, other.frame_);
    bytes_ = other.bytes_;
    size_ = other.size_;
    return *this;
  }
  ~Page() {
    if (frame_ != nullptr) frame_->unpin();
  }

  PageNumber number() const { return frame_->number; }
  std::size_t size() const { return size_; }
  const char* data() const { return bytes_; }
  /// It tells the page from all others that are pinned.
  const Frame* identity() const { return frame_; }
  /// The same bytes, marked as changed. If a checkpoint still needs them as they are, they are written first.
  char* edit() {
    if (frame_->checkpoint_copy.load(std::memory_order_acquire) != nullptr) write_for_checkpoint();
    frame_->dirty.store(true, std::memory_order_relaxed);
    return bytes_;
  }

 private:
  void write_for_checkpoint();

  Frame* frame_;
  char* bytes_;
  std::size_t size_;
};

/// The frames of all segments, within a budget that is exceeded only while every frame is pinned.
///
/// Pages that only scans have touched wait in a queue of their own, and give way first. Scans may grow that queue to an
/// eighth of the pool, and so displace at most that much. The rest are on a clock, where favoured pages outlast data
/// pages. A page that a scan wants again soon after it has left counts as a data page, so a relation that fits and is
/// scanned often stays. The hand moves at random: one that went round in order would keep nothing of a loop over a
/// little more than the pool holds.
///
/// One mutex guards the queues, every page map and the places of every area. A page that is in memory is found without
/// it, and it is let go while a page is read or written.
class BufferPool {
 public:
  using Guard = std::unique_lock<std::mutex>;

  explicit BufferPool(std::size_t budget_bytes) : budget_bytes_(budget_bytes) {}
  BufferPool(const BufferPool&) = delete;
  BufferPool& operator=(const BufferPool&) = delete;

  Guard lock() {
    Guard guard(mutex_, std::defer_lock);
    lock_eagerly(guard);
    return guard;
  }
  /// Waits until some frame has been filled, written or emptied.
  void wait(Guard& guard) { changed_.wait(guard); }
  void announce() { changed_.notify_all(); }

  /// A closed frame with undefined contents. Making room may write other pages out, and so let the mutex go.
  Frame& take(Guard& guard, std::uint32_t size, Use use);
  /// Each ends the life of a frame that take() gave: the first opens it, pinned once; the second has no use for it.
  void admit(Frame& frame);
  void give_back(Frame& frame);
  /// Forgets an open frame without writing it. Its owner must have no pin on it.
  void discard(Frame& frame);

  /// A coarse time, which goes by the bytes that have been brought in, and wraps round.
  using Tick = std::uint16_t;
  Tick now() const {
    return static_cast<Tick>(ticks_in_budget + admitted_bytes_ / (budget_bytes_ / ticks_in_budget + 1));
  }
  /// Whether a page that left then would still be here, had it had most of the pool to wait in.
  bool is_recent(Tick left) const { return static_cast<Tick>(now() - left) < ticks_in_budget - 1; }

  // These take the mutex themselves, if they need it.

  void touch(Frame& frame, Use use) {
    if (use == Use::scan && frame.only_scanned.load(std::memory_order_relaxed)) return;
    const auto credit = use == Use::favoured ? favoured_credit : data_credit;
    if (frame.credit.load(std::memory_order_relaxed) < credit) promote(frame, credit);
  }
  /// Writes out and forgets every frame that is not pinned.
  void evict_all();

  std::size_t resident_bytes() const { return resident_bytes_; }
  /// How often a page was wanted that was not in memory: the paper's disc accesses.
  std::uint64_t misses() const { return misses_; }

  /// The pages that this thread has asked any pool for, and how many of them were not in memory.
  struct Accesses {
    std::uint64_t pages;
    std::uint64_t misses;
  };
  static inline thread_local Accesses thread_accesses{};

 private:
  using Queue = boost::intrusive::list<Frame>;

  static constexpr std::size_t ticks_in_budget = 32;
  static constexpr std::uint8_t data_credit = 1;
  static constexpr std::uint8_t favoured_credit = 4;

  void promote(Frame& frame, std::uint8_t credit);
  /// These close the frame that they return.
  Frame* choose_victim(Use use);
  Frame* oldest_scanned();
  Frame* sweep_clock();
  void evict(Guard& guard, Frame& frame);
  void unlink(Frame& frame);

  std::size_t budget_bytes_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<std::size_t> resident_bytes_ = 0;
  std::size_t scanned_bytes_ = 0;
  std::uint64_t admitted_bytes_ = 0;
  std::atomic<std::uint64_t> misses_ = 0;
  PageArena arena_;
  std::deque<Frame> frames_;
  Queue scanned_;
  std::vector<Frame*> clock_;
  std::uint64_t hand_ = 0;
  Queue unused_;
};

}  // namespace preci::storage
