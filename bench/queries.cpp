// The memory that queries take when their data is ten times the budget, and the time that long statements take.

#include <thread>

#include <benchmark/benchmark.h>
#include <malloc.h>

#include "bench/counter.h"

namespace preci::bench {
namespace {

constexpr double megabyte = 1U << 20;
const std::size_t budget_bytes = core::Options().work_memory_bytes;
constexpr std::size_t row_bytes = 100;
const std::size_t large_rows = 10 * budget_bytes / row_bytes;

/// The most that the heap grows by during the work, looked at every millisecond.
double peak_heap_bytes(FunctionRef<void()> work) {
  const auto in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::size_t before = in_use();
  std::size_t peak = before;
  {
    const std::jthread watcher([&](const std::stop_token& stop) {
      for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(1)))
        peak = std::max(peak, in_use());
    });
    work();
  }
  return static_cast<double>(peak - before);
}

/// The rows are made on the way, so that the buffer pool plays no part.
void ten_times_the_budget(benchmark::State& state, const char* query) {
  Counter session;
  session.run(
      fmt::format("create view large as select i * 7919 % {0} as k, lpad(i::text, {1}, 'x') as v "
                  "from generate_series(1::bigint, {0}) i",
                  large_rows, row_bytes - sizeof(std::int64_t)));
  for ([[maybe_unused]] auto iteration : state) {
    std::uint64_t rows = 0;
    const double peak = peak_heap_bytes([&] { rows = session.run(query); });
    state.counters["peak_MB"] = peak / megabyte;
    state.counters["budget_MB"] = static_cast<double>(budget_bytes) / megabyte;
    if (rows != large_rows) state.SkipWithError("the result has the wrong number of rows");
    if (peak > static_cast<double>(budget_bytes)) state.SkipWithError("the query went over its budget");
  }
}

void long_insert(benchmark::State& state) {
  std::string text = "insert into t values (0, 'first', 0.00)";
  for (std::int64_t i = 1; std::ssize(text) < state.range(0) << 20; ++i)
    text += fmt::format(", ({0}, 'the row numbered {0}', {0}.25)", i);
  Counter session;
  session.run("create table t (k int primary key, v text, n numeric(12,2))");
  for ([[maybe_unused]] auto iteration : state)
    state.counters["peak_MB"] = peak_heap_bytes([&] { session.run(text); }) / megabyte;
}

void long_in_list(benchmark::State& state) {
  std::string text = "select k from t where k in (0";
  for (std::int64_t i = 1; i < state.range(0); ++i) text += fmt::format(", {}", 2 * i);
  Counter session;
  session.run("create table t (k int primary key); insert into t select generate_series(0, 999999)");
  for ([[maybe_unused]] auto iteration : state) {
    if (std::cmp_not_equal(session.run(text + ')'), state.range(0)))
      state.SkipWithError("the result has the wrong number of rows");
  }
}

BENCHMARK_CAPTURE(ten_times_the_budget, sort, "select * from large order by k")->Apply(once);
BENCHMARK_CAPTURE(ten_times_the_budget, join, "select a.v, b.v from large a join large b using (k)")->Apply(once);
BENCHMARK_CAPTURE(ten_times_the_budget, grouping, "select v, sum(k) from large group by v")->Apply(once);
BENCHMARK(long_insert)->ArgName("MB")->Arg(5)->Arg(50)->Apply(once);
BENCHMARK(long_in_list)->ArgName("items")->Arg(10'000)->Arg(100'000)->Apply(once);

}  // namespace
}  // namespace preci::bench
