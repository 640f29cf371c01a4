#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include <boost/intrusive/list.hpp>

namespace preci::storage {

class Segment;

/// A page's number within its segment. It never changes, wherever the page is written.
enum class PageNumber : std::uint32_t {};

/// Why a page is wanted, which decides how long the pool keeps it.
enum class Use : std::uint8_t {
  scan,      ///< Read in passing, and not expected again.
  data,      ///< A home data page.
  favoured,  ///< An index or overflow page, which many lookups share.
};

/// One page in memory.
struct Frame : boost::intrusive::list_base_hook<> {
  Segment* segment = nullptr;
  PageNumber number{};
  std::uint32_t size = 0;
  std::unique_ptr<char[]> bytes;
  std::uint32_t pins = 0;
  std::uint8_t credit = 0;  ///< How many more passes of the clock it survives.
  bool only_scanned = true;
  bool dirty = false;
};

/// Keeps a page in memory while it is in use.
class Page {
 public:
  explicit Page(Frame& frame) : frame_(&frame) { ++frame.pins; }
  Page(const Page& other) : Page(*other.frame_) {}
  Page& operator=(Page other) noexcept {
    std::swap(frame_, other.frame_);
    return *this;
  }
  ~Page() { --frame_->pins; }

  PageNumber number() const { return frame_->number; }
  std::size_t size() const { return frame_->size; }
  const char* data() const { return frame_->bytes.get(); }
  /// The same bytes, marked as changed.
  char* edit() {
    frame_->dirty = true;
    return frame_->bytes.get();
  }

 private:
  Frame* frame_;
};

/// The frames of all segments, within a budget that is exceeded only while every frame is pinned.
///
/// Pages that only scans have touched wait in a queue of their own, and give way first. Scans may grow that queue to an
/// eighth of the pool, and so displace at most that much. The rest are on a clock, where favoured pages outlast data
/// pages.
class BufferPool {
 public:
  explicit BufferPool(std::size_t budget_bytes) : budget_bytes_(budget_bytes) {}
  BufferPool(const BufferPool&) = delete;
  BufferPool& operator=(const BufferPool&) = delete;

  /// A frame with undefined contents, for a page that is not in memory. Making room may write other pages out.
  Frame& admit(Segment& segment, PageNumber number, std::uint32_t size, Use use);
  void touch(Frame& frame, Use use);
  /// Forgets a frame without writing it.
  void discard(Frame& frame) { detach(frame); }
  /// Writes out and forgets every frame that is not pinned.
  void evict_all();

  std::size_t resident_bytes() const { return resident_bytes_; }
  /// How often a page was wanted that was not in memory: the paper's disc accesses.
  std::uint64_t misses() const { return misses_; }

 private:
  using Queue = boost::intrusive::list<Frame>;

  Frame* choose_victim(Use use);
  static Frame* sweep(Queue& queue);
  std::unique_ptr<Frame> evict(Frame& frame);
  std::unique_ptr<Frame> detach(Frame& frame);

  std::size_t budget_bytes_;
  std::size_t resident_bytes_ = 0;
  std::size_t scanned_bytes_ = 0;
  std::uint64_t misses_ = 0;
  Queue scanned_;  ///< The queues own their frames.
  Queue clock_;
};

}  // namespace preci::storage
