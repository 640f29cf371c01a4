// The algebra beside SQL, and how a product and a division grow.

#include "bench/counter.h"

namespace preci::bench {
namespace {

constexpr std::int64_t product_tuples = 100'000;

void fill(Counter& session, std::int64_t tuples) {
  for (const char* name : {"r", "s", "t"}) {
    session.run(
        fmt::format("create table {0} (k int primary key, n int, g int); "
                    "insert into {0} select i, i * 7919 % {1}, i % 100 from generate_series(0::bigint, {1} - 1) i",
                    name, tuples));
  }
  session.run("analyze");
}

/// The least of several runs of each, taken in turn, so that both meet the same disturbances.
void beside_sql(benchmark::State& state, const char* expression, const char* query) {
  using Clock = std::chrono::steady_clock;
  Counter session;
  fill(session, product_tuples);
  std::array<double, 2> least{1e9, 1e9};
  std::array<std::uint64_t, 2> rows{};
  for ([[maybe_unused]] auto iteration : state) {
    for (std::size_t run = 0; run < 40; ++run) {
      session.run(run % 2 == 0 ? "set interface = algebra" : "set interface = sql");
      const auto start = Clock::now();
      rows[run % 2] = session.run(run % 2 == 0 ? expression : query);
      least[run % 2] =
          std::min(least[run % 2], std::chrono::duration<double, std::milli>(Clock::now() - start).count());
    }
  }
  if (rows[0] != rows[1] || rows[0] == 0) state.SkipWithError("the two give different results, or none");
  state.counters["algebra_ms"] = least[0];
  state.counters["sql_ms"] = least[1];
  state.counters["ratio"] = least[0] / least[1];
}

/// Each candidate has all 100 values of the divisor, but for every other one, which lacks one.
void division(benchmark::State& state) {
  Counter session;
  session.run(fmt::format(
      "create table has (who int, what int, primary key (who, what)); create table wanted (what int primary key);"
      "insert into has select i / 100, i % 100 from generate_series(0, {} - 1) i where i % 200 > 0;"
      "insert into wanted select generate_series(0, 99); set interface = algebra",
      state.range(0)));
  for ([[maybe_unused]] auto iteration : state) {
    if (std::cmp_not_equal(session.run("has ÷ wanted"), state.range(0) / 200))
      state.SkipWithError("the quotient is wrong");
  }
  state.counters["per_tuple"] = {static_cast<double>(state.range(0)),
                                 benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

BENCHMARK_CAPTURE(beside_sql, product_of_three, "σ r.n = s.k and s.n = t.k (r ⨯ s ⨯ t)",
                  "select * from r, s, t where r.n = s.k and s.n = t.k")
    ->Apply(once);
BENCHMARK_CAPTURE(beside_sql, assignments, "P := r ⨯ s; Q := P : r.n = s.k; (r.g, s.g) % Q",
                  "select distinct r.g, s.g from r, s where r.n = s.k")
    ->Apply(once);
BENCHMARK_CAPTURE(beside_sql, grouping, "τ total γ g; sum(n) → total r",
                  "select g, sum(n) from r group by g order by 2")
    ->Apply(once);
BENCHMARK_CAPTURE(beside_sql, difference, "π n r - π k σ g < 50 s",
                  "select n from r except select k from s where g < 50")
    ->Apply(once);
BENCHMARK(division)
    ->ArgName("tuples")
    ->Arg(100'000)
    ->Arg(1'000'000)
    ->Arg(4'000'000)
    ->Iterations(5)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace preci::bench
