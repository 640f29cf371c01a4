#include "tests/support/scenario.h"

#include <sstream>

namespace preci::testing {

Scenario::~Scenario() {
  std::unique_lock guard(mutex_);
  is_over_ = true;
  guard.unlock();
  wakeup_.notify_all();
  for (auto& [name, actor] : actors_) actor.user.connection.session().cancellation().terminate();
  for (auto& [name, actor] : actors_) actor.thread.join();
}

void Scenario::act(Actor& actor) {
  std::unique_lock guard(mutex_);
  while (true) {
    wakeup_.wait(guard, [&] { return is_over_ || !actor.texts.empty(); });
    if (is_over_) return;
    const std::string text = actor.texts.front();
    guard.unlock();
    const std::string said = actor.user.attempt(text);
    guard.lock();
    actor.said += said;
    actor.texts.pop_front();
  }
}

bool Scenario::is_settled() {
  const std::lock_guard guard(mutex_);
  const auto busy = std::ranges::count_if(actors_, [](const auto& entry) { return !entry.second.texts.empty(); });
  return std::cmp_equal(busy, database_.lock_manager().waiting_count());
}

std::string Scenario::step(char name, std::string text) {
  std::unique_lock guard(mutex_);
  std::set<char> were_waiting;
  for (const auto& [other, actor] : actors_) {
    if (!actor.texts.empty()) were_waiting.insert(other);
  }
  Actor& chosen = actors_.try_emplace(name, database_, name).first->second;
  if (!chosen.thread.joinable()) chosen.thread = std::thread([this, &chosen] { act(chosen); });
  chosen.texts.push_back(std::move(text));
  guard.unlock();
  wakeup_.notify_all();
  while (!is_settled()) std::this_thread::yield();

  guard.lock();
  std::string lines;
  for (auto& [other, actor] : actors_) {
    if (were_waiting.contains(other) && actor.texts.empty()) lines += fmt::format("{} goes on\n", other);
    std::istringstream said(std::exchange(actor.said, {}));
    for (std::string line; std::getline(said, line);) lines += fmt::format("{} {}\n", other, line);
  }
  return chosen.texts.empty() ? lines : lines + fmt::format("{} waits\n", name);
}

}  // namespace preci::testing
