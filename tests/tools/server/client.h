#pragma once

#include <gmock/gmock.h>
#include <libpq-fe.h>

#include "tests/support/process.h"

namespace preci::testing {

/// A libpq connection, whose answers are turned into text.
class PqClient {
 public:
  explicit PqClient(const std::string& address) : connection_(PQconnectdb(address.c_str()), PQfinish) {
    PQsetNoticeProcessor(
        get(), [](void* text, const char* message) { *static_cast<std::string*>(text) += message; }, &notices);
  }

  PGconn* get() const { return connection_.get(); }

  /// Takes a result over. Its rows, with "|" between fields and ";" after each; else its summary; or its SQLSTATE.
  static std::string text_of(PGresult* result) {
    const std::unique_ptr<PGresult, decltype(&PQclear)> owned(result, PQclear);
    if (PQresultStatus(result) == PGRES_FATAL_ERROR) {
      const char* state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
      return state != nullptr ? state : "lost";
    }
    if (PQresultStatus(result) != PGRES_TUPLES_OK) return PQcmdStatus(result);
    std::string text;
    for (int row = 0; row < PQntuples(result); ++row) {
      for (int column = 0; column < PQnfields(result); ++column) {
        text += PQgetisnull(result, row, column) != 0
                    ? "NULL"
                    : std::string(PQgetvalue(result, row, column), PQgetlength(result, row, column));
        text += column + 1 < PQnfields(result) ? '|' : ';';
      }
    }
    return text;
  }

  void send(const std::string& query) const { EXPECT_EQ(PQsendQuery(get(), query.c_str()), 1); }
  /// All the results of what was sent, with a space between.
  std::string receive() const {
    std::string text;
    while (PGresult* result = PQgetResult(get())) text += (text.empty() ? "" : " ") + text_of(result);
    return text;
  }
  std::string operator()(const std::string& query) const {
    send(query);
    return receive();
  }

  std::string notices;

 private:
  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_;
};

/// A server with one table, and a client of it.
class Served : public ::testing::Test, protected Workplace {
 protected:
  explicit Served(const Words& options = {}) : server(*this, options) {
    EXPECT_EQ(sql("create table t (k int primary key, v text); insert into t values (1, 'one'), (2, 'two')"),
              "CREATE TABLE INSERT 0 2");
  }

  RunningServer server;
  PqClient sql{server.address};
};

}  // namespace preci::testing
