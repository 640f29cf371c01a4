#include "storage/work/worker_pool.h"

#include <algorithm>
#include <chrono>

#include <sched.h>

namespace preci::storage {
namespace {

/// Tasks follow each other sooner than a thread could sleep and wake.
void linger_until(const auto& condition) {
  const auto limit = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  while (!condition() && std::chrono::steady_clock::now() < limit) std::this_thread::yield();
}

}  // namespace

std::size_t WorkerPool::usual_size() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::clamp(CPU_COUNT(&cores) - 1, 0, 3) : 0;
}

WorkerPool::~WorkerPool() {
  std::unique_lock guard(mutex_);
  is_stopping_ = true;
  guard.unlock();
  offered_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void WorkerPool::start() {
  try {
    while (threads_.size() < size_) threads_.emplace_back([this] { help(); });
  } catch (const std::system_error&) {
    return;  // The sessions do the work.
  }
}

void WorkerPool::help() {
  while (true) {
    linger_until([&] { return has_offers_.load(std::memory_order_relaxed); });
    std::unique_lock guard(mutex_);
    offered_.wait(guard, [&] { return is_stopping_ || !offers_.empty(); });
    if (is_stopping_) return;
    Task& task = *offers_.front();
    offers_.pop_front();
    has_offers_ = !offers_.empty();
    task.state_ = Task::State::begun;
    guard.unlock();
    task.run();
    guard.lock();
    task.state_ = Task::State::done;  // From here on it may be gone.
    finished_.notify_all();
  }
}

WorkerPool::Task::Task(WorkerPool& workers, std::function<void()> work) : workers_(workers), work_(std::move(work)) {
  std::call_once(workers_.started_, [&] { workers_.start(); });
  std::unique_lock guard(workers_.mutex_);
  workers_.offers_.push_back(this);
  workers_.has_offers_ = true;
  guard.unlock();
  workers_.offered_.notify_one();
}

WorkerPool::Task::~Task() {
  if (!withdraw()) wait();
}

bool WorkerPool::Task::withdraw() {
  if (state_ != State::offered) return false;
  const std::lock_guard guard(workers_.mutex_);
  if (state_ != State::offered) return false;
  std::erase(workers_.offers_, this);
  workers_.has_offers_ = !workers_.offers_.empty();
  state_ = State::done;
  return true;
}

void WorkerPool::Task::run() {
  const BufferPool::Accesses before = std::exchange(BufferPool::thread_accesses, {});
  try {
    work_();
  } catch (...) {
    failure_ = std::current_exception();
  }
  accesses_ = std::exchange(BufferPool::thread_accesses, before);
}

bool WorkerPool::Task::try_here() {
  if (!withdraw()) return false;
  run();
  return true;
}

void WorkerPool::Task::wait() {
  if (is_done()) return;
  linger_until([&] { return is_done(); });
  std::unique_lock guard(workers_.mutex_);
  workers_.finished_.wait(guard, [&] { return is_done(); });
}

void WorkerPool::Task::finish() {
  if (!try_here()) wait();
  BufferPool::thread_accesses.pages += std::exchange(accesses_.pages, 0);
  BufferPool::thread_accesses.misses += std::exchange(accesses_.misses, 0);
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace preci::storage
