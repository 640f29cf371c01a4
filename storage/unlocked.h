#pragma once

#include <mutex>

namespace preci::storage {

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
  guard.lock();
}

}  // namespace preci::storage
