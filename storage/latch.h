#pragma once

#include <mutex>
#include <shared_mutex>

#include <pthread.h>

namespace preci::storage {

/// Guards memory and pages for the length of one step, shared or exclusively. Nobody waits for a lock or a commit while
/// holding one. Unlike std::shared_mutex it lets no stream of readers starve a writer, so it must never be taken twice.
class Latch {
 public:
  Latch() = default;
  Latch(const Latch&) = delete;
  Latch& operator=(const Latch&) = delete;
  ~Latch() { pthread_rwlock_destroy(&state_); }

  void lock() { pthread_rwlock_wrlock(&state_); }
  void unlock() { pthread_rwlock_unlock(&state_); }
  void lock_shared() { pthread_rwlock_rdlock(&state_); }
  void unlock_shared() { pthread_rwlock_unlock(&state_); }

 private:
  pthread_rwlock_t state_ = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
};

}  // namespace preci::storage
