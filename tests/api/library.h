#pragma once

#include <functional>

#include <gmock/gmock.h>
#include <preci.hpp>

#include "tests/support/process.h"

namespace preci::testing {

inline const std::string examples = PRECI_SOURCE_DIR "/examples/";

/// The SQLSTATE with which it fails, or "none".
inline std::string failure_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Failure& failure) {
    return failure.state;
  }
  return "none";
}

/// With "|" between fields.
inline std::string text_of(const Values& row) {
  std::string text;
  for (int field = 0; field < row.size(); ++field)
    text += (field > 0 ? "|" : "") + row.get<std::optional<std::string>>(field).value_or("NULL");
  return text;
}

/// With ";" after each row.
inline std::string rows_of(Statement& statement) {
  std::string text;
  for (const Values& row : statement) text += text_of(row) + ';';
  return text;
}

/// The sample database, in a folder or through a server. Each test must pass in both ways.
class Library : public ::testing::TestWithParam<bool>, protected Workplace {
 protected:
  explicit Library(const std::string& plugin = {}) {
    const Result made = run({"run", "db", examples + "club.schema", examples + "office.subschema",
                             examples + "logbook.subschema", examples + "club.sql"});
    EXPECT_EQ(made.status, 0) << made.errors;
    if (is_served())
      server.emplace(static_cast<const Workplace&>(*this), plugin.empty() ? Words() : Words{"--plugin", plugin});
    if (!is_served() && !plugin.empty()) options_.push_back("plugin=" + plugin);
    db = connect();
  }

  static bool is_served() { return GetParam(); }
  std::string place() const { return server ? server->address : folder + "/db"; }
  Connection connect(Words options = {}) const {
    options.insert(options.end(), options_.begin(), options_.end());
    return Connection(place(), options);
  }

  std::string ask(const std::string& text, const std::string& language = "sql") const {
    Statement statement(*db, text, language);
    statement.execute();
    return rows_of(statement);
  }

  std::optional<RunningServer> server;
  std::optional<Connection> db;

 private:
  Words options_;
};

inline std::string way_in(const ::testing::TestParamInfo<bool>& is_served) {
  return is_served.param ? "Served" : "Embedded";
}

}  // namespace preci::testing
