// Short statements and transactions beside SQLite's: unprepared ones, a traversal, and the precompilation paper's.

#include <random>

#include <fmt/core.h>

#include "bench/peers/engines.h"
#include "bench/peers/race.h"
#include "tests/support/process.h"

namespace preci::bench {
namespace {

/// Both engines, with the same tables.
struct Pair {
  Pair(benchmark::State& state, const std::function<void(Engine&)>& build) {
    build(ours);
    memory.report(state);
    sqlite = open_sqlite(place.folder + "/sqlite");
    build(*sqlite);
    for (Engine* engine : {static_cast<Engine*>(&ours), sqlite.get()}) engine->run("ANALYZE");
  }

  std::vector<Runner> runners(const std::function<std::uint64_t(Engine&, int)>& work) {
    return {{"preci", [=, this](int round) { return work(ours, round); }},
            {"sqlite", [=, this](int round) { return work(*sqlite, round); }}};
  }

  testing::Workplace place;
  PeakMemory memory;
  PreciEngine ours{place.folder + "/preci"};
  std::unique_ptr<Engine> sqlite;
};

std::string lines_of(std::int64_t count, const std::function<std::string(std::int64_t)>& line) {
  std::string lines;
  for (std::int64_t number = 0; number < count; ++number) lines.append(line(number)) += '\n';
  return lines;
}

std::int64_t only_value(Engine& engine, const std::string& text) {
  const auto query = engine.prepare(text);
  return query->first() ? query->integer(0) : -1;
}

constexpr int note_count = 100'000;
constexpr int statement_count = 20'000;

void build_notes(Engine& engine) {
  engine.run("CREATE TABLE note (id INTEGER PRIMARY KEY, number integer, words text)");
  engine.load("note",
              lines_of(note_count, [](std::int64_t id) { return fmt::format("{}|{}|note {}", id, id % 977, id); }));
}

void unprepared_select(benchmark::State& state) {
  Pair pair(state, build_notes);
  const auto work = [](Engine& engine, int round) {
    std::mt19937 random(round);
    std::uint64_t sum = 0;
    engine.run("BEGIN");
    for (int i = 0; i < statement_count; ++i)
      sum += only_value(engine, fmt::format("SELECT number FROM note WHERE id = {}", random() % note_count));
    engine.run("COMMIT");
    return sum;
  };
  report_race(state, pair.runners(work), statement_count);
}

void unprepared_insert(benchmark::State& state) {
  Pair pair(state, build_notes);
  const auto work = [](Engine& engine, int round) {
    const int first = note_count + round * statement_count;
    engine.run("BEGIN");
    for (int id = first; id < first + statement_count; ++id)
      engine.run(fmt::format("INSERT INTO note VALUES ({}, {}, 'note {}')", id, id % 977, id));
    engine.run("COMMIT");
    return only_value(engine,
                      fmt::format("SELECT sum(number) FROM note WHERE id >= {}", first + statement_count - 100));
  };
  report_race(state, pair.runners(work), statement_count);
}

// As in the OO1 benchmark: 20,000 parts, each wired to three others, nine in ten of which are near it.

constexpr std::int64_t wired_parts = 20'000;
constexpr int traversal_depth = 7;
constexpr int traversal_count = 20;

void build_wiring(Engine& engine) {
  engine.run(
      "CREATE TABLE part (id INTEGER PRIMARY KEY, kind char(10), x integer, y integer);"
      "CREATE TABLE wire (id INTEGER PRIMARY KEY, source integer NOT NULL CONSTRAINT leaving REFERENCES part,"
      "  target integer NOT NULL CONSTRAINT reaching REFERENCES part, length integer)");
  std::mt19937 random(1);
  engine.load("part", lines_of(wired_parts, [&](std::int64_t id) {
                return fmt::format("{}|kind {}|{}|{}", id, id % 10, random() % 1000, id);
              }));
  engine.load("wire", lines_of(3 * wired_parts, [&](std::int64_t id) {
                const std::int64_t reach = random() % 10 == 0 ? wired_parts : wired_parts / 100;
                return fmt::format("{}|{}|{}|{}", id, id / 3, (id / 3 + random() % reach) % wired_parts, id % 100);
              }));
  for (const char* column : {"source", "target"}) engine.index_foreign_key("wire", column);
}

/// The handles of one level of the traversal.
struct NavigatedLevel {
  NavigatedLevel(preci_db* db, v1::Record& above)
      : wire(db, "wire"), part(db, "part"), wires(wire, "leaving", &above), end(wire, "reaching", &part) {}

  v1::Record wire;
  v1::Record part;
  v1::Path wires;
  v1::Path end;
};

std::uint64_t visit(v1::Record& part, std::span<const std::unique_ptr<NavigatedLevel>> below) {
  auto sum = part.fields().get<std::uint64_t>(2);
  if (below.empty()) return sum;
  NavigatedLevel& level = *below.front();
  for (bool more = level.wires.move(PRECI_FIRST); more; more = level.wires.next())
    sum += level.end.move(PRECI_OWNER) ? visit(level.part, below.subspan(1)) : 0;
  return sum;
}

std::uint64_t visit(std::int64_t part, std::span<const std::unique_ptr<Query>> below) {
  std::uint64_t sum = 0;
  for (bool more = !below.empty() && below.front()->with(part); more; more = below.front()->next())
    sum += below.front()->integer(1) + visit(below.front()->integer(0), below.subspan(1));
  return sum;
}

void traversal(benchmark::State& state) {
  Pair pair(state, build_wiring);
  const auto from_each_root = [](int round, auto&& traverse) {
    std::uint64_t sum = 0;
    for (int i = 0; i < traversal_count; ++i) sum += traverse(spread(round * traversal_count + i) % wired_parts);
    return sum;
  };
  const auto ours = [&](int round) {
    const v1::Transaction reading(pair.ours.connection);
    v1::Record root(pair.ours.connection, "part");
    std::vector<std::unique_ptr<NavigatedLevel>> levels;
    while (levels.size() < traversal_depth)
      levels.push_back(
          std::make_unique<NavigatedLevel>(pair.ours.connection, levels.empty() ? root : levels.back()->part));
    return from_each_root(round, [&](std::int64_t id) {
      root.fields().set(0, id);
      return root.find() ? visit(root, levels) : 0;
    });
  };
  const auto theirs = [&](int round) {
    pair.sqlite->run("BEGIN");
    std::vector<std::unique_ptr<Query>> levels;
    while (levels.size() < traversal_depth)
      levels.push_back(
          pair.sqlite->prepare("SELECT part.id, x FROM wire JOIN part ON part.id = target WHERE source = $1"));
    const std::uint64_t sum = from_each_root(round, [&](std::int64_t id) {
      return only_value(*pair.sqlite, fmt::format("SELECT x FROM part WHERE id = {}", id)) + visit(id, levels);
    });
    pair.sqlite->run("COMMIT");
    return sum;
  };
  report_race(state, {{"preci", ours}, {"sqlite", theirs}}, traversal_count);
}

// The paper's inventory, whose smallest database has 5,000 parts, three orders for each, and nine quotes.

constexpr std::int64_t order_rounds = 1000;

void build_inventory(Engine& engine, std::int64_t parts) {
  engine.run(
      "CREATE TABLE parts (partno INTEGER PRIMARY KEY, descrip varchar(50), qoh integer, qoo integer);"
      "CREATE TABLE orders (orderno INTEGER PRIMARY KEY, partno integer, suppno integer, placed char(6), qty integer);"
      "CREATE TABLE quotes (suppno integer, partno integer, minq integer, maxq integer, price integer)");
  engine.load("parts", lines_of(parts, [](std::int64_t id) {
                return fmt::format("{}|the part that has the number {}|100|30", id, id);
              }));
  engine.load("orders", lines_of(3 * parts, [&](std::int64_t id) {
                return fmt::format("{}|{}|{}|790101|10", id, spread(id) % parts, id % 1000);
              }));
  engine.load("quotes", lines_of(9 * parts, [](std::int64_t id) {
                return fmt::format("{}|{}|1|100|{}", id % 1000, id / 9, id % 500);
              }));
  engine.run(
      "CREATE INDEX order_part ON orders (partno); CREATE INDEX order_supplier ON orders (suppno);"
      "CREATE INDEX quote_part ON quotes (partno); CREATE INDEX quote_supplier ON quotes (suppno)");
}

/// A new order, an arrival and a query, in turn.
std::uint64_t keep_inventory(Engine& engine, std::int64_t parts, int round) {
  const auto place = engine.prepare("INSERT INTO orders VALUES ($1, $2, $3, '790102', $4)");
  const auto expect = engine.prepare("UPDATE parts SET qoo = qoo + $1 WHERE partno = $2");
  const auto find = engine.prepare("SELECT partno, qty FROM orders WHERE orderno = $1");
  const auto receive = engine.prepare("UPDATE parts SET qoh = qoh + $1, qoo = qoo - $1 WHERE partno = $2");
  const auto remove = engine.prepare("DELETE FROM orders WHERE orderno = $1");
  const auto ask = engine.prepare("SELECT descrip, qoh, qoo FROM parts WHERE partno = $1");
  const auto begin = engine.prepare("BEGIN");
  const auto commit = engine.prepare("COMMIT");
  std::mt19937 random(round);
  std::uint64_t digest = 0;
  for (std::int64_t i = round * order_rounds; i < (round + 1) * order_rounds; ++i) {
    const std::int64_t ordered = random() % parts;
    begin->first();
    place->with(3 * parts + i, ordered, i % 1000, i % 50);
    expect->with(i % 50, ordered);
    commit->first();

    const std::int64_t arrived = i * 7919 % (3 * parts);  // A prime, so that no order arrives twice.
    begin->first();
    find->with(arrived);
    const auto [part, quantity] = std::pair(find->integer(0), find->integer(1));
    find->next();
    receive->with(quantity, part);
    remove->with(arrived);
    commit->first();

    for (bool more = ask->with(i % 2 == 0 ? part : ordered); more; more = ask->next())
      digest = 31 * digest + ask->text(0).size() + 1000 * ask->integer(1) + ask->integer(2);
  }
  return digest;
}

void inventory(benchmark::State& state) {
  const std::int64_t parts = state.range(0);
  Pair pair(state, [&](Engine& engine) { build_inventory(engine, parts); });
  report_race(state, pair.runners([&](Engine& engine, int round) { return keep_inventory(engine, parts, round); }),
              3 * order_rounds, 5);
}

void command_line(benchmark::State& state) {
  constexpr int commands = 20;
  const testing::Workplace place;
  {
    PreciEngine engine(place.folder + "/db");
    build_notes(engine);
  }
  const auto ask = [&](int) {
    for (int id = 0; id < commands; ++id) {
      if (place.run({"sql", "db", fmt::format("SELECT number FROM note WHERE id = {}", id), "--format", "csv"})
              .output != fmt::format("number\n{}\n", id))
        throw std::runtime_error("the command gave a wrong answer");
    }
    return commands;
  };
  report_race(state, {{"preci", ask}}, commands);
}

BENCHMARK(unprepared_select)->Apply(single_run);
BENCHMARK(unprepared_insert)->Apply(single_run);
BENCHMARK(traversal)->Apply(single_run);
BENCHMARK(inventory)->Arg(5'000)->Arg(50'000)->Apply(single_run);
BENCHMARK(command_line)->Apply(single_run);

}  // namespace
}  // namespace preci::bench
