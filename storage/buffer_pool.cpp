#include "storage/buffer_pool.h"

#include <thread>

#include "storage/segment.h"

namespace preci::storage {

void Page::write_owed() {
  frame_->segment->write_owed(frame_->number);
}

Frame& BufferPool::take(Guard& guard, std::uint32_t size, Use use) {
  while (resident_bytes_ + size > budget_bytes_) {
    Frame* victim = choose_victim(use);
    if (victim == nullptr) break;
    evict(guard, *victim);
    if (victim->size == size && resident_bytes_ <= budget_bytes_) return *victim;
    give_back(*victim);
  }
  if (unused_.empty()) unused_.push_back(frames_.emplace_back());
  Frame& frame = unused_.back();
  frame.bytes = arena_.take(size, resident_bytes_);
  frame.size = size;
  unused_.pop_back();
  resident_bytes_ += size;
  return frame;
}

void BufferPool::admit(Frame& frame) {
  frame.credit = 0;
  frame.only_scanned = true;
  frame.dirty = false;
  frame.owed = nullptr;
  scanned_bytes_ += frame.size;
  scanned_.push_back(frame);
  ++misses_;
  ++thread_accesses.misses;
  ++frame.pins;
  frame.open();
}

void BufferPool::give_back(Frame& frame) {
  frame.bytes.reset();
  resident_bytes_ -= frame.size;
  unused_.push_back(frame);
}

void BufferPool::discard(Frame& frame) {
  // A pin can only be that of a thread with a stale pointer, which drops it at once.
  while (!frame.try_close()) std::this_thread::yield();
  unlink(frame);
  give_back(frame);
}

void BufferPool::promote(Frame& frame, std::uint8_t credit) {
  frame.credit.store(credit, std::memory_order_relaxed);
  if (!frame.only_scanned.load(std::memory_order_relaxed)) return;
  const Guard guard = lock();
  if (!frame.only_scanned.exchange(false)) return;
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
    queue.splice(queue.end(), queue, queue.begin());
    const std::uint8_t credit = frame.credit.load(std::memory_order_relaxed);
    if (credit == 0 && !frame.being_written && frame.try_close()) return &frame;
    if (credit > 0) frame.credit.store(credit - 1, std::memory_order_relaxed);
  }
  return nullptr;
}

void BufferPool::evict(Guard& guard, Frame& frame) {
  try {
    frame.segment->evict(guard, frame);
  } catch (...) {
    frame.open();
    throw;
  }
  unlink(frame);
}

void BufferPool::unlink(Frame& frame) {
  Queue& queue = frame.only_scanned ? scanned_ : clock_;
  queue.erase(queue.iterator_to(frame));
  if (frame.only_scanned) scanned_bytes_ -= frame.size;
}

void BufferPool::evict_all() {
  Guard guard = lock();
  while (Frame* victim = choose_victim(Use::data)) {
    evict(guard, *victim);
    give_back(*victim);
  }
}

}  // namespace preci::storage
