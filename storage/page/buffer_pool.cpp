#include "storage/page/buffer_pool.h"

#include <thread>

#include "storage/page/segment.h"

namespace preci::storage {

void Page::write_for_checkpoint() {
  frame_->segment->write_for_checkpoint(frame_->number);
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
  if (clock_.capacity() < frames_.size()) clock_.reserve(2 * frames_.size());  // So that promoting cannot fail.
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
  frame.checkpoint_copy = nullptr;
  scanned_bytes_ += frame.size;
  scanned_.push_back(frame);
  admitted_bytes_ += frame.size;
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
  scanned_.erase(scanned_.iterator_to(frame));
  frame.place_on_clock = clock_.size();
  clock_.push_back(&frame);
}

Frame* BufferPool::choose_victim(Use use) {
  const bool scans_give_way = use != Use::scan || scanned_bytes_ >= budget_bytes_ / 8;
  Frame* victim = scans_give_way ? oldest_scanned() : sweep_clock();
  if (victim != nullptr) return victim;
  return scans_give_way ? sweep_clock() : oldest_scanned();
}

Frame* BufferPool::oldest_scanned() {
  for (Frame& frame : scanned_) {
    if (!frame.being_written && frame.try_close()) return &frame;
  }
  return nullptr;
}

// Chance may keep missing the one frame that is free, so in the end the hand does go round.
Frame* BufferPool::sweep_clock() {
  const auto next_of = [](std::uint64_t hand) { return hand * 6364136223846793005 + 1442695040888963407; };
  const auto frame_at = [&](std::uint64_t hand) { return clock_[(hand >> 32) * clock_.size() >> 32]; };
  const std::size_t sweep_steps = (favoured_credit + 1) * clock_.size();
  for (std::size_t step = 0; step < 2 * sweep_steps; ++step) {
    hand_ = next_of(hand_);
    __builtin_prefetch(frame_at(next_of(next_of(next_of(hand_)))));
    Frame& frame = *(step < sweep_steps ? frame_at(hand_) : clock_[step % clock_.size()]);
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
  if (frame.only_scanned) {
    scanned_.erase(scanned_.iterator_to(frame));
    scanned_bytes_ -= frame.size;
    return;
  }
  (clock_[frame.place_on_clock] = clock_.back())->place_on_clock = frame.place_on_clock;
  clock_.pop_back();
}

void BufferPool::evict_all() {
  Guard guard = lock();
  while (Frame* victim = choose_victim(Use::data)) {
    evict(guard, *victim);
    give_back(*victim);
  }
}

}  // namespace preci::storage
