// Lookups by key, and bulk loads, of two million records of a key, a number and a text of 40 bytes.

#include <future>
#include <numeric>
#include <random>

#include <fmt/core.h>
#include <lmdb.h>

#include "bench/peers/engines.h"
#include "bench/peers/race.h"
#include "tests/support/process.h"

namespace preci::bench {
namespace {

constexpr std::size_t record_count = 2'000'000;
constexpr std::size_t lookup_count = 300'000;
/// It holds all the records.
constexpr int large_cache_megabytes = 1024;
constexpr std::string_view record_note = "forty bytes of text, as records may have";

enum class Spread : std::uint8_t { sequential, uniform, clustered, text };

/// In ascending order. A record's number is its key's place.
template <class Key>
std::vector<Key> sorted_keys(Spread kind) {
  constexpr std::size_t cluster_size = 2000;
  std::vector<Key> keys;
  for (std::size_t i = 0; i < record_count; ++i) {
    if constexpr (std::is_integral_v<Key>) {
      keys.push_back(kind == Spread::sequential ? i
                     : kind == Spread::uniform  ? spread(i)
                                                : spread(i / cluster_size) + i % cluster_size);
    } else {
      keys.push_back(fmt::format("customer/{:x}", spread(i)));
    }
  }
  std::ranges::sort(keys);
  return keys;
}

template <class Key>
std::string item_table() {
  return std::is_integral_v<Key> ? "CREATE TABLE item (id bigint PRIMARY KEY, number bigint, note text)"
                                 : "CREATE TABLE item (id text PRIMARY KEY, number bigint, note text)";
}

/// In the form in which SQLite is fastest: in the tree of its key.
template <class Key>
std::string sqlite_item_table() {
  return std::is_integral_v<Key> ? "CREATE TABLE item (id INTEGER PRIMARY KEY, number INTEGER, note TEXT)"
                                 : item_table<Key>() + " WITHOUT ROWID";
}

template <class Key>
void fill_preci(PreciEngine& engine, const std::vector<Key>& keys) {
  engine.run(item_table<Key>());
  v1::Record record(engine.connection, "item");
  const v1::Fields fields = record.fields();
  for (std::int64_t i = 0; i < std::ssize(keys); ++i) {
    fields.set(0, keys[i]).set(1, i).set(2, record_note);
    record.append();
  }
  record.flush();
}

template <class Key>
void fill_sqlite(Engine& engine, const std::vector<Key>& keys) {
  engine.run(sqlite_item_table<Key>() + "; BEGIN");
  const auto insert = engine.prepare("INSERT INTO item VALUES ($1, $2, $3)");
  for (std::int64_t i = 0; i < std::ssize(keys); ++i) insert->with(keys[i], i, record_note);
  engine.run("COMMIT");
}

template <class Key>
class Lmdb {
 public:
  Lmdb(const std::string& folder, const std::vector<Key>& keys) {
    require(mdb_env_create(&environment_));
    require(mdb_env_set_mapsize(environment_, 1ULL << 32));
    require(mdb_env_open(environment_, folder.c_str(), 0, 0600));
    require(mdb_txn_begin(environment_, nullptr, 0, &transaction_));
    require(mdb_dbi_open(transaction_, nullptr, std::is_integral_v<Key> ? MDB_INTEGERKEY : 0, &table_));
    for (std::int64_t i = 0; i < std::ssize(keys); ++i) {
      std::string record = std::string(reinterpret_cast<const char*>(&i), sizeof i).append(record_note);
      MDB_val key = bytes_of(keys[i]);
      MDB_val value{record.size(), record.data()};
      require(mdb_put(transaction_, table_, &key, &value, MDB_APPEND));
    }
    require(mdb_txn_commit(transaction_));
    require(mdb_txn_begin(environment_, nullptr, MDB_RDONLY, &transaction_));
  }
  Lmdb(const Lmdb&) = delete;
  Lmdb& operator=(const Lmdb&) = delete;
  ~Lmdb() {
    mdb_txn_abort(transaction_);
    mdb_env_close(environment_);
  }

  std::int64_t number_of(const Key& wanted) const {
    MDB_val key = bytes_of(wanted);
    MDB_val value{};
    require(mdb_get(transaction_, table_, &key, &value));
    std::int64_t number = 0;
    std::copy_n(static_cast<const char*>(value.mv_data), sizeof number, reinterpret_cast<char*>(&number));
    return number;
  }

 private:
  static MDB_val bytes_of(const std::string& key) { return {key.size(), const_cast<char*>(key.data())}; }
  static MDB_val bytes_of(const std::int64_t& key) { return {sizeof key, const_cast<std::int64_t*>(&key)}; }
  static void require(int status) {
    if (status != MDB_SUCCESS) throw std::runtime_error(fmt::format("LMDB: {}", mdb_strerror(status)));
  }

  MDB_env* environment_ = nullptr;
  MDB_txn* transaction_ = nullptr;
  MDB_dbi table_ = 0;
};

/// The same random keys for every runner of a round.
template <class Key>
std::uint64_t look_up(const std::vector<Key>& keys, int round, auto&& number_of) {
  std::mt19937_64 random(round);
  std::uint64_t digest = 0;
  for (std::size_t i = 0; i < lookup_count; ++i) digest = 31 * digest + number_of(keys[random() % keys.size()]);
  return digest;
}

template <class Key>
Runner by_navigation(std::string name, PreciEngine& engine, const std::vector<Key>& keys) {
  return {std::move(name), [&](int round) {
            const v1::Transaction reading(engine.connection);
            v1::Record record(engine.connection, "item");
            const v1::Fields fields = record.fields();
            return look_up(keys, round, [&](const Key& key) {
              fields.set(0, key);
              return record.find() ? fields.get<std::int64_t>(1) : -1;
            });
          }};
}

template <class Key>
Runner by_sql(std::string name, Engine& engine, const std::vector<Key>& keys) {
  return {std::move(name), [&](int round) {
            engine.run("BEGIN");
            auto query = engine.prepare("SELECT number FROM item WHERE id = $1");
            const std::uint64_t digest =
                look_up(keys, round, [&](const Key& key) { return query->with(key) ? query->integer(0) : -1; });
            query.reset();
            engine.run("COMMIT");
            return digest;
          }};
}

template <class Key>
void lookups(benchmark::State& state, Spread kind) {
  const testing::Workplace place;
  const std::vector<Key> keys = sorted_keys<Key>(kind);
  const PeakMemory memory;
  PreciEngine ours(place.folder + "/preci", large_cache_megabytes);
  fill_preci(ours, keys);
  memory.report(state);
  PreciEngine with_btree(place.folder + "/btree", large_cache_megabytes);
  fill_preci(with_btree, keys);
  with_btree.connection.run("FILE SECTION\nITEM ORDERED\nPINDEX SECTION\nITEM B-TREE", "storage");
  const auto sqlite = open_sqlite(place.folder + "/sqlite", large_cache_megabytes);
  fill_sqlite(*sqlite, keys);
  const Lmdb<Key> lmdb(place.folder, keys);
  const Runner in_lmdb{
      "lmdb", [&](int round) { return look_up(keys, round, [&](const Key& key) { return lmdb.number_of(key); }); }};
  report_race(state,
              {by_navigation("preci", ours, keys), in_lmdb, by_sql("sqlite", *sqlite, keys),
               by_navigation("preci_btree", with_btree, keys), by_sql("preci_sql", ours, keys)},
              lookup_count, 5);
  state.counters["sql_x_sqlite"] = state.counters["us_sqlite"] / state.counters["us_preci_sql"];
  state.counters.erase("x_preci_sql");
}

void integer_lookups(benchmark::State& state, Spread kind) {
  lookups<std::int64_t>(state, kind);
}

void text_lookups(benchmark::State& state) {
  lookups<std::string>(state, Spread::text);
}

void lookups_from_two_threads(benchmark::State& state) {
  const testing::Workplace place;
  const auto keys = sorted_keys<std::int64_t>(Spread::uniform);
  PreciEngine first(place.folder + "/preci", large_cache_megabytes);
  PreciEngine second(place.folder + "/preci", large_cache_megabytes);
  fill_preci(first, keys);
  const auto both = [&](std::launch policy) {
    return [&, policy](int round) {
      auto other = std::async(policy, by_navigation("", second, keys).work, 2 * round);
      return by_navigation("", first, keys).work(2 * round + 1) + other.get();
    };
  };
  report_race(state, {{"two_threads", both(std::launch::async)}, {"one_thread", both(std::launch::deferred)}},
              2 * lookup_count, 5);
}

void bulk_load(benchmark::State& state, bool is_shuffled) {
  std::vector<std::int64_t> keys = sorted_keys<std::int64_t>(Spread::uniform);
  if (is_shuffled) std::shuffle(keys.begin(), keys.end(), std::mt19937_64(1));
  // The answer is that for the last key to be given.
  const auto last_number = [&](Engine& engine) {
    const auto query = engine.prepare("SELECT number FROM item WHERE id = $1");
    return query->with(keys.back()) ? query->integer(0) : -1;
  };
  const auto ours = [&](int round) {
    const testing::Workplace place;
    const PeakMemory memory;
    PreciEngine engine(place.folder + "/preci");
    fill_preci(engine, keys);
    if (round == 0) memory.report(state);
    return last_number(engine);
  };
  const auto theirs = [&](int) {
    const testing::Workplace place;
    const auto engine = open_sqlite(place.folder + "/sqlite");
    fill_sqlite(*engine, keys);
    return last_number(*engine);
  };
  report_race(state, {{"preci", ours}, {"sqlite", theirs}}, record_count, 1);
}

BENCHMARK_CAPTURE(integer_lookups, sequential, Spread::sequential)->Apply(single_run);
BENCHMARK_CAPTURE(integer_lookups, uniform, Spread::uniform)->Apply(single_run);
BENCHMARK_CAPTURE(integer_lookups, clustered, Spread::clustered)->Apply(single_run);
BENCHMARK(text_lookups)->Apply(single_run);
BENCHMARK(lookups_from_two_threads)->Apply(single_run);
BENCHMARK_CAPTURE(bulk_load, sorted, false)->Apply(single_run);
BENCHMARK_CAPTURE(bulk_load, shuffled, true)->Apply(single_run);

}  // namespace
}  // namespace preci::bench
