#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <preci.hpp>

// The SQL databases that are compared, behind one interface, so that each workload is written once.

namespace preci::bench {

/// Its parameters are $1, $2 and so on, which are numbered from 0 here, as its columns are.
class Query {
 public:
  virtual ~Query() = default;

  virtual void bind(int parameter, std::int64_t value) = 0;
  virtual void bind(int parameter, std::string_view value) = 0;
  /// Runs it, and goes to its first row; false if it has none.
  virtual bool first() = 0;
  virtual bool next() = 0;
  virtual int columns() = 0;
  virtual std::int64_t integer(int column) = 0;
  /// Empty for NULL. It lasts until the next call.
  virtual std::string_view text(int column) = 0;

  bool with(const auto&... values) {
    int parameter = 0;
    (bind(parameter++, values), ...);
    return first();
  }
};

/// Every commit is durable.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual void run(const std::string& script) = 0;
  virtual std::unique_ptr<Query> prepare(const std::string& text) = 0;
  /// For the engines that do not index a foreign key by themselves.
  virtual void index_foreign_key(const std::string& table, const std::string& columns);
  /// Fills a table from lines of fields with `|` between them.
  virtual void load(const std::string& table, std::string_view lines) = 0;
};

inline constexpr int default_cache_megabytes = 64;

class PreciEngine final : public Engine {
 public:
  explicit PreciEngine(const std::string& folder, int cache_megabytes = default_cache_megabytes);

  void run(const std::string& script) override { connection.run(script); }
  std::unique_ptr<Query> prepare(const std::string& text) override;
  void index_foreign_key(const std::string&, const std::string&) override {}
  void load(const std::string& table, std::string_view lines) override;

  v1::Connection connection;
};

/// In WAL mode.
std::unique_ptr<Engine> open_sqlite(const std::string& file, int cache_megabytes = default_cache_megabytes);
std::unique_ptr<Engine> open_postgres(const std::string& address);

std::vector<std::string_view> split(std::string_view text, char separator);

}  // namespace preci::bench
