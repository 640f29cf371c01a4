// What the example layouts cost on a million records; and transposition, clustering, advice and restructuring.

#include <fstream>

#include "bench/counter.h"
#include "core/admin/storage_report.h"

namespace preci::bench {
namespace {

constexpr std::size_t ample_pool = 1U << 30;

std::string example(std::string_view file) {
  std::ostringstream text;
  text << std::ifstream(fmt::format("{}/examples/{}", PRECI_SOURCE_DIR, file)).rdbuf();
  return text.str();
}

double seconds_for(FunctionRef<void()> work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double least_seconds_for(FunctionRef<void()> work) {
  double least = seconds_for(work);
  for (int again = 0; again < 4; ++again) least = std::min(least, seconds_for(work));
  return least;
}

void require(bool is_right) {
  if (!is_right) throw Error(sqlstate::internal_error, "a benchmark got a wrong answer");
}

/// Calls on the core, for one relation and one of its sets.
class Navigator {
 public:
  Navigator(Counter& counter, const std::string& relation, const std::string& set)
      : session(counter.connection().session()) {
    const auto dictionary = session.dictionary();
    relation_ = dictionary->global.relation(Name{relation}).id;
    set_ = dictionary->global.find_set(relation_, set)->id;
  }

  core::Surrogate find(const Row& identifier) { return session.find(relation_, 0, identifier, &row).value(); }

  /// Fetches each member, and returns how many there were.
  std::size_t walk(const Row& owner) {
    std::size_t members = 0;
    for (auto at = session.step(set_, owner, nullptr, Direction::forward); at && session.fetch(at->record, row);
         at = session.step(set_, owner, &at->order, Direction::forward))
      ++members;
    return members;
  }

  /// The means for one call, over so many in one transaction: its microseconds, and the different pages that it needs.
  std::pair<double, double> cost(std::uint64_t calls, FunctionRef<void(std::uint64_t)> call) {
    std::uint64_t pages = 0;
    double seconds = 0;
    session.statement([&] {
      for (std::uint64_t i = 0; i < calls; ++i) {
        const storage::PageTally tally;
        call(static_cast<std::uint64_t>(scrambled(i)));
        pages += tally.pages();
      }
      seconds = seconds_for([&] {
        for (std::uint64_t i = 0; i < calls; ++i) call(static_cast<std::uint64_t>(scrambled(i)));
      });
    });
    return {1e6 * seconds / static_cast<double>(calls), static_cast<double>(pages) / static_cast<double>(calls)};
  }

  core::Session& session;
  Row row;

 private:
  schema::RelationId relation_{};
  schema::SetId set_{};
};

core::StorageFigures figures_of(Counter& counter, const std::string& relation) {
  core::Session& session = counter.connection().session();
  core::StorageFigures figures;
  session.statement([&] {
    figures = core::measure(session.schema_version(),
                            session.schema_version().table(session.dictionary()->global.relation(Name{relation}).id));
  });
  return figures;
}

Row passage(std::uint64_t trip) {
  return {Value(std::to_string(trip % 90'000 / 18)), Value(static_cast<std::int64_t>(trip % 18))};
}

Row crew_key(std::uint64_t number) {
  Row key = passage(number);
  key.emplace_back(static_cast<std::int64_t>((number % 90'000 + number / 90'000 % 10 * 500) % 5000));
  return key;
}

/// 5,000 members, 5,000 boats with 18 trips each, and a crew of ten for each trip.
void load_club(Counter& club) {
  club.define(".schema", example("club.schema"));
  club.run(
      "insert into member select i, 'Member ' || i, date '2000-01-01' + i, nullif(i / 10, i) from generate_series(0, "
      "4999) i; "
      "insert into boat select i::text, 'Boat ' || i, 4 + i % 90 / 10.0, i from generate_series(0, 4999) i; "
      "insert into trip select (i / 18)::text, i % 18, 'Harbour ' || i % 40, i % 300 from generate_series(0, 89999) i; "
      "insert into crew select (i / 18)::text, i % 18, (i + j * 500) % 5000, "
      "case j when 0 then 'helm' when 1 then 'galley' else 'deck' end from generate_series(0, 89999) i, "
      "generate_series(0, 9) j");
}

void layout_costs(benchmark::State& state, std::string_view name) {
  Counter club(ample_pool);
  load_club(club);
  for ([[maybe_unused]] auto iteration : state) {
    const std::string storage = name.empty() ? "RECORD SECTION\nCOPY ALL" : example(name);
    club.connection().restructure({SourceText("bench", storage), {"ALL"}});
  }
  auto& counters = state.counters;
  for (const char* relation : {"member", "boat", "trip", "crew"})
    counters["MiB"] += static_cast<double>(figures_of(club, relation).bytes) / (1 << 20);
  Navigator crew(club, "crew", "passage");
  std::tie(counters["lookup_us"].value, counters["lookup_pages"].value) =
      crew.cost(100'000, [&](std::uint64_t number) { crew.find(crew_key(number)); });
  std::tie(counters["walk_us"].value, counters["walk_pages"].value) =
      crew.cost(10'000, [&](std::uint64_t number) { require(crew.walk(passage(number)) == 10); });
  counters["scan_ms"] =
      1000 * least_seconds_for([&] { require(club.run("select sailor from crew where duty = 'helm'") == 90'000); });
  std::tie(counters["update_us"].value, counters["update_pages"].value) = crew.cost(10'000, [&](std::uint64_t number) {
    const core::Surrogate record = crew.find(crew_key(number));
    crew.row.back() = Value(std::string(crew.row.back().text() == "deck" ? "helm" : "deck"));
    crew.session.update(record, crew.row);
  });
}

/// Two of 24 columns, which have some 300 bytes between them.
void transposition(benchmark::State& state) {
  Counter session(static_cast<std::size_t>(state.range(0)) << 20);
  std::string columns = "i as k";
  for (int i = 1; i < 24; ++i)
    columns += i % 2 == 0 ? fmt::format(", i % {0}001 as n{0}", i)
                          : fmt::format(", md5((i + {0})::text)::varchar(22) as t{0}", i);
  session.run(fmt::format(
      "create table wide as select {} from generate_series(1, 1000000) i; alter table wide add primary key (k)",
      columns));
  const auto scan = [&] { require(session.run("select sum(n12), max(n22) from wide") == 1); };
  for ([[maybe_unused]] auto iteration : state) {
    state.counters["rows_ms"] = 1000 * least_seconds_for(scan);
    session.define(".storage", "TRANSFORM SECTION\nWIDE TRANSPOSE");
    state.counters["columns_ms"] = 1000 * least_seconds_for(scan);
  }
}

/// An owner and its twenty members, whose identifiers are far apart.
void clustering(benchmark::State& state) {
  Counter session;
  session.run(
      "create table customer (k int primary key, name text); "
      "create table bill (k int primary key, customer int constraint bills references customer, note text); "
      "insert into customer select i, md5(i::text) from generate_series(0, 49999) i; "
      "insert into bill select i, i % 50000, md5(i::text) from generate_series(0, 999999) i");
  const auto pages = [&] {
    Navigator bills(session, "bill", "bills");
    const schema::RelationId customer = bills.session.dictionary()->global.relation(Name{"customer"}).id;
    const auto walk = [&](std::uint64_t number) {
      const Row key{Value(static_cast<std::int64_t>(number % 50'000))};
      require(bills.session.find(customer, 0, key, &bills.row) && bills.walk(key) == 20);
    };
    return bills.cost(2000, walk).second;
  };
  for ([[maybe_unused]] auto iteration : state) {
    state.counters["wastage_percent"] = 100 * figures_of(session, "bill").wastage;
    for (const char* linkset : {"B-TREE", "H-TREE", "B-TREE CLUSTERED", "H-TREE CLUSTERED"}) {
      session.define(".storage", fmt::format("SET SECTION\nBILL BILLS {}", linkset));
      state.counters[linkset] = pages();
    }
  }
}

/// A laboratory's day: results by patient and by specimen, a work list, corrections, and totals.
void advice(benchmark::State& state) {
  Counter lab;
  lab.run(
      "create table patient (k int primary key, surname text, born date, address text); "
      "create table result (k int primary key, patient int references patient, specimen text, taken date, assay int, "
      "reading real, remark text); "
      "insert into patient select i, md5((i % 9000)::text), date '1940-01-01' + i % 25000, repeat(md5(i::text), 3) "
      "from generate_series(0, 49999) i; "
      "insert into result select i, i * 31 % 50000, 'S' || i / 4, date '2020-01-01' + i * 7 % 1500, i % 60, i % 977, "
      "repeat(md5(i::text), 4) from generate_series(0, 499999) i");
  const auto day = [&](std::uint64_t first) {
    std::uint64_t rows = lab.run("select assay, avg(reading) from result group by assay");
    for (std::uint64_t i = first; i < first + 200; ++i) {
      const std::int64_t n = scrambled(i);
      rows += lab.run(
          fmt::format("select * from patient where surname = md5('{}'); select * from result where patient = {}; "
                      "update result set reading = reading + 1 where k = {}",
                      n % 9000, n % 50'000, n % 500'000));
      if (i % 4 == 0)
        rows += lab.run(fmt::format("select assay, reading from result where specimen = 'S{}'", n % 125'000));
      if (i % 20 == 0)
        rows += lab.run(
            fmt::format("select k from result where taken = date '2020-01-01' + {} and reading > 900", n % 1500));
    }
    return rows;
  };
  for ([[maybe_unused]] auto iteration : state) {
    day(0);
    const std::string proposal = lab.connection().show("advice");
    std::uint64_t rows = 0;
    state.counters["before_s"] = seconds_for([&] { rows = day(1000); });
    lab.define(".storage", proposal);
    state.counters["after_s"] = seconds_for([&] { require(day(1000) == rows); });
  }
}

/// Records of 45 bytes go from the order of their identifiers to that of another column, and get two indexes.
void restructuring(benchmark::State& state) {
  Counter session;
  session.run("create table t (k int primary key, n bigint, note text)");
  for (std::int64_t done = 0; done < state.range(0); done += 500'000) {
    session.run(fmt::format(
        "insert into t select i, i * 2654435761 % 1000003, md5(i::text) from generate_series({}::bigint, {}) i", done,
        done + 499'999));
  }
  for ([[maybe_unused]] auto iteration : state)
    session.define(".storage", "KEY SECTION\nSKEY T ASC N\nFILE SECTION\nT ORDERED N");
  state.counters["per_record"] = {static_cast<double>(state.range(0)),
                                  benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
  state.counters["files_to_structures"] =
      static_cast<double>(session.folder().bytes_in_areas()) / static_cast<double>(figures_of(session, "t").bytes);
}

BENCHMARK_CAPTURE(layout_costs, by_default, "")->Apply(once);
BENCHMARK_CAPTURE(layout_costs, inquire, "inquire.storage")->Apply(once);
BENCHMARK_CAPTURE(layout_costs, adabas, "adabas.storage")->Apply(once);
BENCHMARK_CAPTURE(layout_costs, ingres, "ingres.storage")->Apply(once);
BENCHMARK_CAPTURE(layout_costs, system2000, "system2000.storage")->Apply(once);
BENCHMARK_CAPTURE(layout_costs, systemr, "systemr.storage")->Apply(once);
BENCHMARK_CAPTURE(layout_costs, preci, "preci.storage")->Apply(once);
BENCHMARK_CAPTURE(layout_costs, columnar, "columnar.storage")->Apply(once);
BENCHMARK(transposition)->ArgName("pool_mb")->Arg(64)->Arg(1024)->Apply(once);
BENCHMARK(clustering)->Apply(once);
BENCHMARK(advice)->Apply(once);
BENCHMARK(restructuring)->ArgName("records")->Arg(1'000'000)->Arg(3'000'000)->Arg(10'000'000)->Apply(once);

}  // namespace
}  // namespace preci::bench
