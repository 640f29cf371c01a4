// The cost of an insert into a relation that was created empty with default storage, at two sizes. It includes the
// log, commits of 10,000 rows, checkpoints, and the reorganisations that the inserts bring about.

#include <chrono>

#include <benchmark/benchmark.h>

#include "bench/workload.h"

namespace preci::bench {
namespace {

constexpr std::uint64_t small = 200'000;
constexpr std::uint64_t large = 2'000'000;

using KeyOrder = Value (*)(std::uint64_t);

Value ascending(std::uint64_t number) {
  return Value(static_cast<std::int64_t>(number));
}
Value descending(std::uint64_t number) {
  return Value(static_cast<std::int64_t>(large - number));
}
Value random(std::uint64_t number) {
  return Value(scrambled(number));
}

/// A thousand dense runs, far apart, all growing at once.
Value clustered(std::uint64_t number) {
  return Value((scrambled(number % 1000) & ~std::int64_t{0xFFFF}) + static_cast<std::int64_t>(number / 1000));
}

Value long_prefix(std::uint64_t number) {
  return Value(fmt::format("accounts/receivable/northern-region/retail/customer-{:015}", scrambled(number)));
}

struct Measurement {
  double nanoseconds_per_insert = 0;
  double accesses_per_lookup = 0;
};

Measurement measure(KeyOrder key, std::uint64_t rows, std::size_t pool_bytes) {
  const ScratchFolder folder;
  ItemDatabase items(folder.path(),
                     item_dictionary(key(0).representation() == Representation::text ? "TEXT" : "BIGINT"),
                     {.pool_bytes = pool_bytes});
  const auto start = std::chrono::steady_clock::now();
  items.fill(rows, 10'000, [&](std::uint64_t number) { return Row{key(number), Value(std::string(20, 'x'))}; });
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;

  constexpr std::uint64_t lookups = 10'000;
  std::uint64_t accesses = 0;
  items.session.statement([&] {
    for (std::uint64_t i = 0; i < lookups; ++i) {
      items.database.pool().evict_all();
      const std::uint64_t before = items.database.pool().misses();
      Row row;
      items.session.find(items.item, 0, {key(scrambled(i) % rows)}, &row).value();
      accesses += items.database.pool().misses() - before;
    }
  });
  return {time.count() / static_cast<double>(rows), static_cast<double>(accesses) / lookups};
}

void insert_scaling(benchmark::State& state, KeyOrder key) {
  const std::size_t pool_bytes = state.range(0) << 20;
  for ([[maybe_unused]] auto iteration : state) {
    const Measurement few = measure(key, small, pool_bytes);
    const Measurement many = measure(key, large, pool_bytes);
    state.counters["ns_at_200k"] = few.nanoseconds_per_insert;
    state.counters["ns_at_2M"] = many.nanoseconds_per_insert;
    state.counters["ratio"] = many.nanoseconds_per_insert / few.nanoseconds_per_insert;
    state.counters["lookup_accesses_at_2M"] = many.accesses_per_lookup;
  }
}

/// The larger pool holds the data at both sizes. The default holds only the smaller, so there the ratio also shows the
/// price of going to the files.
void with_both_pools(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("pool_MB")->Arg(1024)->Arg(static_cast<std::int64_t>(core::Options().pool_bytes >> 20));
  benchmark->Iterations(1)->Unit(benchmark::kSecond);
}

BENCHMARK_CAPTURE(insert_scaling, ascending, ascending)->Apply(with_both_pools);
BENCHMARK_CAPTURE(insert_scaling, descending, descending)->Apply(with_both_pools);
BENCHMARK_CAPTURE(insert_scaling, random, random)->Apply(with_both_pools);
BENCHMARK_CAPTURE(insert_scaling, clustered, clustered)->Apply(with_both_pools);
BENCHMARK_CAPTURE(insert_scaling, long_prefix, long_prefix)->Apply(with_both_pools);

}  // namespace
}  // namespace preci::bench
