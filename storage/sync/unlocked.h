#pragma once

#include <mutex>

namespace preci::storage {

/// For a mutex that is held so briefly that trying again is quicker than sleeping and being woken.
inline void lock_eagerly(std::unique_lock<std::mutex>& guard) {
  constexpr int most_tries = 100;
  for (int tries = 0; tries < most_tries; ++tries) {
    if (guard.try_lock()) return;
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
  }
  guard.lock();
}

/// Lets a mutex go while `work` runs, and takes it again however that ends.
template <class Work>
void unlocked(std::unique_lock<std::mutex>& guard, Work&& work) {
  guard.unlock();
  try {
    work();
  } catch (...) {
    guard.lock();
    throw;
  }
  lock_eagerly(guard);
}

}  // namespace preci::storage
