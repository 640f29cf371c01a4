// Runs the scripts in the folder beside this file on PRECI and on PostgreSQL, and compares the rows, the columns' names
// and types, and the errors' codes. A line is one statement; or, after "= ", expressions with " ;; " between them, each
// of which is selected by itself.

#include <filesystem>

#include <fmt/format.h>

#include "tests/oracle/postgres.h"
#include "tests/server/client.h"
#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

const std::filesystem::path script_folder = PRECI_SOURCE_DIR "/tests/oracle/scripts";

std::vector<std::string> statements_in(const std::string& script) {
  constexpr std::string_view separator = " ;; ";
  std::vector<std::string> statements;
  std::istringstream lines(script);
  for (std::string line; std::getline(lines, line);) {
    if (line.empty() || line.starts_with("--")) continue;
    if (!line.starts_with("= ")) {
      statements.push_back(line);
      continue;
    }
    for (std::size_t start = 2, end = 0; end != line.npos; start = end + separator.size()) {
      end = line.find(separator, start);
      statements.push_back("select " + line.substr(start, end - start));
    }
  }
  return statements;
}

std::string answer(const PqClient& client, const std::string& statement, bool in_binary) {
  PGresult* result =
      PQexecParams(client.get(), statement.c_str(), 0, nullptr, nullptr, nullptr, nullptr, in_binary ? 1 : 0);
  std::string columns;
  for (int column = 0; column < PQnfields(result); ++column)
    columns += fmt::format("{}:{} ", PQfname(result, column), PQftype(result, column));
  return columns + PqClient::text_of(result);
}

class Oracle : public ::testing::TestWithParam<std::string> {};

TEST_P(Oracle, Agrees) {
  const Postgres postgres;
  const Workplace place;
  const RunningServer server(place);
  const PqClient theirs(postgres.address());
  const PqClient ours(server.address);
  const std::vector<std::string> statements = statements_in(read_file(script_folder / (GetParam() + ".sql")));
  ASSERT_FALSE(statements.empty());
  for (const std::string& statement : statements) {
    const std::string expected = answer(theirs, statement, false);
    const std::string found = answer(ours, statement, false);
    ASSERT_NE(expected, "lost");
    EXPECT_EQ(found, expected) << statement;
    if (found != expected || !statement.starts_with("select")) continue;
    EXPECT_EQ(answer(ours, statement, true), answer(theirs, statement, true)) << "in binary: " << statement;
  }
}

std::vector<std::string> all_scripts() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(script_folder)) names.push_back(entry.path().stem());
  std::ranges::sort(names);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Scripts, Oracle, ::testing::ValuesIn(all_scripts()),
                         [](const auto& script) { return script.param; });

}  // namespace
}  // namespace preci::testing
