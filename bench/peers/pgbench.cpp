// pgbench at scale 10 with eight clients and prepared statements, against both servers on loopback.

#include <fmt/core.h>

#include "bench/peers/engines.h"
#include "bench/peers/race.h"
#include "tests/support/postgres.h"

namespace preci::bench {
namespace {

constexpr int client_count = 8;

void run_pgbench(const testing::Workplace& place, testing::Words words, const std::string& address) {
  words.push_back(address);
  const auto result = place.run(words, "", PRECI_POSTGRES_PROGRAMS "/pgbench");
  if (result.status != 0) throw std::runtime_error("pgbench: " + result.errors);
}

/// With one seed both servers get the same transactions, and so must end with the same balances.
void pgbench(benchmark::State& state, const std::string& script, int transactions) {
  const testing::Workplace place;
  const testing::RunningServer ours(place);
  const testing::Postgres theirs(testing::Postgres::Use::peer);
  std::vector<Runner> runners;
  for (const auto& [name, address] : {std::pair("preci", ours.address), std::pair("postgres", theirs.address())}) {
    run_pgbench(place, {"-i", "-q", "-s", "10"}, address);
    open_postgres(address)->run("CHECKPOINT");
    runners.push_back({name, [&, address = address](int round) {
                         run_pgbench(
                             place,
                             {"-n", "-M", "prepared", "-b", script, "-c", std::to_string(client_count), "-j", "2", "-t",
                              std::to_string(transactions), fmt::format("--random-seed={}", round + 1)},
                             address);
                         const auto engine = open_postgres(address);
                         const auto total = engine->prepare("SELECT sum(tid * tbalance::bigint) FROM pgbench_tellers");
                         return total->first() ? total->integer(0) : 0;
                       }});
  }
  report_race(state, runners, client_count * transactions);
  state.counters["preci_peak_MB"] = peak_megabytes(ours.process());
}

BENCHMARK_CAPTURE(pgbench, default, "tpcb-like", 1000)->Apply(single_run);
BENCHMARK_CAPTURE(pgbench, select_only, "select-only", 8000)->Apply(single_run);

}  // namespace
}  // namespace preci::bench
