// The TPC-H queries. PRECI_TPCH names a folder that has schema.sql, with the tables in the order of loading; q01.sql to
// q22.sql; and the generator's output, as TABLE.tbl or TABLE.tbl.xz. The data is repeated, with shifted keys, until it
// is of scale 0.1. These timings are not comparable to published TPC results.

#include <cmath>
#include <deque>
#include <filesystem>
#include <regex>

#include <fmt/core.h>

#include "bench/peers/engines.h"
#include "bench/peers/race.h"
#include "tests/support/postgres.h"
#include "tests/support/test_database.h"

namespace preci::bench {
namespace {

constexpr std::size_t wanted_orders = 150'000;
constexpr int tpch_queries = 22;
constexpr std::string_view columnar_storage =
    "FILE SECTION\nALL ORDERED\nTRANSFORM SECTION\nALL TRANSPOSE\nAREA SECTION\nREL ALL COLUMNS DEF 4";

/// For the tables that grow with the scale: the table whose key each of their first fields is.
const std::map<std::string, std::vector<std::string>> shifted_fields{
    {"part", {"part"}},         {"supplier", {"supplier"}},         {"partsupp", {"part", "supplier"}},
    {"customer", {"customer"}}, {"orders", {"orders", "customer"}}, {"lineitem", {"orders", "part", "supplier"}}};

class TpchData {
 public:
  explicit TpchData(std::string folder) : folder_(std::move(folder)), schema_(text_of("schema.sql")) {
    const std::regex part(R"(create table (\w+)|foreign key \(([^)]*)\))", std::regex::icase);
    for (std::sregex_iterator next(schema_.begin(), schema_.end(), part), end; next != end; ++next) {
      if ((*next)[1].matched) {
        tables_.push_back((*next)[1]);
      } else {
        foreign_keys_.emplace_back(tables_.back(), (*next)[2]);
      }
    }
    for (const std::string& table : tables_) read_table(table);
    const std::size_t copies = std::max<std::size_t>(wanted_orders / split(lines_.at("orders"), '\n').size(), 1);
    for (const auto& [table, keys] : shifted_fields) lines_[table] = repeated(lines_.at(table), keys, copies);
  }

  /// Without its comments.
  std::string text_of(const std::string& file) const {
    return std::regex_replace(testing::read_file(folder_ + '/' + file), std::regex("--.*"), "");
  }

  void load(Engine& engine) const {
    engine.run(schema_);
    for (const std::string& table : tables_) engine.load(table, lines_.at(table));
    for (const auto& [table, columns] : foreign_keys_) engine.index_foreign_key(table, columns);
    engine.run("ANALYZE");
  }

 private:
  void read_table(const std::string& table) {
    const std::string file = std::filesystem::absolute(folder_ + '/' + table + ".tbl");
    const std::string text = std::filesystem::exists(file)
                                 ? testing::read_file(file)
                                 : testing::Workplace().run({"-dc", file + ".xz"}, "", "xz").output;
    if (text.empty()) throw std::runtime_error("there is no data in " + file);
    for (const std::string_view line : split(text, '\n')) {
      lines_[table].append(line.substr(0, line.size() - line.ends_with('|'))) += '\n';
      greatest_keys_[table] = std::max<std::int64_t>(greatest_keys_[table], std::atoll(line.data()));
    }
  }

  std::string repeated(const std::string& lines, const std::vector<std::string>& keys, std::size_t copies) const {
    std::string result;
    for (std::size_t copy = 0; copy < copies; ++copy) {
      for (std::string_view line : split(lines, '\n')) {
        for (const std::string& table : keys) {
          result += fmt::format("{}|", std::atoll(line.data()) + copy * greatest_keys_.at(table));
          line.remove_prefix(line.find('|') + 1);
        }
        result.append(line) += '\n';
      }
    }
    return result;
  }

  std::string folder_;
  std::string schema_;
  std::vector<std::string> tables_;
  std::vector<std::pair<std::string, std::string>> foreign_keys_;
  std::map<std::string, std::string> lines_;
  std::map<std::string, std::int64_t> greatest_keys_;
};

/// SQLite has dates as text, and no exact decimals: 0.06 + 0.01 would miss 0.07.
std::string in_sqlites_dialect(std::string text) {
  for (const auto& [pattern, replacement] :
       {std::pair(R"(date ('[\d-]+') ([+-]) interval '(\d+)' (\w+))", "date($1, '$2$3 $4')"),
        std::pair(R"(date ('[\d-]+'))", "$1"),
        std::pair(R"(extract\(year from (\w+)\))", "cast(substr($1, 1, 4) as integer)"),
        std::pair(R"(substring\((\w+) from (\d+) for (\d+)\))", "substr($1, $2, $3)"),
        std::pair(R"((\d*\.\d+ [+-] \d*\.\d+))", "round($1, 9)"),
        std::pair(R"(count\(o_orderkey\)\s)", "count(o_orderkey) as c_count "),
        std::pair(R"(c_orders \(.*\))", "c_orders")})
    text = std::regex_replace(text, std::regex(pattern), replacement);
  return text;
}

/// The sum of each column: of its numbers, or else of the hashes of its texts. The rows' count comes first.
std::vector<double> column_sums(Query& query) {
  std::vector<double> sums(1);
  for (bool more = query.first(); more; more = query.next()) {
    sums.resize(1 + query.columns());
    ++sums.front();
    for (int column = 0; column < query.columns(); ++column) {
      std::string text(query.text(column));
      text.erase(text.find_last_not_of(' ') + 1);
      char* end = nullptr;
      const double number = std::strtod(text.c_str(), &end);
      sums[1 + column] += *end == '\0' ? number : static_cast<double>(std::hash<std::string>()(text) % 1000);
    }
  }
  return sums;
}

/// One query's file for one engine. Statements before and after the query, which make a view, are not timed.
class TpchQuery {
 public:
  TpchQuery(Engine& engine, const std::string& script) : engine_(engine) {
    for (const std::string_view statement : split(script, ';')) {
      const std::size_t start = statement.find_first_not_of(" \t\r\n");
      if (start == statement.npos) continue;
      if (statement.substr(start).starts_with("select")) {
        query_ = engine.prepare(std::string(statement));
      } else {
        if (query_) {
          afterwards_ = statement;
        } else {
          engine.run(std::string(statement));
        }
      }
    }
  }

  Query& query() const { return *query_; }
  void finish() {
    query_.reset();
    if (!afterwards_.empty()) engine_.run(afterwards_);
  }

 private:
  Engine& engine_;
  std::unique_ptr<Query> query_;
  std::string afterwards_;
};

struct TpchEngine {
  std::string name;
  std::unique_ptr<Engine> engine;
};

/// Milliseconds, for each engine.
std::vector<double> time_query(const std::vector<TpchEngine>& engines, const std::string& script) {
  std::deque<TpchQuery> queries;
  std::vector<Runner> runners;
  std::vector<double> expected;
  for (const auto& [name, engine] : engines) {
    Query& query = queries.emplace_back(*engine, name == "sqlite" ? in_sqlites_dialect(script) : script).query();
    if (expected.empty()) expected = column_sums(query);
    const auto is_close = [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a); };
    runners.push_back(
        {name, [&, is_close](int) { return std::ranges::equal(column_sums(query), expected, is_close); }});
  }
  std::vector<double> times = race(runners);
  for (double& time : times) time *= 1000;
  for (TpchQuery& query : queries) query.finish();
  return times;
}

void tpch(benchmark::State& state) {
  const char* folder = std::getenv("PRECI_TPCH");
  if (folder == nullptr)
    return state.SkipWithError("PRECI_TPCH must name a folder of TPC-H's schema, queries and data");
  const TpchData data(folder);
  const testing::Workplace place;
  const testing::Postgres postgres(testing::Postgres::Use::peer);
  const PeakMemory memory;
  std::vector<TpchEngine> engines;
  data.load(*engines.emplace_back(TpchEngine{"preci", std::make_unique<PreciEngine>(place.folder + "/rows")}).engine);
  memory.report(state);
  auto columnar = std::make_unique<PreciEngine>(place.folder + "/columns");
  data.load(*columnar);
  columnar->connection.run(std::string(columnar_storage), "storage");
  engines.push_back({"columnar", std::move(columnar)});
  data.load(*engines.emplace_back(TpchEngine{"sqlite", open_sqlite(place.folder + "/sqlite")}).engine);
  data.load(*engines.emplace_back(TpchEngine{"postgres", open_postgres(postgres.address())}).engine);
  engines.back().engine->run("VACUUM");
  std::vector<double> means(engines.size(), 1);
  for ([[maybe_unused]] auto once : state) {
    for (int number = 1; number <= tpch_queries; ++number) {
      const std::vector<double> times = time_query(engines, data.text_of(fmt::format("q{:02}.sql", number)));
      fmt::print("Q{:<2}", number);
      for (std::size_t i = 0; i < times.size(); ++i) {
        fmt::print("  {} {:7.1f} ms", engines[i].name, times[i]);
        means[i] *= std::pow(times[i], 1.0 / tpch_queries);
      }
      fmt::print("\n");
      state.counters["slower_than_both"] += times[0] > std::max(times[2], times[3]) ? 1 : 0;
    }
  }
  for (std::size_t i = 0; i < means.size(); ++i) state.counters["ms_" + engines[i].name] = means[i];
  state.counters["x_faster_peer"] = std::min(means[2], means[3]) / means[0];
  state.counters["columnar_x_faster_peer"] = std::min(means[2], means[3]) / means[1];
}

BENCHMARK(tpch)->Apply(single_run);

}  // namespace
}  // namespace preci::bench
