#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "storage/page/buffer_pool.h"

namespace preci::storage {

/// Threads that help sessions to read. A task that no worker has begun is done by whoever wants its result, so nobody
/// waits for a worker pool that is busy, or that the system would not let start.
class WorkerPool {
 public:
  /// One fewer than the cores that the process may use, and at most three.
  static std::size_t usual_size();

  /// The workers start with the first task.
  explicit WorkerPool(std::size_t size) : size_(size) {}
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  /// Requires that no task is left.
  ~WorkerPool();

  std::size_t size() const { return size_; }

  /// Work that is on offer from the start. It must wait for no lock, and for no latch that its maker holds.
  class Task {
   public:
    Task(WorkerPool& workers, std::function<void()> work);
    Task(const Task&) = delete;
    Task& operator=(const Task&) = delete;
    /// Withdraws it, or waits for it.
    ~Task();

    bool is_done() const { return state_ == State::done; }
    /// Does it now, unless it has been begun. Returns whether it did.
    bool try_here();
    /// Sees it done, and throws what it threw. The pages that it asked for count as this thread's.
    void finish();

   private:
    friend class WorkerPool;
    enum class State : std::uint8_t { offered, begun, done };

    bool withdraw();
    void run();
    void wait();

    WorkerPool& workers_;
    std::function<void()> work_;
    std::atomic<State> state_ = State::offered;
    std::exception_ptr failure_;
    BufferPool::Accesses accesses_{};
  };

 private:
  void start();
  void help();

  std::size_t size_;
  std::once_flag started_;
  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable offered_;
  std::condition_variable finished_;
  std::deque<Task*> offers_;
  std::atomic<bool> has_offers_ = false;
  bool is_stopping_ = false;
};

}  // namespace preci::storage
