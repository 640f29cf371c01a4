#pragma once

#include <functional>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>

namespace preci::bench {

/// One way of doing some work. It returns a digest of its answers.
struct Runner {
  std::string name;
  std::function<std::uint64_t(int round)> work;
};

/// Runs each in turn, for some rounds, and returns their median seconds. It throws if their answers differ in any.
std::vector<double> race(const std::vector<Runner>& runners, int rounds = 3);

/// Reports each one's microseconds for an operation, and how many times as fast as each other the first is.
void report_race(benchmark::State& state, const std::vector<Runner>& runners, double operations, int rounds = 3);

/// The most memory that this process has had in use since the meter was made, over what it had then.
class PeakMemory {
 public:
  PeakMemory();
  /// Call it once PRECI has done its work, and before any peer is opened.
  void report(benchmark::State& state) const;

 private:
  double first_megabytes_;
};

/// That of another process, since it began.
double peak_megabytes(int process);

inline void single_run(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);
}

/// A different number for each `number`, spread evenly and in no order.
inline std::int64_t spread(std::uint64_t number) {
  return static_cast<std::int64_t>(number * 0x9E3779B97F4A7C15 & ((1ULL << 62) - 1));
}

}  // namespace preci::bench
