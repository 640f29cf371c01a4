// What recovery costs the work that goes on beside it, and how long it takes after a kill.

#include <chrono>
#include <csignal>
#include <thread>

#include <benchmark/benchmark.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/workload.h"

namespace preci::bench {
namespace {

using Clock = std::chrono::steady_clock;

double milliseconds_since(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

Row item_row(std::uint64_t id, std::size_t note_bytes, char letter = 'x') {
  return {Value(static_cast<std::int64_t>(id)), Value(std::string(note_bytes, letter))};
}

/// Threads that each commit updates of one random record, until they are stopped.
class Committers {
 public:
  Committers(ItemDatabase& items, std::uint64_t rows, std::size_t note_bytes, std::size_t count) : times_(count) {
    for (std::size_t number = 0; number < count; ++number) {
      threads_.emplace_back([&, number, rows, note_bytes](const std::stop_token& stop) {
        core::Session session(items.database);
        for (std::mt19937_64 random(number); !stop.stop_requested();) {
          const Row row = item_row(random() % rows, note_bytes, static_cast<char>('a' + random() % 26));
          const auto start = Clock::now();
          session.statement([&] { session.update(session.find(items.item, 0, {row[0]}).value(), row); });
          times_[number].push_back(milliseconds_since(start));
        }
      });
    }
  }

  /// How long each transaction took, in milliseconds, from the shortest up.
  std::vector<double> stop() {
    threads_.clear();
    std::vector<double> all;
    for (const std::vector<double>& some : times_) all.insert(all.end(), some.begin(), some.end());
    std::ranges::sort(all);
    return all;
  }

 private:
  std::vector<std::vector<double>> times_;
  std::vector<std::jthread> threads_;
};

/// The pool holds everything and no checkpoint has been taken, so every page in it is dirty. The committers change
/// pages all over, and so keep meeting those that the checkpoint has not yet written.
void commits_during_checkpoint(benchmark::State& state) {
  constexpr std::uint64_t dirty_bytes = 500U << 20;
  constexpr std::size_t note_bytes = 300;
  for ([[maybe_unused]] auto iteration : state) {
    const ScratchFolder folder;
    ItemDatabase items(folder.path(), item_dictionary("BIGINT"),
                       {.pool_bytes = 2 * dirty_bytes, .checkpoint_log_bytes = UINT64_MAX});
    std::uint64_t rows = 0;
    for (; items.database.pool().resident_bytes() < dirty_bytes; rows += 10'000) {
      items.fill(10'000, 10'000, [&](std::uint64_t number) { return item_row(rows + number, note_bytes); });
    }
    Committers committers(items, rows, note_bytes, 4);
    const auto start = Clock::now();
    items.database.checkpoint();
    state.counters["checkpoint_ms"] = milliseconds_since(start);
    const std::vector<double> times = committers.stop();
    state.counters["written_MB"] = static_cast<double>(folder.bytes_in_areas() >> 20);
    state.counters["commits"] = static_cast<double>(times.size());
    state.counters["median_commit_ms"] = times[times.size() / 2];
    state.counters["longest_commit_ms"] = times.back();
  }
}

void group_commit(benchmark::State& state) {
  constexpr std::uint64_t rows = 100'000;
  constexpr std::chrono::seconds duration{3};
  for ([[maybe_unused]] auto iteration : state) {
    const ScratchFolder folder;
    ItemDatabase items(folder.path(), item_dictionary("BIGINT"));
    items.fill(rows, rows, [](std::uint64_t number) { return item_row(number, 50); });
    Committers committers(items, rows, 50, state.range(0));
    std::this_thread::sleep_for(duration);
    state.counters["commits_per_s"] =
        static_cast<double>(committers.stop().size()) / static_cast<double>(duration.count());
  }
}

/// Four threads insert random keys as fast as they can, in transactions of 1, 10, 100 and 1,000 records.
[[noreturn]] void load_until_killed(const std::string& folder, std::uint64_t life) {
  core::Database database(folder);
  std::atomic<std::uint64_t> next = life << 32;
  std::vector<std::jthread> threads;
  for (const int size : {1, 10, 100, 1000}) {
    threads.emplace_back([&, size] {
      core::Session session(database);
      const schema::RelationId item = session.dictionary()->global.relations.begin()->first;
      while (true) {
        session.statement([&] {
          for (int left = size; left > 0; --left) {
            const std::int64_t key = scrambled(next++);
            session.insert(item, {Value(key), Value(fmt::format("{:0100}", scrambled(key)))});
          }
        });
      }
    });
  }
  while (true) pause();
}

/// One database, with a secondary index and default settings, is killed ten times as it grows.
void restart_after_kill(benchmark::State& state) {
  for ([[maybe_unused]] auto iteration : state) {
    const ScratchFolder folder;
    {
      const ItemDatabase created(folder.path(), item_dictionary("BIGINT", "KEY SECTION\nSKEY ITEM ASC NOTE"));
    }
    std::vector<double> times;
    for (std::uint64_t life = 0; life < 10; ++life) {
      const pid_t child = fork();
      if (child == 0) load_until_killed(folder.path(), life);
      std::this_thread::sleep_for(std::chrono::milliseconds(3000 + 450 * life));
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
      const auto start = Clock::now();
      core::Database database(folder.path());
      times.push_back(milliseconds_since(start));
      state.counters["records"] = static_cast<double>(
          database.transaction_manager().schema_version()->tables().begin()->second.stored.store->size());
    }
    std::ranges::sort(times);
    state.counters["median_restart_ms"] = times[times.size() / 2];
    state.counters["longest_restart_ms"] = times.back();
  }
}

BENCHMARK(commits_during_checkpoint)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(group_commit)->ArgName("threads")->Arg(1)->Arg(8)->Arg(32)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(restart_after_kill)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace preci::bench
