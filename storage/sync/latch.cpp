#include "storage/sync/latch.h"

#include <algorithm>

namespace preci::storage {
namespace {

/// Most steps are over sooner than a thread could sleep and wake.
bool comes_true_soon(const auto& condition) {
  constexpr int most_tries = 200;
  for (int tries = 0; tries < most_tries; ++tries) {
    if (condition()) return true;
  }
  return false;
}

}  // namespace

void Latch::lock() {
  turn_.lock();
  has_writer_ = true;
  const auto has_no_readers = [&] {
    return std::ranges::all_of(stripes_, [](const Stripe& stripe) { return stripe.readers == 0; });
  };
  if (!comes_true_soon(has_no_readers)) {
    std::unique_lock guard(draining_);
    drained_.wait(guard, has_no_readers);
  }
  ++writes_;
}

void Latch::wait_for_writer() {
  unlock_shared();
  const std::lock_guard turn(turn_);
  ++own_count();
}

void Latch::wake_writer() {
  const std::lock_guard guard(draining_);
  drained_.notify_one();
}

}  // namespace preci::storage
