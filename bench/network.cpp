// What a step along a set costs, however large the set; and how long a large schema takes to load.

#include <benchmark/benchmark.h>

#include "bench/counter.h"

namespace preci::bench {
namespace {

constexpr std::int64_t steps = 1'000'000;

void define_one_set(Counter& session, std::string_view order, std::int64_t members) {
  session.define(".ddl",
                 fmt::format("RECORD HEAD LOCATION CALC USING HEAD-NO DUPLICATES NOT ALLOWED. 02 HEAD-NO PIC 9. "
                             "RECORD LINK LOCATION VIA CHAIN-OF SET. 02 LINK-NO PIC 9(9) COMP. 02 LINK-TEXT PIC X(20). "
                             "SET CHAIN-OF ORDER {} OWNER HEAD MEMBER LINK MANDATORY AUTOMATIC {}.",
                             order, order == "SORTED" ? "KEY IS LINK-NO DUPLICATES LAST" : ""));
  session.run(
      fmt::format("insert into head values (0); insert into link select i * 7919 % {0}, 'text', 0 "
                  "from generate_series(1::bigint, {0}) i; set interface = codasyl",
                  members));
}

/// A million OBTAINs, going round the set as often as need be.
void step_along_set(benchmark::State& state, std::string_view order) {
  Counter session;
  define_one_set(session, order, state.range(0));
  const std::string program = fmt::format(
      "READY. FIND CALC HEAD. PERFORM {} TIMES OBTAIN FIRST LINK WITHIN CHAIN-OF "
      "PERFORM {} TIMES OBTAIN NEXT LINK WITHIN CHAIN-OF ON ERROR DISPLAY DB-STATUS END-PERFORM END-PERFORM. FINISH.",
      steps / state.range(0), state.range(0) - 1);
  for ([[maybe_unused]] auto iteration : state) {
    if (session.run(program) > 0) state.SkipWithError("a step failed");
  }
  state.counters["per_step"] = {steps, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

/// Each new member goes between the last two, in the middle of the set.
void insert_in_middle(benchmark::State& state) {
  constexpr std::int64_t insertions = 20'000;
  Counter session;
  define_one_set(session, "NEXT", state.range(0));
  session.run(fmt::format("READY UPDATE. FIND CALC HEAD. FIND {} WITHIN CHAIN-OF.", state.range(0) / 2));
  for ([[maybe_unused]] auto iteration : state) {
    const std::string store = "STORE LINK ON ERROR DISPLAY DB-STATUS END-STORE";
    if (session.run(fmt::format("PERFORM {0} TIMES {1} {1} FIND PRIOR WITHIN CHAIN-OF END-PERFORM.", insertions / 2,
                                store)) > 0)
      state.SkipWithError("a STORE failed");
  }
  state.counters["per_store"] = {insertions,
                                 benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

/// Half its records are CALC and half VIA, with twelve elements each.
std::string large_schema(int records, int sets) {
  std::string text = "ADD SCHEMA NAME IS LARGE. ADD AREA NAME IS REGION.\n";
  std::string subschema = "ADD SUBSCHEMA NAME IS WHOLE OF SCHEMA LARGE. ADD AREA REGION.\n";
  for (int i = 0; i < records; ++i) {
    text += fmt::format(
        "ADD RECORD NAME IS R{0} RECORD ID IS {0} LOCATION MODE IS {1} WITHIN AREA REGION.\n", i,
        i % 2 == 0 ? fmt::format("CALC USING E{}-0 DUPLICATES ARE NOT ALLOWED", i) : fmt::format("VIA S{} SET", i));
    for (int j = 0; j < 12; ++j)
      text += fmt::format(" 02 E{}-{} PIC {}.\n", i, j,
                          j % 3 == 0   ? "X(8)"
                          : j % 3 == 1 ? "S9(7)V99 COMP-3"
                                       : "9(4) OCCURS 3");
    subschema += fmt::format("ADD RECORD R{}.\n", i);
  }
  for (int i = 0; i < sets; ++i) {
    const int member = i % records;
    text += fmt::format("ADD SET NAME IS S{} ORDER IS {} MODE IS CHAIN OWNER IS R{} MEMBER IS R{} {} {}.\n", i,
                        i % 4 == 0 ? "SORTED" : "LAST", (member + 1 + i / records * 7) % records, member,
                        i % 2 == 0 ? "OPTIONAL MANUAL" : "MANDATORY AUTOMATIC",
                        i % 4 == 0 ? fmt::format("KEY IS (E{}-1 DESCENDING) DUPLICATES ARE LAST", member) : "");
    subschema += fmt::format("ADD SET S{}.\n", i);
  }
  return text + subschema;
}

void load_schema(benchmark::State& state) {
  const std::string text = large_schema(static_cast<int>(state.range(0)), static_cast<int>(state.range(1)));
  Counter session;
  for ([[maybe_unused]] auto iteration : state) session.define(".ddl", text);
}

void small_and_large(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("members")->Arg(10)->Arg(1'000'000)->Apply(once);
}

BENCHMARK_CAPTURE(step_along_set, last, "LAST")->Apply(small_and_large);
BENCHMARK_CAPTURE(step_along_set, sorted, "SORTED")->Apply(small_and_large);
BENCHMARK(insert_in_middle)->Apply(small_and_large);
BENCHMARK(load_schema)->ArgNames({"records", "sets"})->Args({200, 300})->Args({2000, 3000})->Apply(once);

}  // namespace
}  // namespace preci::bench
