// Runs the scripts in the folder beside this file on PRECI and on PostgreSQL, and compares the rows, the columns' names
// and types, and the errors' codes. A line is one statement; or, after "= ", expressions with " ;; " between them, each
// of which is selected by itself. Each script is run through the server, and then under every variation of storage and
// execution.

#include <filesystem>

#include <fmt/format.h>

#include "base/parsing/parse_statistics.h"
#include "tests/oracle/answers.h"
#include "tests/support/postgres.h"
#include "tests/support/sampling.h"
#include "tests/tools/server/client.h"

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

struct Answer {
  std::string heading;  ///< The columns' names and types, and the summary.
  std::string text;

  bool operator==(const Answer&) const = default;
  friend std::ostream& operator<<(std::ostream& stream, const Answer& answer) {
    return stream << answer.heading << ' ' << answer.text;
  }
};

Answer answer(const PqClient& client, const std::string& statement, bool in_binary) {
  PGresult* result =
      PQexecParams(client.get(), statement.c_str(), 0, nullptr, nullptr, nullptr, nullptr, in_binary ? 1 : 0);
  std::string heading = PQcmdStatus(result);
  for (int column = 0; column < PQnfields(result); ++column)
    heading += fmt::format(" {}:{}", PQfname(result, column), PQftype(result, column));
  return {heading, PqClient::text_of(result)};
}

class Oracle : public ::testing::TestWithParam<std::string> {};

TEST_P(Oracle, Agrees) {
  const Postgres postgres;
  const Workplace place;
  const RunningServer server(place);
  const PqClient theirs(postgres.address());
  const PqClient ours(server.address);
  const std::size_t slow_parses = slow_parse_count();
  const std::vector<Variation> tried = sampled(variations());
  std::deque<VariedSession> varied(tried.begin(), tried.end());
  const std::vector<std::string> statements = statements_in(read_file(script_folder / (GetParam() + ".sql")));
  ASSERT_FALSE(statements.empty());
  for (const std::string& statement : statements) {
    const Answer expected = answer(theirs, statement, false);
    const Answer found = answer(ours, statement, false);
    ASSERT_NE(expected.text, "lost");
    EXPECT_EQ(found, expected) << statement;
    for (std::size_t i = 0; i < varied.size(); ++i)
      EXPECT_EQ(varied[i](statement), found.text) << tried[i].name << ": " << statement;
    // One that draws on a sequence would not give the same again.
    if (found != expected || !statement.starts_with("select") || statement.find("val(") != statement.npos) continue;
    EXPECT_EQ(answer(ours, statement, true), answer(theirs, statement, true)) << "in binary: " << statement;
  }
  for (VariedSession& session : varied) EXPECT_EQ(session.faults(), "");
  EXPECT_EQ(slow_parse_count(), slow_parses) << "valid text needed the slow parser";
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
