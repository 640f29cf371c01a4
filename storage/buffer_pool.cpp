#include "storage/buffer_pool.h"

#include <algorithm>

#include "base/error.h"
#include "storage/segment.h"

namespace preci::storage {
namespace {

constexpr std::uint8_t data_credit = 1;
constexpr std::uint8_t favoured_credit = 4;

}  // namespace

Frame& BufferPool::admit(Segment& segment, PageNumber number, std::uint32_t size, Use use) {
  std::unique_ptr<Frame> frame;
  while (resident_bytes_ + size > budget_bytes_) {
    Frame* victim = choose_victim(use);
    if (victim == nullptr) break;
    frame = evict(*victim);
  }
  auto bytes = frame && frame->size == size ? std::move(frame->bytes) : std::make_unique_for_overwrite<char[]>(size);
  frame.reset(new Frame{{}, &segment, number, size, std::move(bytes)});
  resident_bytes_ += size;
  scanned_bytes_ += size;
  ++misses_;
  scanned_.push_back(*frame);
  return *frame.release();
}

void BufferPool::touch(Frame& frame, Use use) {
  if (use == Use::scan) return;
  frame.credit = std::max(frame.credit, use == Use::favoured ? favoured_credit : data_credit);
  if (!frame.only_scanned) return;
  frame.only_scanned = false;
  scanned_bytes_ -= frame.size;
  clock_.splice(clock_.end(), scanned_, scanned_.iterator_to(frame));
}

Frame* BufferPool::choose_victim(Use use) {
  const bool scans_give_way = use != Use::scan || scanned_bytes_ >= budget_bytes_ / 8;
  Frame* victim = sweep(scans_give_way ? scanned_ : clock_);
  return victim != nullptr ? victim : sweep(scans_give_way ? clock_ : scanned_);
}

Frame* BufferPool::sweep(Queue& queue) {
  for (std::size_t steps = (favoured_credit + 1) * queue.size(); steps > 0; --steps) {
    Frame& frame = queue.front();
    if (frame.pins == 0 && frame.credit == 0) return &frame;
    if (frame.credit > 0) --frame.credit;
    queue.splice(queue.end(), queue, queue.begin());
  }
  return nullptr;
}

std::unique_ptr<Frame> BufferPool::evict(Frame& frame) {
  frame.segment->evict(frame);
  return detach(frame);
}

std::unique_ptr<Frame> BufferPool::detach(Frame& frame) {
  PRECI_ASSERT(frame.pins == 0);
  Queue& queue = frame.only_scanned ? scanned_ : clock_;
  queue.erase(queue.iterator_to(frame));
  resident_bytes_ -= frame.size;
  if (frame.only_scanned) scanned_bytes_ -= frame.size;
  return std::unique_ptr<Frame>(&frame);
}

void BufferPool::evict_all() {
  while (Frame* victim = choose_victim(Use::data)) evict(*victim);
}

}  // namespace preci::storage
