#include "bench/peers/engines.h"

#include <fmt/core.h>
#include <libpq-fe.h>
#include <sqlite3.h>

namespace preci::bench {
namespace {

class PreciQuery final : public Query {
 public:
  PreciQuery(preci_db* db, const std::string& text)
      : statement_(db, text), parameters_(statement_.parameters()), result_(preci_result(statement_.get())) {}

  void bind(int parameter, std::int64_t value) override { parameters_.set(parameter, value); }
  void bind(int parameter, std::string_view value) override { parameters_.set(parameter, value); }
  bool first() override { return statement_.execute() > 0 && columns() > 0 && next(); }
  bool next() override { return statement_.next(); }
  int columns() override { return preci_field_count(result_); }
  std::int64_t integer(int column) override { return v1::Values(result_).get<std::int64_t>(column); }
  std::string_view text(int column) override {
    const char* start = nullptr;
    std::size_t size = 0;
    return v1::succeeds(preci_get_text(result_, column, &start, &size)) ? std::string_view(start, size) : "";
  }

 private:
  v1::Statement statement_;
  v1::Fields parameters_;
  const preci_row* result_;
};

class SqliteQuery final : public Query {
 public:
  SqliteQuery(sqlite3* db, const std::string& text) : db_(db) {
    require(sqlite3_prepare_v2(db, text.c_str(), -1, &statement_, nullptr));
  }
  SqliteQuery(const SqliteQuery&) = delete;
  SqliteQuery& operator=(const SqliteQuery&) = delete;
  ~SqliteQuery() override { sqlite3_finalize(statement_); }

  void bind(int parameter, std::int64_t value) override {
    rewind(), require(sqlite3_bind_int64(statement_, parameter + 1, value));
  }
  void bind(int parameter, std::string_view value) override {
    rewind(), require(sqlite3_bind_text(statement_, parameter + 1, value.data(), static_cast<int>(value.size()),
                                        SQLITE_STATIC));
  }
  bool first() override {
    rewind();
    has_run_ = true;
    return next();
  }
  bool next() override { return require(sqlite3_step(statement_)) == SQLITE_ROW; }
  int columns() override { return sqlite3_column_count(statement_); }
  std::int64_t integer(int column) override { return sqlite3_column_int64(statement_, column); }
  std::string_view text(int column) override {
    const auto* start = reinterpret_cast<const char*>(sqlite3_column_text(statement_, column));
    return {start, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
  }

 private:
  void rewind() {
    if (std::exchange(has_run_, false)) sqlite3_reset(statement_);
  }
  int require(int status) const {
    if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) return status;
    throw std::runtime_error(fmt::format("SQLite: {}", sqlite3_errmsg(db_)));
  }

  sqlite3* db_;
  sqlite3_stmt* statement_ = nullptr;
  bool has_run_ = false;
};

class SqliteEngine final : public Engine {
 public:
  SqliteEngine(const std::string& file, int cache_megabytes) {
    sqlite3* opened = nullptr;
    sqlite3_open_v2(file.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
    db_.reset(opened);
    SqliteEngine::run(
        fmt::format("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                    "PRAGMA case_sensitive_like = ON; PRAGMA cache_size = -{}",
                    cache_megabytes * 1024));
  }

  void run(const std::string& script) override {
    if (sqlite3_exec(db_.get(), script.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK)
      throw std::runtime_error(fmt::format("SQLite: {}", sqlite3_errmsg(db_.get())));
  }
  std::unique_ptr<Query> prepare(const std::string& text) override {
    return std::make_unique<SqliteQuery>(db_.get(), text);
  }

  void load(const std::string& table, std::string_view lines) override {
    std::string marks = "?";
    for (std::size_t left = split(lines.substr(0, lines.find('\n')), '|').size(); left > 1; --left) marks += ", ?";
    const auto insert = prepare(fmt::format("INSERT INTO {} VALUES ({})", table, marks));
    run("BEGIN");
    for (const std::string_view line : split(lines, '\n')) {
      int parameter = 0;
      for (const std::string_view field : split(line, '|')) insert->bind(parameter++, field);
      insert->first();
    }
    run("COMMIT");
  }

 private:
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> db_{nullptr, sqlite3_close};
};

using PostgresResult = std::unique_ptr<PGresult, decltype(&PQclear)>;

PostgresResult checked(PGresult* given) {
  PostgresResult result(given, PQclear);
  if (PQresultStatus(given) != PGRES_FATAL_ERROR) return result;
  throw std::runtime_error(fmt::format("PostgreSQL: {}", PQresultErrorMessage(given)));
}

class PostgresQuery final : public Query {
 public:
  PostgresQuery(PGconn* connection, std::string name, const std::string& text)
      : connection_(connection), name_(std::move(name)) {
    checked(PQprepare(connection, name_.c_str(), text.c_str(), 0, nullptr));
  }

  void bind(int parameter, std::int64_t value) override { bind(parameter, std::to_string(value)); }
  void bind(int parameter, std::string_view value) override {
    values_.resize(std::max<std::size_t>(values_.size(), parameter + 1));
    values_[parameter] = value;
  }
  bool first() override {
    std::vector<const char*> values;
    for (const std::string& value : values_) values.push_back(value.c_str());
    result_ = checked(PQexecPrepared(connection_, name_.c_str(), static_cast<int>(values.size()), values.data(),
                                     nullptr, nullptr, 0));
    row_ = -1;
    return next();
  }
  bool next() override { return ++row_ < PQntuples(result_.get()); }
  int columns() override { return PQnfields(result_.get()); }
  std::int64_t integer(int column) override { return std::stoll(std::string(text(column))); }
  std::string_view text(int column) override { return PQgetvalue(result_.get(), row_, column); }

 private:
  PGconn* connection_;
  std::string name_;
  std::vector<std::string> values_;
  PostgresResult result_{nullptr, PQclear};
  int row_ = 0;
};

class PostgresEngine final : public Engine {
 public:
  explicit PostgresEngine(const std::string& address) : connection_(PQconnectdb(address.c_str()), PQfinish) {}

  void run(const std::string& script) override { checked(PQexec(connection_.get(), script.c_str())); }
  std::unique_ptr<Query> prepare(const std::string& text) override {
    return std::make_unique<PostgresQuery>(connection_.get(), std::to_string(++statements_), text);
  }
  void load(const std::string& table, std::string_view lines) override {
    run(fmt::format("COPY {} FROM STDIN (DELIMITER '|')", table));
    for (constexpr std::size_t piece = 1U << 20; !lines.empty(); lines.remove_prefix(std::min(piece, lines.size())))
      PQputCopyData(connection_.get(), lines.data(), static_cast<int>(std::min(piece, lines.size())));
    PQputCopyEnd(connection_.get(), nullptr);
    while (PGresult* result = PQgetResult(connection_.get())) checked(result);
  }

 private:
  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_;
  int statements_ = 0;
};

}  // namespace

void Engine::index_foreign_key(const std::string& table, const std::string& columns) {
  static int indexes = 0;
  run(fmt::format("CREATE INDEX foreign_key_{} ON {} ({})", ++indexes, table, columns));
}

PreciEngine::PreciEngine(const std::string& folder, int cache_megabytes)
    : connection(folder, {"create=yes", fmt::format("cache={}", cache_megabytes)}) {}

std::unique_ptr<Query> PreciEngine::prepare(const std::string& text) {
  return std::make_unique<PreciQuery>(connection, text);
}

void PreciEngine::load(const std::string& table, std::string_view lines) {
  v1::Record record(connection, table);
  for (const std::string_view line : split(lines, '\n')) {
    int column = 0;
    for (const std::string_view field : split(line, '|')) record.fields().set(column++, field);
    record.append();
  }
  record.flush();
}

std::unique_ptr<Engine> open_sqlite(const std::string& file, int cache_megabytes) {
  return std::make_unique<SqliteEngine>(file, cache_megabytes);
}

std::unique_ptr<Engine> open_postgres(const std::string& address) {
  return std::make_unique<PostgresEngine>(address);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(parts.back().size() + 1, text.size()));
  }
  return parts;
}

}  // namespace preci::bench
