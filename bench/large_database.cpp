// Loads a gigabyte of records with random keys, reopens the database and scans it, in a child process whose whole
// address space is limited to 256 MB.

#include <cstdio>
#include <cstdlib>

#include <benchmark/benchmark.h>
#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/workload.h"
#include "core/access/cursor.h"

namespace preci::bench {
namespace {

constexpr std::uint64_t note_bytes = 250;
constexpr std::uint64_t rows = (1ULL << 30) / note_bytes;
constexpr rlim_t address_space_bytes = 256U << 20;

bool load_and_scan(const std::string& folder) {
  ItemDatabase(folder, item_dictionary("BIGINT")).fill(rows, 100'000, [](std::uint64_t number) {
    return Row{Value(scrambled(number)), Value(std::string(note_bytes, 'x'))};
  });
  core::Database database(folder);
  core::Session session(database);
  std::uint64_t bytes = 0;
  session.statement([&] {
    const storage::ScanRequest request{{0, 1}};
    core::Cursor cursor(session, session.dictionary()->global.relations.begin()->first, request);
    cursor.open_scan();
    for (Batch batch = cursor.make_batch(); cursor.next(batch);) bytes += batch.columns[1].text_bytes();
  });
  return bytes == rows * note_bytes;
}

[[noreturn]] void run_child(const std::string& folder) {
  malloc_trim(0);
  mallopt(M_ARENA_MAX, 1);  // As the command does: each further arena reserves 64 MB.
  const rlimit limit{address_space_bytes, address_space_bytes};
  try {
    std::_Exit(setrlimit(RLIMIT_AS, &limit) == 0 && load_and_scan(folder) ? 0 : 1);
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    std::_Exit(1);
  }
}

void gigabyte_in_256_megabytes(benchmark::State& state) {
  for ([[maybe_unused]] auto iteration : state) {
    const ScratchFolder folder;
    const pid_t child = fork();
    if (child == 0) run_child(folder.path());
    int status = 1;
    rusage usage{};
    if (wait4(child, &status, 0, &usage) != child || status != 0) state.SkipWithError("the load or the scan failed");
    state.counters["peak_resident_MB"] = static_cast<double>(usage.ru_maxrss) / 1024;
    state.counters["area_files_MB"] = static_cast<double>(folder.bytes_in_areas()) / (1U << 20);
  }
}

BENCHMARK(gigabyte_in_256_megabytes)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace
}  // namespace preci::bench
