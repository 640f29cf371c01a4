#include "bench/peers/race.h"

#include <algorithm>
#include <chrono>
#include <fstream>

#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

namespace preci::bench {

std::vector<double> race(const std::vector<Runner>& runners, int rounds) {
  std::vector<std::vector<double>> times(runners.size());
  for (int round = 0; round < rounds; ++round) {
    std::uint64_t agreed = 0;
    for (std::size_t i = 0; i < runners.size(); ++i) {
      const auto start = std::chrono::steady_clock::now();
      const std::uint64_t answer = runners[i].work(round);
      times[i].push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
      if (std::exchange(agreed, answer) != answer && i > 0)
        throw std::runtime_error(fmt::format("the answers of {} and {} differ", runners[i - 1].name, runners[i].name));
    }
  }
  std::vector<double> medians;
  for (std::vector<double>& own : times) {
    std::ranges::sort(own);
    medians.push_back(own[own.size() / 2]);
  }
  return medians;
}

void report_race(benchmark::State& state, const std::vector<Runner>& runners, double operations, int rounds) {
  std::vector<double> seconds;
  for ([[maybe_unused]] auto once : state) seconds = race(runners, rounds);
  for (std::size_t i = 0; i < runners.size(); ++i) {
    state.counters["us_" + runners[i].name] = 1e6 * seconds[i] / operations;
    if (i > 0) state.counters["x_" + runners[i].name] = seconds[i] / seconds.front();
  }
}

double peak_megabytes(int process) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes / 1024;
}

PeakMemory::PeakMemory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // It makes the peak the present size.
  first_megabytes_ = peak_megabytes(getpid());
}

void PeakMemory::report(benchmark::State& state) const {
  state.counters["preci_peak_MB"] = peak_megabytes(getpid()) - first_megabytes_;
}

}  // namespace preci::bench

BENCHMARK_MAIN();
