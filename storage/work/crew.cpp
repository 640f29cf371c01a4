#include "storage/work/crew.h"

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

std::size_t Crew::usual_size() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::clamp(CPU_COUNT(&cores) - 1, 0, 3) : 0;
}

Crew::~Crew() {
  std::unique_lock guard(mutex_);
  is_stopping_ = true;
  guard.unlock();
  offered_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Crew::start() {
  try {
    while (helpers_.size() < size_) helpers_.emplace_back([this] { help(); });
  } catch (const std::system_error&) {
    return;  // The sessions do the work.
  }
}

void Crew::help() {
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

Crew::Task::Task(Crew& crew, std::function<void()> work) : crew_(crew), work_(std::move(work)) {
  std::call_once(crew_.started_, [&] { crew_.start(); });
  std::unique_lock guard(crew_.mutex_);
  crew_.offers_.push_back(this);
  crew_.has_offers_ = true;
  guard.unlock();
  crew_.offered_.notify_one();
}

Crew::Task::~Task() {
  if (!withdraw()) wait();
}

bool Crew::Task::withdraw() {
  if (state_ != State::offered) return false;
  const std::lock_guard guard(crew_.mutex_);
  if (state_ != State::offered) return false;
  std::erase(crew_.offers_, this);
  crew_.has_offers_ = !crew_.offers_.empty();
  state_ = State::done;
  return true;
}

void Crew::Task::run() {
  const BufferPool::Accesses before = std::exchange(BufferPool::thread_accesses, {});
  try {
    work_();
  } catch (...) {
    failure_ = std::current_exception();
  }
  accesses_ = std::exchange(BufferPool::thread_accesses, before);
}

bool Crew::Task::try_here() {
  return withdraw() && (run(), true);
}

void Crew::Task::wait() {
  if (is_done()) return;
  linger_until([&] { return is_done(); });
  std::unique_lock guard(crew_.mutex_);
  crew_.finished_.wait(guard, [&] { return is_done(); });
}

void Crew::Task::finish() {
  if (!try_here()) wait();
  BufferPool::thread_accesses.pages += std::exchange(accesses_.pages, 0);
  BufferPool::thread_accesses.misses += std::exchange(accesses_.misses, 0);
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace preci::storage
