// What an assertion or a trigger adds to a change of one row, as the relation grows.

#include <benchmark/benchmark.h>

#include "bench/counter.h"

namespace preci::bench {
namespace {

/// Each update is a durable transaction by itself, so each is checked.
void one_row_update(benchmark::State& state, const char* rule) {
  constexpr std::int64_t rows_in_use = 1000;
  Counter session;
  session.run(
      fmt::format("create table pay (no int primary key, amount int); create table total (amount bigint); "
                  "insert into total values (0); insert into pay select i, 1 from generate_series(0, {} - 1) i; {}; "
                  "prepare raise (int) as update pay set amount = amount + 1 where no = $1; checkpoint",
                  state.range(0), rule));
  std::int64_t turn = 0;
  for ([[maybe_unused]] auto iteration : state)
    session.run(fmt::format("execute raise ({})", ++turn % rows_in_use * (state.range(0) / rows_in_use)));
  if (session.run(fmt::format("select 1 from pay having sum(amount) = {}", state.range(0) + turn)) != 1)
    state.SkipWithError("an update was lost");
}

void sizes(benchmark::internal::Benchmark* run) {
  run->ArgName("rows")->Arg(10'000)->Arg(1'000'000)->Iterations(10'000)->UseRealTime()->Unit(benchmark::kMicrosecond);
}

BENCHMARK_CAPTURE(one_row_update, no_rule, "")->Apply(sizes);
BENCHMARK_CAPTURE(one_row_update, tuple_assertion, "assert positive on pay: amount > 0")->Apply(sizes);
BENCHMARK_CAPTURE(one_row_update, transition, "assert rising on update of pay: new amount >= old amount")->Apply(sizes);
BENCHMARK_CAPTURE(one_row_update, trigger,
                  "define trigger sums on update of pay: (update total set amount = amount + 1)")
    ->Apply(sizes);

}  // namespace
}  // namespace preci::bench
